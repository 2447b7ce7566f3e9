#include "trace/trace.h"

#include "util/clock.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

const char *nexus_name(int nexus)
{
    static const char *const names[NEXUS_COUNT] = {"A", "B", "C", "D", "E", "F", "G", "H", "A2"};

    return names[nexus];
}

const char *way_word(enum way way)
{
    static const char *const words[WAY_LIMIT] = {"none", "parked", "dormant", "slow", "queue"};

    return words[way];
}

const char *way_choice_word(int way)
{
    return way == WAY_NONE ? NULL : way_word(way);
}

void doubt_raise(struct doubt *doubt, enum doubt_kind kind, char *reason)
{
    if (!reason || kind <= doubt->kind) {
        free(reason);
        return;
    }
    free(doubt->reason);
    *doubt = (struct doubt){kind, reason};
}

static void free_requests(struct request **requests, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_free(&requests[i]->command.out);
        buffer_free(&requests[i]->in);
        buffer_free(&requests[i]->sense_data);
        free(requests[i]->stamps);
        free(requests[i]);
    }
    free(requests);
}

void trace_clear(struct trace *trace)
{
    free_requests(trace->requests, trace->request_count);
    free_requests(trace->aside, trace->aside_count);
    for (size_t i = 0; i < trace->event_count; i++)
        free(trace->events[i].text);
    free(trace->events);
    *trace = (struct trace){0};
}

static struct request *add_request(struct trace *trace, int nexus)
{
    struct request *request = xcalloc(1, sizeof *request);

    request->trace = trace;
    request->index = trace->request_count;
    request->nexus = nexus;
    request->lun = OWN_LUN;
    request->attribute = ATTRIBUTE_SIMPLE;
    request->control_page = control_page_unknown();
    trace->requests = array_grow(trace->requests, trace->request_count, sizeof(struct request *));
    trace->requests[trace->request_count++] = request;
    return request;
}

struct request *trace_add_command(struct trace *trace, int nexus, struct command command)
{
    struct request *request = add_request(trace, nexus);

    request->command = command;
    return request;
}

struct request *trace_add_function(struct trace *trace, int nexus, enum function function)
{
    struct request *request = add_request(trace, nexus);

    request->function = function;
    return request;
}

struct request *trace_add_again(struct request *request)
{
    struct request *again =
        trace_add_command(request->trace, request->nexus, command_copy(&request->command));

    request->resent = true;
    again->function = request->function;
    again->referenced = request->referenced;
    again->wrong_tag = request->wrong_tag;
    again->reuses = request->reuses;
    again->lun = request->lun;
    again->label = request->label;
    again->attribute = request->attribute;
    again->preempted = request->preempted;
    again->way = request->way;
    again->parked = request->parked;
    again->bursts = request->bursts;
    again->immediate = request->immediate;
    again->may_miscompare = request->may_miscompare;
    again->auxiliary = request->auxiliary;
    return again;
}

void trace_note(struct trace *trace, int nexus, enum event_kind kind, char *text)
{
    trace->events = array_grow(trace->events, trace->event_count, sizeof *trace->events);
    trace->events[trace->event_count++] = (struct event){
        .time = clock_now(), .absence = trace->absence, .nexus = nexus, .kind = kind, .text = text};
}

void request_note(struct request *request, enum event_kind kind, char *text)
{
    struct trace *trace = request->trace;

    trace_note(trace, request->nexus, kind, text);
    trace->events[trace->event_count - 1].request = request;
    if (!request->at[kind] || kind == EVENT_QUIET)
        request->at[kind] = trace->event_count;
}

static bool did_nothing(const struct request *request)
{
    enum meaning meaning = request_meaning(request);

    return meaning == MEANING_REFUSED || meaning == MEANING_ATTENTION ||
           request_was_put_off(request) || request_ended_with(request, STATUS_ACA_ACTIVE);
}

void request_discard_data(struct request *request)
{
    request->discarded += request->in.length;
    buffer_free(&request->in);
}

void request_answer(struct request *request, int code, struct sense sense)
{
    bool was_awaited = request_is_pending(request);

    request_note(request, EVENT_ANSWER, NULL);

    struct event *event = &request->trace->events[request->trace->event_count - 1];
    event->code = code;
    event->sense = sense;
    if (request->answers++ == 0) {
        request->code = code;
        request->sense = sense;
        if (request->ledger && was_awaited && did_nothing(request))
            ledger_strike(request->ledger, &request->command);
        if (request->backlog)
            request_discard_data(request);
        if (request->trace->notes && request_stray_sense(request).valid)
            notes_count(request->trace->notes, request_stray_sense(request));
    }
}

void request_answer_command(struct request *request, int status, const uint8_t *sense,
                            size_t length)
{
    if (!request->answers && length)
        buffer_append(&request->sense_data, sense, MIN(length, (size_t)UINT8_MAX));
    request_answer(request, status, sense_parse(sense, length));
}

bool moment_before(moment earlier, moment later)
{
    return earlier && earlier < later;
}

int64_t trace_time(const struct trace *trace, moment when)
{
    return trace->events[when - 1].time;
}

int64_t trace_absence(const struct trace *trace, moment start, moment end)
{
    return trace->events[end - 1].absence - trace->events[start - 1].absence;
}

bool trace_has_fault(const struct trace *trace)
{
    TRACE_EACH (request, trace)
        if (request_faulted(request))
            return true;
    return false;
}

struct request *trace_find(const struct trace *trace, const char *label)
{
    for (size_t i = trace->request_count; i-- > 0;)
        if (trace->requests[i]->label && strcmp(trace->requests[i]->label, label) == 0)
            return trace->requests[i];
    return NULL;
}

bool request_is_over(const struct request *request)
{
    return request->answers || request->at[EVENT_DROPPED];
}

bool request_is_pending(const struct request *request)
{
    return !request_is_over(request) && !request->settled;
}

moment request_end(const struct request *request)
{
    return request->at[request->answers ? EVENT_ANSWER : EVENT_DROPPED];
}

bool request_precedes(const struct request *first, const struct request *second)
{
    return moment_before(first->at[EVENT_ANSWER], second->at[EVENT_SENT]);
}

bool request_ended_with(const struct request *request, enum status status)
{
    return !request->function && request->answers && request->code == (int)status;
}

bool request_faulted(const struct request *request)
{
    return request_ended_with(request, STATUS_CHECK_CONDITION) &&
           command_has_naca(&request->command);
}

bool request_has_key(const struct request *request, enum sense_key key)
{
    return request_ended_with(request, STATUS_CHECK_CONDITION) && request->sense.valid &&
           !request->sense.deferred && request->sense.key == key;
}

bool request_was_refused_with(const struct request *request, uint16_t code)
{
    return request_has_key(request, KEY_ILLEGAL_REQUEST) && request->sense.code == code;
}

enum meaning request_meaning(const struct request *request)
{
    return request->function || !request->answers ? MEANING_FAILED
                                                  : status_meaning(request->code, request->sense);
}

bool request_succeeded(const struct request *request)
{
    return request_meaning(request) <= MEANING_DONE_WITH_NOTE;
}

bool request_shows_access(const struct request *request)
{
    return request_succeeded(request) || request_ended_with(request, STATUS_CONDITION_MET) ||
           request_has_key(request, KEY_MISCOMPARE) ||
           request_ended_with(request, STATUS_RESERVATION_CONFLICT);
}

bool request_was_put_off(const struct request *request)
{
    enum meaning meaning = request_meaning(request);

    return meaning == MEANING_BUSY || meaning == MEANING_NOT_READY ||
           meaning == MEANING_NEEDS_START ||
           (meaning == MEANING_SEND_AGAIN && request->sense.deferred);
}

struct sense request_sense_data(const struct request *request)
{
    if (request->command.cdb[0] != OP_REQUEST_SENSE || !request_succeeded(request))
        return (struct sense){0};
    return sense_parse(request->in.bytes, request->in.length);
}

struct sense request_attention(const struct request *request)
{
    struct sense sense =
        request_has_key(request, KEY_UNIT_ATTENTION) ? request->sense : request_sense_data(request);

    return sense.key == KEY_UNIT_ATTENTION && !sense.deferred ? sense : (struct sense){0};
}

struct sense request_stray_sense(const struct request *request)
{
    struct sense attention = request_attention(request);

    if (attention.valid && attention_is_unsolicited(attention.code))
        return attention;
    if (!request_ended_with(request, STATUS_CHECK_CONDITION))
        return request_sense_data(request).deferred ? request_sense_data(request)
                                                    : (struct sense){0};

    if (request->may_miscompare && request_has_key(request, KEY_MISCOMPARE))
        return (struct sense){0};

    enum meaning meaning = request_meaning(request);
    return meaning == MEANING_ATTENTION || meaning == MEANING_REFUSED ? (struct sense){0}
                                                                      : request->sense;
}

int64_t request_duration(const struct request *request)
{
    return trace_time(request->trace, request->at[EVENT_ANSWER]) -
           trace_time(request->trace, request->at[EVENT_SENT]);
}

#include "trace/describe.h"

#include "util/clock.h"

void describe_request(struct buffer *text, const struct request *request)
{
    if (request->queued)
        buffer_printf(text, "queued ");
    if (request->function)
        buffer_printf(text, "%s", function_name(request->function));
    else
        describe_command(text, &request->command);
    if (request->own_event)
        buffer_printf(text, " %s", request->own_event);
    if (request->label)
        buffer_printf(text, " %s", request->label);
    if (request->lun != OWN_LUN)
        buffer_printf(text, " to LUN %d", request->lun);
    if (request->wrong_tag)
        buffer_printf(text, " for an unknown tag");
    else if (request->referenced && request->referenced->label)
        buffer_printf(text, " for %s", request->referenced->label);
}

void describe_duration(struct buffer *text, int64_t duration)
{
    if (duration < SECOND)
        buffer_printf(text, "%.1f ms", (double)duration / MILLISECOND);
    else
        buffer_printf(text, "%.1f s", (double)duration / SECOND);
}

/* The response to QUERY ASYNCHRONOUS EVENT may name what is pending. */
static void describe_function_response(struct buffer *text, int response, struct sense pending)
{
    describe_response(text, response);
    if (pending.valid) {
        buffer_printf(text, ", naming ");
        describe_sense(text, pending);
    }
}

static void describe_code(struct buffer *text, const struct request *request, int code,
                          struct sense sense)
{
    if (function_is_scsi_event(request->function))
        buffer_printf(text, "done");
    else if (request->function)
        describe_function_response(text, code, sense);
    else
        describe_status(text, code, sense);
}

void describe_answer(struct buffer *text, const struct request *request)
{
    const struct trace *trace = request->trace;

    if (request->answers) {
        describe_code(text, request, request->code, request->sense);
        return;
    }
    buffer_printf(text, request->function ? "no response" : "no status");
    if (request->at[EVENT_DROPPED]) {
        buffer_printf(text, " (%s)", trace->events[request->at[EVENT_DROPPED] - 1].text);
    } else if (request->at[EVENT_ABANDONED] && request->at[EVENT_SENT]) {
        buffer_printf(text, " in ");
        describe_duration(text, trace_time(trace, request->at[EVENT_ABANDONED]) -
                                    trace_time(trace, request->at[EVENT_SENT]));
    }
}

void describe_exchange(struct buffer *text, const struct request *request)
{
    buffer_printf(text, "%s's ", nexus_name(request->nexus));
    describe_request(text, request);
    buffer_printf(text, " got ");
    describe_answer(text, request);
}

static void describe_sending(struct buffer *text, const struct request *request)
{
    buffer_printf(text, function_is_scsi_event(request->function) ? "begun" : "sent");
    if (request->function)
        return;
    if (request->attribute != ATTRIBUTE_SIMPLE)
        buffer_printf(text, ", attribute %s", attribute_word(request->attribute));
    if (command_has_naca(&request->command))
        buffer_printf(text, ", NACA=1");
}

void describe_event(struct buffer *text, const struct event *event)
{
    const struct request *request = event->request;
    static const char *const phrases[EVENT_KIND_COUNT] = {
        [EVENT_DATA_ASKED] = "the unit asks for its data",
        [EVENT_DATA_SENT] = "data sent",
        [EVENT_DROPPED] = "dropped: ",
        [EVENT_PLACED] = "in flight: ",
        [EVENT_QUIET] = "still no status, after a round trip on its nexus",
        [EVENT_ABANDONED] = "gave up waiting",
        [EVENT_LINK_LOST] = "connection lost: ",
    };

    if (request) {
        describe_request(text, request);
        buffer_printf(text, ": ");
    }
    if (request && event->kind == EVENT_SENT)
        describe_sending(text, request);
    else if (request && event->kind == EVENT_ANSWER)
        describe_code(text, request, event->code, event->sense);
    else if (phrases[event->kind])
        buffer_printf(text, "%s", phrases[event->kind]);
    if (event->text)
        buffer_printf(text, "%s", event->text);
}

const char *event_kind_word(enum event_kind kind)
{
    static const char *const words[EVENT_KIND_COUNT] = {
        [EVENT_SENT] = "sent",           [EVENT_DATA_ASKED] = "data_asked",
        [EVENT_DATA_SENT] = "data_sent", [EVENT_ANSWER] = "answer",
        [EVENT_DROPPED] = "dropped",     [EVENT_PLACED] = "in_flight",
        [EVENT_QUIET] = "quiet",         [EVENT_ABANDONED] = "abandoned",
        [EVENT_LINK_LOST] = "link_lost", [EVENT_NOTE] = "note",
    };

    return words[kind];
}

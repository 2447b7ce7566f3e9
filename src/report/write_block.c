#include "report/write_block.h"

#include "trace/describe.h"

#include <string.h>

enum {
    /* Beside those that the finding rests on. A write that has conflicted is only counted. */
    MOST_WRITES = 4,
};

/* Frees the text. `role` may be NULL. */
static json_object *append_entry(json_object *history, const char *nexus, struct buffer *text,
                                 const char *role)
{
    json_object *entry = js_append(history);

    js_put_text(entry, "nexus", nexus);
    js_put_text(entry, "exchange", buffer_text(text));
    if (role)
        js_put_text(entry, "role", role);
    buffer_free(text);
    return entry;
}

/* Of the last entry. A write with no stamp of its own leaves what others do too. */
static void mark_uncertain(json_object *history)
{
    js_put_flag(json_object_array_get_idx(history, json_object_array_length(history) - 1),
                "uncertain", true);
}

static void append_earlier(json_object *history, const struct earlier_request *earlier,
                           const char *ending, const char *role)
{
    struct request request = {.function = earlier->function, .lun = OWN_LUN};
    struct buffer text = {0};

    if (!earlier->exists)
        return;
    memcpy(request.command.cdb, earlier->cdb, sizeof earlier->cdb);
    buffer_printf(&text, "%s's ", nexus_name(earlier->nexus));
    describe_request(&text, &request);
    buffer_printf(&text, "%s", ending);

    json_object *entry = append_entry(history, nexus_name(earlier->nexus), &text, role);
    if (!function_is_scsi_event(earlier->function))
        js_put_number(entry, "tag", earlier->tag);
    js_put_flag(entry, "earlier_round", true);
}

static void append_earlier_rounds(json_object *history, const struct block_evidence *block)
{
    const struct earlier_write *write = &block->earlier;
    struct buffer text = {0};

    append_earlier(history, &write->request,
                   write->got_task_aborted ? " got TASK ABORTED" : " got no status", "found");
    if (!write->request.exists && !block->found) {
        buffer_printf(&text, "a write before this round, or none at all");
        append_entry(history, "", &text, "found");
    }
    if (!block->found && !write->stamp)
        mark_uncertain(history);
    append_earlier(history, &write->cause, "", "cause");
    if (!block->was_due_before)
        return;
    buffer_printf(&text, "a newer write got GOOD, and was read back");
    js_put_flag(append_entry(history, "", &text, "due"), "earlier_round", true);
}

static void append_request(json_object *history, const struct request *request, const char *role)
{
    const struct trace *trace = request->trace;
    struct buffer text = {0};

    describe_exchange(&text, request);

    json_object *entry = append_entry(history, nexus_name(request->nexus), &text, role);
    if (!function_is_scsi_event(request->function))
        js_put_number(entry, "tag", request->tag);
    js_put_number(entry, "sent_us",
                  trace_time(trace, request->at[EVENT_SENT]) - trace->events[0].time);
    if (request_end(request))
        js_put_number(entry, "ended_us",
                      trace_time(trace, request_end(request)) - trace->events[0].time);
}

static const char *role_of(const struct block_evidence *block, const struct request *request)
{
    if (request == block->found)
        return "found";
    if (request == block->cause)
        return "cause";
    if (request == block->due)
        return "due";
    return request == block->read ? "read" : NULL;
}

/* The request that was sent then, if it bears on the block; else NULL. */
static const struct request *find_sent(const struct block_evidence *block, moment when)
{
    const struct request *request = block->read->trace->events[when - 1].request;

    if (!request || request->at[EVENT_SENT] != when)
        return NULL;
    if (role_of(block, request))
        return request;
    return !request->function && request->lun == OWN_LUN && command_is_write(&request->command) &&
                   extent_has(command_extent(&request->command), block->lba)
               ? request
               : NULL;
}

static bool is_other_write(const struct block_evidence *block, const struct request *request)
{
    return request && !role_of(block, request) &&
           !request_ended_with(request, STATUS_RESERVATION_CONFLICT);
}

void write_block(json_object *check, const struct block_evidence *block)
{
    if (!block->read)
        return;

    json_object *item = js_ensure(check, "block");
    js_put_number(item, "lba", (int64_t)block->lba);

    json_object *history = js_ensure_array(item, "history");
    moment end = block->read->at[EVENT_ANSWER];
    size_t others = 0;
    int64_t left_out = 0;

    for (moment when = 1; when < end; when++)
        others += is_other_write(block, find_sent(block, when));
    append_earlier_rounds(history, block);
    for (moment when = 1; when < end; when++) {
        const struct request *request = find_sent(block, when);

        if (!request)
            continue;
        if (role_of(block, request) || (is_other_write(block, request) && others-- <= MOST_WRITES))
            append_request(history, request, role_of(block, request));
        else
            left_out++;
        if (request == block->found && !request->command.stamp)
            mark_uncertain(history);
    }
    js_put_number(item, "left_out", left_out);
}

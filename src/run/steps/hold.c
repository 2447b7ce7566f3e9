#include "run/steps/hold.h"

#include "run/steps/blocks.h"
#include "trace/describe.h"
#include "unit/exchange.h"
#include "unit/luns.h"
#include "unit/wait.h"

#include <string.h>

enum {
    PLACING_TRIES = 8,
};

/* A unit that runs one command at a time asks for the data of only one, so later ones get less
 * time. They stay in flight, without this proof. */
static struct request *park(struct step_context *context, struct request *request, bool first)
{
    struct unit *unit = context->unit;

    request->way = WAY_PARKED;
    request->parked = true;
    request = exchange_start(unit, request, first ? wait_stall(unit) : wait_grace(unit));
    if (request->at[EVENT_DATA_ASKED] && request_is_pending(request))
        request_note(request, EVENT_PLACED, xstrdup("the unit waits for data that is kept back"));
    return request;
}

static enum attribute held_attribute(const struct step *step)
{
    return step->attribute == ANY ? ATTRIBUTE_SIMPLE : step->attribute;
}

/* `label` is one of the step's, or NULL for one that the way needs beside those. */
static struct request *make_write(struct step_context *context, const struct step *step,
                                  const char *label, struct record *record)
{
    return label ? blocks_request(context, step, label, record)
                 : blocks_write(context, step->nexus, record);
}

static struct request *make_parkable(struct step_context *context, const struct step *step,
                                     const char *label, struct record *record)
{
    if (label && step->lun) {
        struct request *request = luns_data_out(context->unit, step->nexus);

        if (!request)
            record_give_up(record, STEP_NOT_POSSIBLE, xstrdup("the second unit cannot be read"));
        return request;
    }
    return context->scratch->writable
               ? make_write(context, step, label, record)
               : scratch_compare(context->scratch, context->unit, step->nexus);
}

/* Unless the scenario needs a write, the command is whichever the way holds best. */
static struct request *make_unparked(struct step_context *context, const struct step *step,
                                     const char *label, struct record *record)
{
    struct unit *unit = context->unit;
    enum way way = context->attempt->way;
    uint64_t verify_blocks = (uint64_t)context->ways->verify_blocks * context->timing.stretch;

    if (context->scratch->writable &&
        (way == WAY_DORMANT || scenario_holds_write(context->attempt->scenario, step, label)))
        return make_write(context, step, label, record);
    if (way == WAY_QUEUE)
        return backlog_make_last(&context->ways->backlog, unit, context->scratch, step->nexus);
    if (way == WAY_SLOW && verify_blocks)
        return ways_slow_verify(unit, step->nexus, verify_blocks);
    return scratch_read(unit, step->nexus, context->scratch->lba, 1);
}

static bool send_unparked(struct step_context *context, const struct step *step, const char *label,
                          struct record *record)
{
    struct request *request = make_unparked(context, step, label, record);

    if (!request)
        return false;
    request->attribute = held_attribute(step);
    request->label = label;
    request->way = context->attempt->way;
    unit_send(context->unit, request);
    return true;
}

/* Another nexus's ACA would answer it with BUSY, which a host retries unseen, unless it has NACA.
 */
bool hold_pass_through_unit(struct unit *unit, int nexus)
{
    struct request *inquiry = unit_command(unit, nexus, command_inquiry(SHORT_ALLOCATION));

    if (!unit_can(unit, CAN_SEE_BUSY) && trace_has_fault(unit->trace))
        command_set_naca(&inquiry->command);
    return exchange_request(unit, inquiry, RETRY_IF_NOT_RUN)->answers;
}

static void note_placed(struct step_context *context, struct request *request)
{
    struct buffer proof = {0};

    if (request->way == WAY_DORMANT) {
        buffer_printf(&proof, "it waits behind a parked HEAD OF QUEUE command");
    } else if (request->way == WAY_QUEUE) {
        buffer_printf(&proof, "the unit ends one of the reads in its queue every ");
        describe_duration(&proof, context->ways->backlog.service_time);
    } else {
        buffer_printf(&proof, "such a command takes the unit at least ");
        describe_duration(&proof, context->ways->slow_time);
    }
    buffer_printf(&proof, ", and a later INQUIRY has ended");
    if (request->way == WAY_SLOW && context->confirms_by_query &&
        exchange_function(context->unit, request->nexus, FUNCTION_QUERY_TASK, request)->code ==
            RESPONSE_SUCCEEDED)
        buffer_printf(&proof, ", and QUERY TASK finds it");
    if (request_is_pending(request))
        request_note(request, EVENT_PLACED, buffer_take(&proof));
    buffer_free(&proof);
}

static bool has_sent_data(const void *request)
{
    return ((const struct request *)request)->at[EVENT_DATA_SENT] || request_is_over(request);
}

/* A unit may keep a write outside the task set until its data is in, so only an INQUIRY behind the
 * data shows anything. */
static bool follow_data(struct unit *unit, const struct request *request)
{
    if (request->way < WAY_SLOW || !request->command.out.length || !unit_can(unit, CAN_PARK))
        return true;
    return wait_lingering(unit, has_sent_data, request, wait_grace(unit)) &&
           hold_pass_through_unit(unit, request->nexus);
}

static void place_unparked(struct step_context *context, const struct step *step,
                           const struct request *head, struct record *record)
{
    struct unit *unit = context->unit;
    bool sent_any = true;

    for (int tries = 0; sent_any && tries < PLACING_TRIES; tries++) {
        sent_any = false;
        for (size_t i = 0; i < step->label_count; i++) {
            struct request *last = trace_find(unit->trace, step->labels[i]);

            if (!last || request_was_put_off(last) || request_has_key(last, KEY_UNIT_ATTENTION)) {
                if (last)
                    last->resent = true;
                if (!send_unparked(context, step, step->labels[i], record))
                    return;
                sent_any = true;
            }
        }
        if (sent_any && !hold_pass_through_unit(unit, step->nexus))
            return;
    }
    for (size_t i = 0; i < unit->trace->request_count; i++) {
        struct request *read = unit->trace->requests[i];

        if (read->backlog && !read->label && read->nexus == step->nexus && !read->at[EVENT_PLACED])
            note_placed(context, read);
    }
    /* A serial unit answers the INQUIRY only once the parked HEAD OF QUEUE command has been let go.
     */
    for (size_t i = 0; i < step->label_count && !(head && !head->parked); i++) {
        struct request *request = trace_find(unit->trace, step->labels[i]);

        if (follow_data(unit, request))
            note_placed(context, request);
    }
}

/* NULL if none stays in flight. */
static const struct request *park_head(struct step_context *context, const struct step *step,
                                       struct record *record)
{
    struct request *head = make_parkable(context, step, NULL, record);

    if (!head)
        return NULL;
    head->attribute = ATTRIBUTE_HEAD_OF_QUEUE;
    head = park(context, head, true);
    context->unit->queue_blocked = true;
    if (head->at[EVENT_PLACED])
        return head;
    record_give_up(
        record, STEP_NOT_POSSIBLE,
        exchange_complaint("no command could be parked for others to wait behind", head));
    return NULL;
}

static void place_parked(struct step_context *context, const struct step *step,
                         struct record *record)
{
    for (size_t i = 0; i < step->label_count; i++) {
        struct request *request = make_parkable(context, step, step->labels[i], record);

        if (!request)
            return;
        request->attribute = held_attribute(step);
        request->label = step->labels[i];
        park(context, request, i == 0);
    }
}

static bool names_label(const struct step *function, const struct step *hold)
{
    for (size_t i = 0; function_names_task(function->function) && i < hold->label_count; i++)
        if (strcmp(function->labels[0], hold->labels[i]) == 0)
            return true;
    return false;
}

/* The backlog shares the lot of the held commands, unless a function singles one of them out. */
static void fill_backlog(struct step_context *context, const struct step *hold)
{
    const struct scenario *scenario = context->attempt->scenario;
    const char *label = hold->labels[0];
    unsigned holders = 0;

    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++) {
        holders |= step->verb == VERB_HOLD ? NEXUS_BIT(step->nexus) : 0;
        label = names_label(step, hold) ? NULL : label;
    }
    backlog_fill(&context->ways->backlog, context->unit, context->scratch, hold->nexus,
                 ways_slow_enough(context->unit) * context->timing.stretch,
                 (unsigned)__builtin_popcount(holders), label);
}

static void check_in_flight(const struct trace *trace, const struct step *step,
                            struct record *record)
{
    const struct request *first = trace_find(trace, step->labels[0]);
    bool any_pending = false;

    for (size_t i = 0; i < step->label_count; i++) {
        const struct request *request = trace_find(trace, step->labels[i]);

        /* A function would overtake it. */
        if (!request->at[EVENT_SENT]) {
            record_give_up(record, STEP_NOT_POSSIBLE,
                           xstrdup("the target's command window is too small for these commands"));
            return;
        }
        any_pending |= request_is_pending(request);
    }
    TRACE_EACH (read, trace)
        any_pending |= read->backlog_of == step->labels[0] && request_is_pending(read);
    if (!any_pending && first->attribute != ATTRIBUTE_SIMPLE &&
        request_was_refused_with(first, ASC_INVALID_MESSAGE))
        record_give_up(record, STEP_UNSUPPORTED,
                       exchange_complaint("the unit refuses the task attribute", first));
    else if (!any_pending)
        record_give_up(record, STEP_NOT_POSSIBLE,
                       exchange_complaint("no command stayed in flight", first));
}

void hold_start(struct step_context *context, const struct step *step, struct record *record)
{
    enum way way = context->attempt->way;
    const struct request *head = way == WAY_DORMANT ? park_head(context, step, record) : NULL;

    if (record->progress == STEP_DONE && step->lun && way != WAY_PARKED)
        record_give_up(record, STEP_NOT_POSSIBLE,
                       xstrdup("commands on the second unit can only be parked"));
    if (record->progress != STEP_DONE)
        return;
    if ((step->attribute == ATTRIBUTE_ORDERED || step->attribute == ATTRIBUTE_HEAD_OF_QUEUE) &&
        !ways_lacks_head_of_queue(context->ways, context->unit))
        context->unit->queue_blocked = true;
    if (way == WAY_QUEUE)
        fill_backlog(context, step);
    if (way == WAY_PARKED)
        place_parked(context, step, record);
    else
        place_unparked(context, step, head, record);
    if (record->progress == STEP_DONE)
        check_in_flight(context->unit->trace, step, record);
}

static bool needs_confirming(const struct request *request)
{
    return request->way > WAY_PARKED && request_is_pending(request);
}

/* How long a status that was sent before the action may trail an INQUIRY that was sent after it. */
static int64_t find_window(const struct step_context *context)
{
    if (context->attempt->way == WAY_QUEUE)
        return backlog_window(&context->ways->backlog, context->unit);
    return context->attempt->way == WAY_SLOW ? context->ways->slow_time / 4
                                             : wait_window(context->unit);
}

void hold_confirm(struct step_context *context)
{
    struct unit *unit = context->unit;
    const struct trace *trace = unit->trace;
    unsigned asked = 0;
    unsigned answered = 0;
    unsigned retired_answered = 0;

    for (size_t i = 0; i < trace->request_count; i++) {
        int nexus = trace->requests[i]->nexus;

        if (!needs_confirming(trace->requests[i]) || (asked & NEXUS_BIT(nexus)))
            continue;
        asked |= NEXUS_BIT(nexus);
        if (!hold_pass_through_unit(unit, nexus))
            continue;
        answered |= NEXUS_BIT(nexus);
        /* After a reinstatement, the INQUIRY may have passed a status on the old connection. */
        retired_answered |= wait_retired_round_trip(unit, nexus) ? NEXUS_BIT(nexus) : 0;
    }
    if (!answered)
        return;
    wait_lingering(unit, NULL, NULL, find_window(context));
    for (size_t i = 0; i < trace->request_count && !unit_is_interrupted(unit); i++) {
        struct request *request = trace->requests[i];
        unsigned heard = unit_has_retired(unit, request) ? retired_answered : answered;

        if (needs_confirming(request) && (heard & NEXUS_BIT(request->nexus)))
            request_note(request, EVENT_QUIET, NULL);
    }
}

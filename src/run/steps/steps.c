#include "run/steps/steps.h"

#include "judge/proof.h"
#include "judge/steps/later_steps.h"
#include "judge/strays.h"
#include "run/steps/access.h"
#include "run/steps/aftermath.h"
#include "run/steps/controls.h"
#include "run/steps/event.h"
#include "run/steps/fill.h"
#include "run/steps/guard.h"
#include "run/steps/hold.h"
#include "run/steps/mode.h"
#include "run/steps/order.h"
#include "run/steps/outage.h"
#include "run/steps/outcome.h"
#include "run/steps/reservation.h"
#include "run/steps/send.h"
#include "run/steps/session.h"
#include "run/steps/window.h"
#include "run/steps/workload.h"
#include "trace/scope.h"
#include "unit/exchange.h"
#include "unit/reservations.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>

static void note_impossible(struct record *record, char *reason)
{
    if (reason)
        record_give_up(record, STEP_NOT_POSSIBLE, reason);
}

static const struct request *await(struct step_context *context, struct request *request)
{
    if (request_is_pending(request))
        wait_for_answer(context->unit, request, context->unit->answer_limit);
    return request;
}

/* Of a write that is longer than a read can be, the last blocks. */
static const struct request *read_blocks_of(struct step_context *context, int nexus,
                                            const struct request *write, int attribute)
{
    struct unit *unit = context->unit;
    struct extent extent = command_extent(&write->command);
    uint32_t most = scratch_most_blocks(unit, data_command_usual(BLOCKS_READ, extent));
    uint32_t blocks = MAX(1, MIN(extent.blocks, most));
    uint64_t lba = extent.lba + MAX(extent.blocks, 1) - blocks;

    struct request *read = scratch_read(unit, nexus, lba, blocks);

    if (attribute != ANY)
        read->attribute = attribute;
    return exchange_request(unit, read, RETRY_ALWAYS);
}

/* The steps that send commands, and have nothing to do with those in flight. */
static const struct request *run_command_verb(struct step_context *context, const struct step *step,
                                              struct record *record)
{
    switch (step->verb) {
    case VERB_ATTENTION:
        return exchange_attentions(context->unit, step->nexus, send_lun(context, step));
    case VERB_MEDIUM:
        return read_blocks_of(context, step->nexus, context_find(context, step->labels[0]),
                              step->attribute);
    case VERB_OVERWRITE:
        return aftermath_overwrite(context, step);
    case VERB_WRITE_EACH:
        return aftermath_write_each(context, step);
    case VERB_KEEP_WRITING:
        return aftermath_keep_writing(context, step);
    case VERB_READ_BACK:
        return aftermath_read_back(context, step);
    case VERB_KEYS:
        return reservations_read(context->unit, step->nexus, PR_READ_KEYS);
    case VERB_RESERVATION:
        return reservations_read(context->unit, step->nexus, PR_READ_RESERVATION);
    case VERB_FULL_STATUS:
        return reservations_read(context->unit, step->nexus, PR_READ_FULL_STATUS);
    case VERB_CAPABILITIES:
        return reservations_read(context->unit, step->nexus, PR_REPORT_CAPABILITIES);
    case VERB_SEND_ALLOWED:
    case VERB_SEND_BARRED:
        return access_send(context, step, record);
    case VERB_REMOVE_NEXUS:
        return reservation_step_remove(context, step, record);
    case VERB_MODE_CHANGE:
        mode_step_change(context, step, record);
        return NULL;
    case VERB_MODE:
        return mode_step_read(context, step);
    case VERB_SET:
    case VERB_FLIP:
        return mode_step_set(context, step, record);
    default:
        return send_step(context, step, record);
    }
}

static const struct request *run_verb(struct step_context *context, const struct step *step,
                                      struct record *record)
{
    switch (step->verb) {
    case VERB_HOLD:
        hold_start(context, step, record);
        return NULL;
    case VERB_OUTCOME:
        outcome_await(context, step);
        return NULL;
    case VERB_ORDER:
        order_await(context, step, record);
        return NULL;
    case VERB_RELEASE:
        outcome_release(context, step);
        return NULL;
    case VERB_FILL:
        fill_task_set(context, step, record);
        return NULL;
    case VERB_WORKLOAD:
        aftermath_read_before_reuse(context, step);
        workload_start(context, step, record);
        return NULL;
    case VERB_SETTLE:
    case VERB_DRAIN:
        outcome_settle(context);
        return NULL;
    case VERB_WAIT:
        wait_lingering(context->unit, NULL, NULL,
                       context->unit->settings->timeout * step->percent / WHOLE_TIMEOUT);
        return NULL;
    case VERB_STATUS:
    case VERB_RESPONSE:
    case VERB_DATA:
    case VERB_SENSE:
        return await(context, context_find(context, step->labels[0]));
    case VERB_LOGOUT:
    case VERB_REINSTATE:
    case VERB_DISCONNECT:
    case VERB_EVENT:
        return session_end(context, step, record);
    case VERB_LOGIN:
        session_log_in(context, step);
        return NULL;
    case VERB_CONNECTION:
        session_check_connection(context, step, record);
        return NULL;
    default:
        return run_command_verb(context, step, record);
    }
}

/* A condition may have left out the step that gives a label. */
static char *check_labels(const struct step_context *context, const struct step *step)
{
    const char *missing = NULL;

    if (step->over[0] && !context_find(context, step->over))
        missing = step->over;
    if (step->during[0] && !context_find(context, step->during))
        missing = step->during;
    if (step->tag[0] && !context_find(context, step->tag))
        missing = step->tag;
    for (size_t i = 0; step->verb != VERB_HOLD && i < step->label_count; i++)
        if (!context_find(context, step->labels[i]))
            missing = step->labels[i];
    return missing ? xasprintf("line %d speaks of %s, which was not sent", step->line, missing)
                   : NULL;
}

/* An initiator must not use a tag that may still be live. */
static char *check_tag(const struct step_context *context, const struct step *step)
{
    const struct request *earlier = context_find(context, step->tag);

    if (!earlier || earlier->answers)
        return NULL;

    const struct request *cause = scope_cause(earlier);
    bool is_free = cause && cause->answers && !earlier->at[EVENT_DROPPED];

    TRACE_EACH (task, earlier->trace)
        is_free = is_free && !proof_late_after(task);
    return is_free ? NULL
                   : xasprintf("line %d reuses the tag of %s, which may not have ended", step->line,
                               step->tag);
}

static bool is_overdue(const struct overdue *overdue, const struct rule *rule)
{
    for (size_t i = 0; i < overdue->count; i++)
        if (overdue->rules[i] == rule)
            return true;
    return false;
}

/* Once a step has waited the whole timeout in vain, others like it would prove nothing new. */
static const struct request *run_in_time(struct step_context *context, const struct step *step,
                                         struct record *record)
{
    struct unit *unit = context->unit;
    struct overdue *overdue = context->overdue;
    bool known = is_overdue(overdue, step->rule);
    int64_t limit = unit->answer_limit;

    if (known)
        unit->answer_limit = wait_short_limit(unit);
    unit->answer_limit = MAX(unit->answer_limit, step->within * MILLISECOND);

    unit->retry_limit = controls_retry_limit(context, step);

    const struct request *request = run_verb(context, step, record);
    unit->retry_limit = 0;
    unit->answer_limit = limit;
    if (step->rule && !known && unit->nexuses[step->nexus].stuck) {
        overdue->rules = array_grow(overdue->rules, overdue->count, sizeof(struct rule *));
        overdue->rules[overdue->count++] = step->rule;
    }
    return request;
}

static void run_step(struct step_context *context, const struct step *step, struct record *record)
{
    const struct trace *trace = &context->attempt->trace;

    if (conditions_unmet(&step->conditions, &context->attempt->facts) ||
        (context->attempt->absent & NEXUS_BIT(step->nexus)) ||
        outage_takes_place_of(context->attempt->scenario, step, context->unit)) {
        record->progress = STEP_LEFT_OUT;
        return;
    }
    record->progress = STEP_DONE;
    record->begin = trace->event_count;
    note_impossible(record, check_labels(context, step));
    if (record->progress == STEP_DONE)
        note_impossible(record, check_tag(context, step));
    if (record->progress == STEP_DONE)
        guard_begin(context, step, record);

    workload_note_step(context, step);

    size_t first = trace->request_count;
    if (record->progress == STEP_DONE)
        record->request = run_in_time(context, step, record);
    guard_end(context);
    controls_send(context, step, record);
    if (record->progress == STEP_UNSUPPORTED && !context->attempt->error)
        context->attempt->error =
            exchange_find_unclear(context->unit, first, "cannot tell what the unit supports");
    if (record->progress == STEP_DONE && step_is_action(step) && !step->started)
        hold_confirm(context);
    record->end = trace->event_count;
}

/* The judge will not look past such a step, and the later ones might do harm without it. */
static bool was_unexpected(const struct step *step, const struct record *record)
{
    const struct expectation *expected = &step->expectation;
    const struct request *request = record->request;

    if (record->progress != STEP_DONE)
        return record->progress != STEP_LEFT_OUT;
    if (!request || !request->answers)
        return false;
    if (expected->subject == SUBJECT_STATUS)
        return !expectation_allows(expected, request->code, request->sense);
    return expected->subject == SUBJECT_RESPONSE && !step->rule &&
           !expectation_has(expected, TERM_AS_REPORTED) &&
           response_term(request->code) >= TERM_REJECTED &&
           !expectation_has(expected, response_term(request->code));
}

static void run_steps(struct step_context *context)
{
    struct unit *unit = context->unit;
    struct attempt *attempt = context->attempt;
    int last_line = 0;

    for (size_t i = 0; i < attempt->scenario->step_count; i++) {
        const struct step *step = &attempt->scenario->steps[i];

        if (unit_is_interrupted(unit) || !unit_is_sound(unit) || attempt->error ||
            (last_line && step->line != last_line))
            return;
        run_step(context, step, &attempt->records[i]);
        if (strays_find_side_effect(attempt))
            return;
        if (was_unexpected(step, &attempt->records[i]) &&
            !(attempt->records[i].progress == STEP_DONE && later_steps_are_valid(attempt, i)))
            last_line = step->line;
    }
}

/* For the monitor that looks for the data of aborted writes. The BUSY of an ACA that the steps have
 * left would last until the clean-up, so it is not waited out. */
static void read_back_aborted_writes(struct step_context *context)
{
    const struct trace *trace = &context->attempt->trace;
    size_t count = trace->request_count;

    if (trace_has_fault(trace))
        context->unit->retry_limit = wait_grace(context->unit);
    for (size_t i = 0; i < count; i++) {
        const struct request *write = trace->requests[i];
        const struct request *cause = scope_cause(write);

        if (cause && command_is_write(&write->command) && !write->answers &&
            moment_before(cause->at[EVENT_ANSWER], write->at[EVENT_DATA_SENT]))
            read_blocks_of(context, cause->nexus, write, ANY);
    }
    context->unit->retry_limit = 0;
}

static bool has_landed_in_silence(const struct attempt *attempt, const struct request *write)
{
    if (request_is_over(write) || !proof_data_followed_abort(attempt, write))
        return false;
    TRACE_EACH (read, write->trace)
        if (proof_read_back(read, write))
            return true;
    return false;
}

static bool none_has_landed_in_silence(const void *subject)
{
    const struct attempt *attempt = subject;

    TRACE_EACH (write, &attempt->trace)
        if (has_landed_in_silence(attempt, write))
            return false;
    return true;
}

/* Such a write may have been spared, and just be slow to end. */
static void look_for_aborted_writes(struct step_context *context)
{
    struct unit *unit = context->unit;

    read_back_aborted_writes(context);
    wait_lingering(unit, none_has_landed_in_silence, context->attempt,
                   MIN(unit->answer_limit, wait_prompt_limit(unit)));
}

/* A query may have found a unit attention that the unit has raised of its own accord. */
static void fetch_queried_attentions(struct step_context *context)
{
    const struct attempt *attempt = context->attempt;

    for (size_t i = 0; i < attempt->scenario->step_count; i++) {
        const struct step *step = &attempt->scenario->steps[i];
        const struct request *query = attempt->records[i].request;

        if (query && query->function == FUNCTION_QUERY_EVENT && query->code == RESPONSE_SUCCEEDED &&
            step->rule && !expectation_has(&step->expectation, TERM_SUCCEEDED) &&
            expectation_has(&step->expectation, TERM_COMPLETE))
            exchange_attentions(context->unit, query->nexus, query->lun);
    }
}

/* Whether such a write had to meet a unit attention shows only if one is still pending. */
static void fetch_bypassed_attentions(struct step_context *context)
{
    const struct attempt *attempt = context->attempt;
    size_t count = attempt->trace.request_count;

    for (size_t i = 0; i < count; i++) {
        const struct request *write = attempt->trace.requests[i];

        if (!attempt_holds_in_task_set(attempt, write) && request_succeeded(write) &&
            scope_cause(write) && unit_is_up(context->unit, write->nexus))
            exchange_attentions(context->unit, write->nexus, write->lun);
    }
}

void steps_run(struct step_context *context)
{
    struct unit *unit = context->unit;
    struct attempt *attempt = context->attempt;
    struct trace *base_trace = unit->trace;

    unit_use_trace(unit, &attempt->trace);
    if (attempt->scenario->parts)
        trace_note(&attempt->trace, attempt->scenario->lead, EVENT_NOTE,
                   xstrdup(attempt->scenario->parts));
    run_steps(context);
    outage_end(context);
    if (unit_is_interrupted(unit)) {
        free(attempt->error);
        attempt->error = xstrdup(unit_interruption(unit));
    }
    guard_drop_writes(unit);
    unit->in_clean_up = true;
    doubt_raise(&attempt->doubt, DOUBT_SPOILS, event_doubt_power_cycle(&attempt->trace));
    outcome_settle(context);
    if (unit_is_sound(unit) && !attempt->error) {
        fetch_queried_attentions(context);
        if (!context->load) {
            look_for_aborted_writes(context);
            fetch_bypassed_attentions(context);
        }
        /* The unit must still answer. */
        exchange_request(unit, unit_command(unit, NEXUS_A, command_inquiry(SHORT_ALLOCATION)),
                         RETRY_IF_NOT_RUN);
    }
    window_check(context);
    workload_free_all(context);
    attempt->end = attempt->trace.event_count;
    unit->in_clean_up = false;
    unit_use_trace(unit, base_trace);
}

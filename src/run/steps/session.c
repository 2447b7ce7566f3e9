#include "run/steps/session.h"

#include "run/steps/event.h"
#include "run/steps/outage.h"
#include "unit/login.h"
#include "unit/modes.h"
#include "unit/wait.h"

/* A command that is not yet in the task set may get there after the reset, under other values. */
static void note_reset(struct step_context *context, const struct request *reset)
{
    struct unit *unit = context->unit;

    modes_note_reset(unit);
    for (size_t i = 0; i < unit->trace->request_count; i++) {
        struct request *other = unit->trace->requests[i];
        bool placed = other->at[EVENT_PLACED] && attempt_holds_in_task_set(context->attempt, other);

        if (!request_precedes(other, reset) && !placed)
            modes_forget_unsaved(unit, &other->control_page);
    }
}

void session_note_effects(struct step_context *context, const struct request *request)
{
    struct unit *unit = context->unit;
    enum function function = request->function;

    if (function_resets(function))
        note_reset(context, request);
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        bool ends = nexus == request->nexus ? function_ends_own_session(function)
                                            : function_ends_all_sessions(function);

        unit->nexuses[nexus].may_drop |= ends || function_is_lab_event(function);
        /* Its own pages may not outlive it. */
        if (ends && unit->claims.facts.value[FACT_PER_NEXUS] == 1)
            unit->nexuses[nexus].control_page = control_page_unknown();
    }
}

static char *log_out(struct unit *unit, const struct request *request)
{
    struct link *link = unit->nexuses[request->nexus].link;

    if (!unit_is_up(unit, request->nexus))
        return xasprintf("%s cannot log out: it is not logged in", nexus_name(request->nexus));
    /* libiscsi sends nothing after a logout, and a serial unit reads nothing before the data. */
    if (unit->serial)
        wait_release(unit, request);
    link->ops->log_out(link);
    if (wait_yielding(unit, wait_is_down, link, request, unit->settings->timeout))
        return NULL;
    unit->nexuses[request->nexus].stuck = true;
    return xasprintf("%s's logout got no answer", nexus_name(request->nexus));
}

/* The target must have read each function that is pending, or the loss could pass it. */
static void wait_for_delivery(struct unit *unit)
{
    TRACE_EACH (request, unit->trace)
        if (request->function && !function_is_scsi_event(request->function) &&
            request_is_pending(request))
            wait_round_trip(unit, request->nexus);
}

static char *disconnect(struct unit *unit, int nexus)
{
    if (!unit_is_up(unit, nexus))
        return xasprintf("%s cannot disconnect: it is not logged in", nexus_name(nexus));
    unit_disconnect(unit, &unit->nexuses[nexus].link);
    return NULL;
}

const struct request *session_end(struct step_context *context, const struct step *step,
                                  struct record *record)
{
    struct unit *unit = context->unit;
    char *error = NULL;

    if (step->function == SCSI_EVENT_DISCONNECT)
        wait_for_delivery(unit);
    if (!unit_is_sound(unit)) {
        record_give_up(record, STEP_NOT_POSSIBLE,
                       xstrdup("a connection was lost or stuck before the step"));
        return NULL;
    }

    struct request *request = trace_add_function(unit->trace, step->nexus, step->function);

    request->own_event = step->own_event[0] ? step->own_event : NULL;
    request_note(request, EVENT_SENT, NULL);
    session_note_effects(context, request);
    if (outage_comes_with(unit, step->function)) {
        outage_begin(context, step, request, record);
        return request;
    }
    if (step->function == SCSI_EVENT_LOGOUT)
        error = log_out(unit, request);
    else if (step->function == SCSI_EVENT_DISCONNECT)
        error = disconnect(unit, step->nexus);
    else if (step->function == SCSI_EVENT_REINSTATE)
        error = unit_reinstate(unit, step->nexus);
    else
        error = event_bring_about(unit, request);
    context->attempt->error = error;
    request->settled = true;
    if (!error)
        request_answer(request, RESPONSE_COMPLETE, (struct sense){0});
    return request;
}

/* A target that has lost power closes nothing: its connections just fall silent. */
void session_log_in(struct step_context *context, const struct step *step)
{
    struct unit *unit = context->unit;

    outage_end(context);
    if (!context->attempt->error && !wait_round_trip(unit, step->nexus)) {
        /* A host has its nexus back when the event ends, so this is another loss. */
        if (!unit_can(unit, CAN_END_SESSIONS))
            doubt_raise(&context->attempt->doubt, DOUBT_LINK_LOST,
                        xasprintf("the link of %s went down after the event",
                                  device_path(unit->device, step->nexus)->name));
        context->attempt->error = unit_log_in(unit, NEXUS_BIT(step->nexus));
        trace_note(unit->trace, step->nexus, EVENT_NOTE,
                   xstrdup(context->attempt->error ? "cannot log in" : "logged in anew"));
    }
}

static bool is_event(const struct step *step)
{
    return step->verb == VERB_EVENT;
}

void session_check_connection(struct step_context *context, const struct step *step,
                              struct record *record)
{
    struct unit *unit = context->unit;
    bool due = expectation_has(&step->expectation, TERM_CLOSED);
    int64_t limit =
        step->rule && !context->waited_for_close ? unit->answer_limit : wait_prompt_limit(unit);

    wait_lingering(unit, wait_is_down, unit->nexuses[step->nexus].link,
                   due ? limit : wait_grace(unit));

    bool open = wait_round_trip(unit, step->nexus);
    context->waited_for_close |= open;
    record->closed = !open;
    if (!open && unit_is_up(unit, step->nexus) &&
        !scenario_any_step(context->attempt->scenario, is_event)) {
        record_give_up(
            record, STEP_NOT_POSSIBLE,
            xasprintf("%s's connection neither closes nor answers", nexus_name(step->nexus)));
    }
}

#include "judge/monitors/allegiance.h"

#include "judge/pending.h"
#include "judge/proof.h"
#include "trace/registrations.h"
#include "trace/scope.h"
#include "util/clock.h"

/* A target may end a nexus some time after it has answered the logout. */
#define NEXUS_LOSS_DELAY (1 * SECOND)

static bool may_have_failed(const struct request *command)
{
    return !command->function && command->lun == OWN_LUN && command->at[EVENT_SENT] &&
           (!command->answers || command->code == STATUS_CHECK_CONDITION ||
            command->code == STATUS_TASK_ABORTED || proof_is_garbled(command));
}

bool allegiance_may_fault(const struct request *request)
{
    return command_has_naca(&request->command) && may_have_failed(request);
}

/* T10/01-318r1 5.8.1.2, and the loss of the nexus. */
static bool may_clear(const struct request *request, int nexus)
{
    if (request->function)
        return function_resets(request->function) || scope_may_end_session(request, nexus) ||
               (request->function == FUNCTION_CLEAR_ACA && request->nexus == nexus);
    if (request->nexus == nexus && request->attribute == ATTRIBUTE_ACA && may_have_failed(request))
        return true;

    struct pr_out fields;
    return registrations_preempts(request, &fields) && fields.action == PR_PREEMPT_AND_ABORT &&
           (!fields.action_key || (request->preempted & NEXUS_BIT(nexus)));
}

static bool is_long_before(const struct request *request, const struct request *later)
{
    return trace_time(later->trace, later->at[EVENT_SENT]) -
               trace_time(later->trace, request->at[EVENT_ANSWER]) >=
           NEXUS_LOSS_DELAY;
}

enum watch allegiance_clearing(const struct request *request, int nexus,
                               const struct request *later)
{
    bool own = request->nexus == nexus;

    if (request->lun != OWN_LUN || !request_precedes(request, later) ||
        (request->function && request->code != RESPONSE_COMPLETE))
        return WATCH_NONE;
    if (request->function == FUNCTION_LU_RESET)
        return WATCH_LU_RESET_CLEARS_ACA;
    if (own && request->function == FUNCTION_CLEAR_ACA)
        return WATCH_CLEAR_ACA_CLEARS;
    if (own && request->function == SCSI_EVENT_LOGOUT && is_long_before(request, later))
        return WATCH_NEXUS_LOSS_CLEARS_ACA;
    if (own && request->attribute == ATTRIBUTE_ACA &&
        request_ended_with(request, STATUS_CHECK_CONDITION))
        return WATCH_FAILING_TASK_CLEARS;
    return request->preempted && registrations_surely_names(request, nexus)
               ? WATCH_PREEMPT_CLEARS_ACA
               : WATCH_NONE;
}

bool allegiance_is_witness(const struct request *request)
{
    return request->attribute != ATTRIBUTE_ACA && pending_is_probe(request, request->nexus);
}

bool allegiance_may_share(const struct request *request, int nexus)
{
    return request->nexus == nexus || request->control_page.value[FIELD_TST] != 1;
}

static bool is_over(const struct request *fault, const struct request *later)
{
    TRACE_EACH (other, fault->trace)
        if (request_precedes(fault, other) && request_precedes(other, later) &&
            ((other->nexus == fault->nexus && allegiance_is_witness(other) &&
              !command_has_naca(&other->command)) ||
             allegiance_clearing(other, fault->nexus, later)))
            return true;
    return false;
}

bool allegiance_may_stand(const struct request *during, int nexus)
{
    TRACE_EACH (fault, during->trace)
        if (fault->nexus == nexus && fault != during && allegiance_may_fault(fault) &&
            !request_precedes(during, fault) && !is_over(fault, during))
            return true;
    return false;
}

bool allegiance_may_stand_beside(const struct request *during)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (nexus != during->nexus && allegiance_may_share(during, nexus) &&
            allegiance_may_stand(during, nexus))
            return true;
    return false;
}

/* It has no status for want of its data, and nothing can have discarded one yet. */
static bool is_still_parked(const struct request *task, moment when)
{
    if (task->way != WAY_PARKED || !task->at[EVENT_PLACED] || task->answers ||
        moment_before(task->at[EVENT_DATA_SENT], when))
        return false;
    TRACE_EACH (cause, task->trace)
        if (moment_before(cause->at[EVENT_SENT], when) && scope_may_abort(cause, task))
            return false;
    return true;
}

static bool lasts(const struct request *fault, const struct request *during, moment until)
{
    const struct trace *trace = fault->trace;

    for (size_t i = fault->at[EVENT_SENT]; i < trace->event_count; i++)
        if (trace->events[i].kind == EVENT_LINK_LOST && trace->events[i].nexus == fault->nexus)
            return false;
    TRACE_EACH (other, trace)
        if (other != fault && other != during && moment_before(other->at[EVENT_SENT], until) &&
            !request_precedes(other, fault) && may_clear(other, fault->nexus) &&
            !is_still_parked(other, until))
            return false;
    return true;
}

const struct request *allegiance_fault(const struct attempt *attempt, int nexus,
                                       const struct request *during, moment from, moment until)
{
    /* The clean-up clears an ACA, and is not in the trace. */
    if (attempt->facts.value[FACT_NORMACA] != 1 || (attempt->end && until > attempt->end))
        return NULL;
    TRACE_EACH (fault, &attempt->trace)
        if (fault->nexus == nexus && allegiance_may_fault(fault) &&
            request_ended_with(fault, STATUS_CHECK_CONDITION) && fault->at[EVENT_ANSWER] < from &&
            lasts(fault, during, until) && !allegiance_may_stand_beside(fault))
            return fault;
    return NULL;
}

#include "trace/scope.h"

#include "trace/registrations.h"

enum scope {
    SCOPE_NOTHING,
    SCOPE_NAMED_TASK,
    SCOPE_OWN_ACA_TASK,
    SCOPE_OWN_NEXUS,
    SCOPE_TASK_SET, /* every nexus if TST=000b, else the issuer's own */
    SCOPE_PREEMPTED,
    SCOPE_UNIT,    /* from here on, pending functions end too (the power loss proposal 0.2) */
    SCOPE_SESSION, /* from here on, in every logical unit */
    SCOPE_TARGET,
};

/* T10/01-318r1 5.6.1, and the power loss proposal 0.3.1. */
static const enum scope function_scopes[SCSI_EVENT_LIMIT] = {
    [FUNCTION_ABORT_TASK] = SCOPE_NAMED_TASK,  [FUNCTION_ABORT_TASK_SET] = SCOPE_OWN_NEXUS,
    [FUNCTION_CLEAR_ACA] = SCOPE_OWN_ACA_TASK, [FUNCTION_CLEAR_TASK_SET] = SCOPE_TASK_SET,
    [FUNCTION_LU_RESET] = SCOPE_UNIT,          [FUNCTION_WARM_RESET] = SCOPE_TARGET,
    [FUNCTION_COLD_RESET] = SCOPE_TARGET,      [FUNCTION_NEXUS_RESET] = SCOPE_SESSION,
    [SCSI_EVENT_LOGOUT] = SCOPE_SESSION,       [SCSI_EVENT_REINSTATE] = SCOPE_SESSION,
    [SCSI_EVENT_POWER_LOSS] = SCOPE_TARGET,    [SCSI_EVENT_POWER_CYCLE] = SCOPE_TARGET,
    [SCSI_EVENT_HARD_RESET] = SCOPE_TARGET,    [SCSI_EVENT_DISCONNECT] = SCOPE_SESSION,
    [SCSI_EVENT_REMOVAL] = SCOPE_SESSION,      [SCSI_EVENT_OWN] = SCOPE_TARGET,
};

/* An abort may have discarded its CHECK CONDITION, and a command that a lost session ends counts as
 * one inside the unit (RFC 7143 7.6). */
static bool is_cut_off(const struct request *command)
{
    return !command->function && !command->answers &&
           (command->at[EVENT_DROPPED] || (command->settled && !command->at[EVENT_PLACED]));
}

static enum scope scope_of(const struct request *cause)
{
    if (cause->function)
        return function_scopes[cause->function];
    if (!request_ended_with(cause, STATUS_CHECK_CONDITION) && !is_cut_off(cause))
        return cause->preempted ? SCOPE_PREEMPTED : SCOPE_NOTHING;
    switch (cause->control_page.value[FIELD_QERR]) {
    case QERR_RESUME:
        return cause->preempted && request_succeeded(cause) ? SCOPE_PREEMPTED : SCOPE_NOTHING;
    case QERR_ABORT_OWN:
        return SCOPE_OWN_NEXUS;
    default:
        return SCOPE_TASK_SET;
    }
}

bool scope_covers(const struct request *cause, const struct request *task)
{
    bool own = cause->nexus == task->nexus;
    enum scope scope = scope_of(cause);

    if (cause == task || function_is_scsi_event(task->function) ||
        (task->function && scope < SCOPE_UNIT) ||
        (cause->lun != task->lun && scope < SCOPE_SESSION))
        return false;
    if ((cause->preempted & NEXUS_BIT(task->nexus)) &&
        (is_cut_off(cause) || request_succeeded(cause)))
        return true;
    switch (scope) {
    case SCOPE_NAMED_TASK:
        return cause->referenced == task && !cause->wrong_tag;
    case SCOPE_OWN_ACA_TASK:
        return own && task->attribute == ATTRIBUTE_ACA;
    case SCOPE_OWN_NEXUS:
    case SCOPE_SESSION:
        return own;
    case SCOPE_TASK_SET:
        return own || cause->control_page.value[FIELD_TST] != 1;
    case SCOPE_PREEMPTED:
        return cause->preempted & NEXUS_BIT(task->nexus);
    case SCOPE_UNIT:
    case SCOPE_TARGET:
        return true;
    default:
        return false;
    }
}

bool scope_lost_its_answer(const struct request *cause)
{
    return function_ends_own_session(cause->function) && !cause->answers && cause->at[EVENT_SENT] &&
           cause->at[EVENT_DROPPED];
}

static bool took_effect(const struct request *cause)
{
    if (scope_lost_its_answer(cause))
        return true;
    if (cause->function)
        return cause->answers && response_is_complete(cause->code);
    if (request_ended_with(cause, STATUS_CHECK_CONDITION))
        return cause->control_page.value[FIELD_QERR] != UNKNOWN;
    return request_succeeded(cause);
}

/* A unit may close a connection first, and end its commands later. */
static bool overlaps(const struct request *cause, const struct request *task)
{
    return cause->at[EVENT_SENT] && !moment_before(task->at[EVENT_ANSWER], cause->at[EVENT_SENT]) &&
           (is_cut_off(cause) || !moment_before(request_end(cause), task->at[EVENT_SENT]));
}

const struct request *scope_cause(const struct request *task)
{
    const struct trace *trace = task->trace;

    for (size_t i = 0; i < trace->request_count; i++) {
        const struct request *cause = trace->requests[i];

        if (moment_before(task->at[EVENT_SENT], cause->at[EVENT_SENT]) && overlaps(cause, task) &&
            took_effect(cause) && scope_covers(cause, task))
            return cause;
    }
    return NULL;
}

bool scope_may_abort(const struct request *cause, const struct request *task)
{
    bool refused = cause->answers && !took_effect(cause) &&
                   !request_ended_with(cause, STATUS_CHECK_CONDITION) &&
                   !request_ended_with(cause, STATUS_TASK_ABORTED);

    return !refused && overlaps(cause, task) && scope_covers(cause, task);
}

/* SPC-3 5.6.10.5 c) spares the PREEMPT AND ABORT itself, but d) aborts each ACA task of a preempted
 * nexus, with no such exception. */
static bool may_abort_itself(const struct request *task)
{
    return task->attribute == ATTRIBUTE_ACA && (task->preempted & NEXUS_BIT(task->nexus));
}

const struct request *scope_possible_cause(const struct request *task, bool by_other)
{
    if (!by_other && may_abort_itself(task))
        return task;
    TRACE_EACH (cause, task->trace)
        if (scope_may_abort(cause, task) &&
            !(by_other && cause->nexus == task->nexus && !function_is_lab_event(cause->function) &&
              cause->function != SCSI_EVENT_REMOVAL))
            return cause;
    return NULL;
}

/* A unit attention sets off QERR too, but commands in the task set may meet it themselves. */
static bool fault_surely_covers(const struct request *fault, const struct request *task)
{
    return request_has_key(fault, KEY_ILLEGAL_REQUEST) &&
           fault->control_page.value[FIELD_QERR] == task->control_page.value[FIELD_QERR];
}

bool scope_surely_covers(const struct request *cause, const struct request *task)
{
    enum scope scope = scope_of(cause);

    if (!cause->answers || function_is_scsi_event(cause->function) || !took_effect(cause) ||
        !scope_covers(cause, task) || scope == SCOPE_OWN_ACA_TASK)
        return false;
    if (scope == SCOPE_TASK_SET && cause->nexus != task->nexus &&
        (cause->control_page.value[FIELD_TST] != 0 || task->control_page.value[FIELD_TST] != 0))
        return false;
    if (scope == SCOPE_PREEMPTED)
        return registrations_surely_names(cause, task->nexus);
    return cause->function ? cause->lun == task->lun : fault_surely_covers(cause, task);
}

bool scope_aborts_anything(const struct request *cause)
{
    return scope_of(cause) != SCOPE_NOTHING;
}

bool scope_may_end_session(const struct request *cause, int nexus)
{
    /* A target may take an unassigned code for a format error (RFC 7143 7.7). */
    return (cause->nexus == nexus && (function_ends_own_session(cause->function) ||
                                      cause->function == FUNCTION_UNASSIGNED)) ||
           function_ends_all_sessions(cause->function) || function_is_lab_event(cause->function);
}

bool scope_explains_loss(const struct trace *trace, moment loss)
{
    TRACE_EACH (cause, trace)
        if (moment_before(cause->at[EVENT_SENT], loss) &&
            scope_may_end_session(cause, trace->events[loss - 1].nexus))
            return true;
    return false;
}

/* Whether a target reset sends TASK ABORTED is disputed. */
bool scope_owes_status(const struct request *task)
{
    if ((!task->at[EVENT_PLACED] && !task->in_workload) ||
        task->control_page.value[FIELD_TAS] != 1 || task->control_page.value[FIELD_DQUE] == 1)
        return false;
    TRACE_EACH (cause, task->trace)
        if (scope_may_abort(cause, task) &&
            (cause->nexus == task->nexus || scope_of(cause) == SCOPE_TARGET || is_cut_off(cause)))
            return false;
    return true;
}

static bool was_lifted(const struct request *fault)
{
    TRACE_EACH (probe, fault->trace)
        if (probe->nexus == fault->nexus && probe->lun == fault->lun && !probe->function &&
            probe->command.cdb[0] == OP_TEST_UNIT_READY && probe->attribute != ATTRIBUTE_ACA &&
            request_precedes(fault, probe) &&
            (request_succeeded(probe) || request_ended_with(probe, STATUS_RESERVATION_CONFLICT)))
            return true;
    return false;
}

static bool may_block(const struct request *fault, const struct request *task)
{
    return fault != task && request_ended_with(fault, STATUS_CHECK_CONDITION) &&
           command_has_naca(&fault->command) && task->at[EVENT_SENT] < fault->at[EVENT_ANSWER];
}

const struct request *scope_blocker(const struct request *task)
{
    TRACE_EACH (fault, task->trace)
        if (may_block(fault, task))
            return fault;
    return NULL;
}

bool scope_may_stay_blocked(const struct request *task)
{
    TRACE_EACH (fault, task->trace)
        if (may_block(fault, task) && !was_lifted(fault))
            return true;
    return false;
}

bool scope_sets_off_qerr(const struct request *command)
{
    return request_ended_with(command, STATUS_CHECK_CONDITION) &&
           command->control_page.value[FIELD_QERR] != QERR_RESUME;
}

const struct request *scope_stray_cause(const struct request *task)
{
    const struct trace *trace = task->trace;

    for (moment i = task->at[EVENT_SENT]; i && i < trace->event_count; i++) {
        const struct request *cause = trace->events[i].request;

        if (trace->events[i].kind == EVENT_ANSWER && scope_sets_off_qerr(cause) &&
            request_stray_sense(cause).valid && scope_covers(cause, task))
            return cause;
    }
    return NULL;
}

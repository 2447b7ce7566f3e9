/* Monitors of each command's fate: an abort needs a cause, and a cause must abort. */
#include "judge/monitors/tally.h"
#include "judge/proof.h"
#include "trace/scope.h"

static void watch_late_status(struct tallies *tallies, const struct fate *fate)
{
    const struct request *task = fate->task;
    const struct request *late = fate->late_after;
    const struct request *cause = late ? late : fate->cause;

    if (late || (cause && proof_must_precede(task, cause) &&
                 (!task->answers || moment_before(task->at[EVENT_PLACED], cause->at[EVENT_SENT]))))
        tally_note(tallies, WATCH_LATE_STATUS, !late, task,
                   " after {request} had been answered with {answer}", cause);
}

static enum watch own_silence(const struct request *cause)
{
    return cause->preempted ? WATCH_PREEMPT_OWN_SILENCE : WATCH_OWN_SILENCE;
}

static void watch_task_aborted(struct tallies *tallies, const struct fate *fate)
{
    const struct request *task = fate->task;
    const struct request *cause = fate->possible_cause;

    if (task->control_page.value[FIELD_DQUE] != 1)
        tally_note(tallies, WATCH_TASK_ABORTED_CAUSE, cause, task,
                   ", though nothing in the trace aborts it", NULL);
    if (cause && fate->only_own_nexus)
        tally_note(tallies, own_silence(cause), false, task, " on {request}", cause);
    else if (cause && task->control_page.value[FIELD_TAS] == 0)
        tally_note(tallies, WATCH_TAS0, false, task, " with TAS=0", NULL);
    else if (cause)
        tally_note(tallies, WATCH_TAS1, true, task, "", NULL);
}

static void watch_silence(struct tallies *tallies, const struct fate *fate)
{
    const struct request *task = fate->task;
    const struct request *cause = fate->possible_cause;

    /* With DQUE=1 a tagged command is aborted, in a way that is left to the transport. */
    if (!fate->is_overdue || task->control_page.value[FIELD_DQUE] == 1 ||
        scope_may_stay_blocked(task))
        return;
    if (!cause)
        tally_note(tallies, WATCH_COMMAND_ENDS, false, task,
                   ", though nothing in the trace aborts it", NULL);
    else if (scope_owes_status(task) && attempt_holds_in_task_set(tallies->attempt, task))
        tally_note(tallies, WATCH_TAS1, false, task, " after {request}, with TAS=1", cause);
}

/* What a function does to its own nexus is for watch_late_status(). */
static enum watch duty_of(const struct request *cause, const struct request *task)
{
    bool own = cause->nexus == task->nexus;

    if (request_succeeded(cause))
        return WATCH_PREEMPT_ABORTS;
    if (!cause->function)
        return own ? WATCH_QERR_ABORTS_OWN : WATCH_QERR_ABORTS_ALL;
    if (own)
        return WATCH_NONE;
    if (cause->function == FUNCTION_CLEAR_TASK_SET)
        return WATCH_CLEAR_ABORTS;
    return cause->function == FUNCTION_LU_RESET ? WATCH_LU_RESET_ABORTS : WATCH_TARGET_RESET_ABORTS;
}

static void watch_order_of_ending(struct tallies *tallies, const struct request *task,
                                  const struct request *cause)
{
    TRACE_EACH (newer, tallies->trace)
        if (proof_is_newer(newer, task, cause))
            tally_note(tallies, WATCH_BEFORE_NEW, task->at[EVENT_ANSWER] < newer->at[EVENT_ANSWER],
                       task, " only after {request}, which is newer, had ended", newer);
}

static bool has_rival(const struct request *cause, const struct request *task)
{
    TRACE_EACH (rival, task->trace)
        if (rival != cause && !request_precedes(cause, rival) && scope_may_abort(rival, task))
            return true;
    return false;
}

static void watch_cause(struct tallies *tallies, const struct fate *fate,
                        const struct request *cause)
{
    const struct request *task = fate->task;
    struct course course = fate_through(tallies->attempt, fate, cause);
    bool own = cause->nexus == task->nexus;
    bool silent = course.ending == ENDING_SILENT && course.is_confirmed;
    bool aborted = silent || course.ending == ENDING_TASK_ABORTED;
    bool survived =
        course.ending == ENDING_SURVIVED && course.is_confirmed && request_succeeded(task);

    if (aborted ? !has_rival(cause, task) && !(own && cause->preempted) : survived)
        tally_note(tallies, duty_of(cause, task), aborted, task,
                   ", having been in flight throughout {request}", cause);
    if (silent && !has_rival(cause, task) && (own || task->control_page.value[FIELD_TAS] == 0))
        tally_note(tallies, own ? own_silence(cause) : WATCH_TAS0, true, task, "", NULL);
    if (aborted && !silent)
        watch_order_of_ending(tallies, task, cause);
}

void watch_outcome(struct tallies *tallies, const struct request *task)
{
    const struct fate *fate = &tallies->fates[task->index];

    if (task->function)
        return;
    watch_late_status(tallies, fate);
    if (task->answers)
        tally_note(tallies, WATCH_COMMAND_ENDS, true, task, "", NULL);
    else
        watch_silence(tallies, fate);
    if (request_ended_with(task, STATUS_TASK_ABORTED))
        watch_task_aborted(tallies, fate);
    else if (task->answers && task->at[EVENT_PLACED])
        tally_note(tallies, WATCH_TASK_ABORTED_CAUSE, true, task, "", NULL);
    TRACE_EACH (cause, tallies->trace)
        if (proof_was_in_reach(tallies->attempt, task, cause))
            watch_cause(tallies, fate, cause);
}

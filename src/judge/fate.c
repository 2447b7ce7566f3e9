#include "judge/fate.h"

#include "judge/pending.h"
#include "judge/proof.h"
#include "judge/strays.h"
#include "trace/scope.h"

static enum ending find_ending(const struct attempt *attempt, const struct fate *fate)
{
    const struct request *task = fate->task;

    /* A host that ends it for a later abort takes nothing from the silence that was proved before.
     */
    bool is_cut_off =
        task->at[EVENT_DROPPED] && !(task->host_aborted && task->settled &&
                                     moment_before(task->at[EVENT_QUIET], task->at[EVENT_DROPPED]));

    if (!task->at[EVENT_SENT] || is_cut_off || proof_is_garbled(task))
        return ENDING_UNCLEAR;
    if (!task->answers)
        return ENDING_SILENT;
    if (request_ended_with(task, STATUS_TASK_ABORTED))
        return ENDING_TASK_ABORTED;
    if (fate->late_after)
        return ENDING_LATE;
    if (strays_ends_held_command(attempt, task) && strays_recurs(attempt, task))
        return ENDING_OTHER_STATUS;
    if (request_has_key(task, KEY_UNIT_ATTENTION) ||
        request_ended_with(task, STATUS_RESERVATION_CONFLICT))
        return ENDING_TURNED_AWAY;
    return proof_was_put_off(task) ? ENDING_RACED : ENDING_SURVIVED;
}

struct fate *fates_find(const struct attempt *attempt)
{
    struct fate *fates = xcalloc(attempt->trace.request_count, sizeof *fates);

    TRACE_EACH (task, &attempt->trace) {
        struct fate *fate = &fates[task->index];

        *fate = (struct fate){.task = task,
                              .cause = scope_cause(task),
                              .late_after = proof_late_after(task),
                              .is_overdue = proof_is_overdue(task)};
        fate->ending = find_ending(attempt, fate);
        fate->possible_cause = request_succeeded(task) ? NULL : scope_possible_cause(task, false);
        fate->only_own_nexus = fate->possible_cause && !scope_possible_cause(task, true);
    }
    return fates;
}

/* Whether its nexus was still to be told of the action when the task had ended. */
static bool attention_outlasted(const struct request *task, const struct request *action)
{
    bool reported = false;

    TRACE_EACH (other, task->trace) {
        if (other->nexus != task->nexus || !request_attention(other).valid ||
            other->at[EVENT_ANSWER] < action->at[EVENT_SENT])
            continue;
        if (!request_precedes(task, other))
            return false;
        reported |= !attention_is_unsolicited(request_attention(other).code) ||
                    pending_is_reset(request_attention(other).code);
    }
    return reported;
}

/* If it did, then parked commands are within its reach, wherever the target keeps them. */
static bool took_parked_command(const struct request *action)
{
    for (size_t i = 0; i < action->trace->request_count; i++) {
        const struct request *task = action->trace->requests[i];

        if (task->way == WAY_PARKED && task->at[EVENT_PLACED] && scope_cause(task) == action &&
            (request_ended_with(task, STATUS_TASK_ABORTED) ||
             (!request_is_over(task) && task->at[EVENT_QUIET])))
            return true;
    }
    return false;
}

/* A write that waits outside the task set shows nothing by ending GOOD, with one exception: the
 * unit attention of a reset or a preempt must stop it, if that is seen to have been pending. */
static bool may_bypass(const struct attempt *attempt, const struct request *task,
                       const struct request *action)
{
    if (attempt_holds_in_task_set(attempt, task))
        return false;
    if (!scope_covers(action, task))
        return !took_parked_command(action);
    if (!request_succeeded(task))
        return true;
    if (function_ends_own_session(action->function))
        return action->function == SCSI_EVENT_REMOVAL;
    if (action->preempted && action->nexus == task->nexus)
        return true;
    return (!function_resets(action->function) && !action->preempted) ||
           !attention_outlasted(task, action);
}

static struct course silence_through(const struct request *task, const struct request *action)
{
    moment since = action ? action->at[EVENT_ANSWER] : task->at[EVENT_SENT];

    if (!moment_before(since, task->at[EVENT_QUIET]) && !task->at[EVENT_ABANDONED])
        return (struct course){ENDING_UNCLEAR, false};
    return (struct course){ENDING_SILENT, action && proof_stayed_silent(task, action)};
}

static struct course survival_through(const struct attempt *attempt, const struct request *task,
                                      const struct request *action)
{
    if (!proof_held_through(task, action))
        return (struct course){ENDING_RACED, false};
    if (may_bypass(attempt, task, action))
        return (struct course){ENDING_BYPASSED, false};
    return (struct course){ENDING_SURVIVED, proof_outlasted(task, action)};
}

struct course fate_through(const struct attempt *attempt, const struct fate *fate,
                           const struct request *action)
{
    const struct request *task = fate->task;

    /* The end of its session takes a command with it, and the connection that would show more. */
    if (action && function_ends_own_session(action->function) && !task->answers &&
        moment_before(action->at[EVENT_SENT], task->at[EVENT_DROPPED]))
        return (struct course){scope_covers(action, task) ? ENDING_SILENT : ENDING_UNCLEAR, false};
    if (fate->ending == ENDING_SILENT)
        return silence_through(task, action);
    if (fate->ending == ENDING_UNCLEAR || !action)
        return (struct course){fate->ending, false};
    if (moment_before(task->at[EVENT_ANSWER], action->at[EVENT_SENT]))
        return (struct course){ENDING_RACED, false};
    return fate->ending == ENDING_SURVIVED ? survival_through(attempt, task, action)
                                           : (struct course){fate->ending, false};
}

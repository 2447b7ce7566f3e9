/* The drain step: an action must spare the workload of an initiator that it is not aimed at. */
#include "judge/steps/subjects.h"

#include "scsi/keys.h"
#include "trace/describe.h"
#include "trace/load.h"
#include "trace/registrations.h"

#include <stdlib.h>

/* The last action that the task overlapped, or NULL. */
static const struct request *find_action(const struct actions *actions, const struct request *task)
{
    for (size_t i = actions->count; i-- > 0;)
        if (task->at[EVENT_SENT] && !request_precedes(actions->all[i], task) &&
            !moment_before(request_end(task), actions->all[i]->at[EVENT_SENT]))
            return actions->all[i];
    return NULL;
}

static struct observation observe(enum outcome outcome, const struct request *task,
                                  const struct request *action)
{
    struct observation observation = observation_about(outcome, task);

    buffer_printf(&observation.observed, ", having been outstanding during %s's ",
                  nexus_name(action->nexus));
    describe_request(&observation.observed, action);
    return observation;
}

/* Under the types for registrants, a nexus that keeps its key keeps its access. */
static bool is_wrongly_refused(const struct attempt *attempt, const struct request *task)
{
    return request_ended_with(task, STATUS_RESERVATION_CONFLICT) &&
           attempt->facts.value[FACT_TYPE] >= PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY &&
           registrations_surely_has(task, task->nexus, key_of_nexus(task->nexus));
}

/* An error may be the action's doing, so a round that has one proves nothing. */
static enum outcome weigh(const struct attempt *attempt, const struct fate *fate)
{
    const struct request *task = fate->task;

    if (fate->ending == ENDING_TASK_ABORTED || fate->is_overdue ||
        is_wrongly_refused(attempt, task))
        return OUTCOME_BROKEN;
    if (request_has_key(task, KEY_ABORTED_COMMAND))
        return OUTCOME_UNCLEAR;
    return request_succeeded(task) ? OUTCOME_MET : OUTCOME_UNPROVED;
}

static int weight(enum outcome outcome)
{
    return outcome == OUTCOME_BROKEN ? 3 : outcome == OUTCOME_UNCLEAR ? 2 : outcome == OUTCOME_MET;
}

struct observation judge_drain(struct judgement *judgement, size_t index)
{
    const struct attempt *attempt = judgement->attempt;
    const struct step *step = &attempt->scenario->steps[index];
    struct actions actions = load_find_actions(&attempt->trace);
    struct observation observation = {.outcome = OUTCOME_UNPROVED};

    TRACE_EACH (task, &attempt->trace) {
        struct fate *fate = &judgement->fates[task->index];
        const struct request *action = find_action(&actions, task);

        if (!action || !task->in_workload || task->nexus != step->nexus || fate->possible_cause ||
            load_find_cause(&actions, task))
            continue;

        enum outcome outcome = weigh(attempt, fate);
        if (outcome == OUTCOME_BROKEN)
            fate->breaks = step->rule;
        if (weight(outcome) > weight(observation.outcome)) {
            buffer_free(&observation.observed);
            observation = observe(outcome, task, action);
        }
    }
    if (observation.outcome == OUTCOME_UNPROVED)
        buffer_printf(&observation.observed, "no command of %s was outstanding during the action",
                      nexus_name(step->nexus));
    if (observation.outcome == OUTCOME_UNCLEAR)
        observation.outcome = OUTCOME_UNPROVED;
    free(actions.all);
    return observation;
}

/* The drain step: an action must spare the workload of an initiator that it is not aimed at. */
#include "judge/steps/subjects.h"

#include "trace/describe.h"
#include "trace/load.h"

#include <stdlib.h>

/* The last action that was sent while the task was outstanding, or NULL. */
static const struct request *find_action(const struct actions *actions, const struct request *task)
{
    for (size_t i = actions->count; i-- > 0;)
        if (load_was_outstanding(task, actions->all[i]))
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

struct observation judge_drain(struct judgement *judgement, size_t index)
{
    const struct step *step = &judgement->attempt->scenario->steps[index];
    struct actions actions = load_find_actions(&judgement->attempt->trace);
    struct observation observation = {.outcome = OUTCOME_UNPROVED};

    TRACE_EACH (task, &judgement->attempt->trace) {
        struct fate *fate = &judgement->fates[task->index];
        bool is_lost = fate->ending == ENDING_TASK_ABORTED || fate->is_overdue;
        const struct request *action = find_action(&actions, task);

        if (!task->in_workload || task->nexus != step->nexus || fate->possible_cause)
            continue;
        if (is_lost && action)
            fate->breaks = step->rule;
        if (action && (is_lost ? observation.outcome != OUTCOME_BROKEN
                               : observation.outcome == OUTCOME_UNPROVED &&
                                     request_succeeded(task) && !load_find_cause(&actions, task))) {
            buffer_free(&observation.observed);
            observation = observe(is_lost ? OUTCOME_BROKEN : OUTCOME_MET, task, action);
        }
    }
    if (observation.outcome == OUTCOME_UNPROVED)
        buffer_printf(&observation.observed, "no command of %s was outstanding during the action",
                      nexus_name(step->nexus));
    free(actions.all);
    return observation;
}

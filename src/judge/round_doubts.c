#include "judge/round_doubts.h"

#include "judge/strays.h"
#include "scsi/data_command.h"
#include "trace/describe.h"
#include "trace/load.h"
#include "trace/scope.h"

#include <stdlib.h>

enum {
    LEAST_BURST = 4,
};

static char *describe(const struct request *request, const char *remark)
{
    struct buffer text = {0};

    describe_exchange(&text, request);
    buffer_printf(&text, "%s", remark);
    return buffer_take(&text);
}

/* The clean-up had taken the fence down by then. */
static bool has_outlasted_fence(const struct attempt *attempt, const struct actions *actions,
                                const struct request *write)
{
    if (!attempt->end || write->at[EVENT_ANSWER] <= attempt->end || !request_succeeded(write) ||
        !command_is_write(&write->command))
        return false;

    const struct request *cause = load_find_cause(actions, write);
    return cause && cause->preempted;
}

/* A unit may end any command so, but hardly most of a queue, just as an action passes it by. */
static const struct request *find_burst_of_errors(const struct request *action)
{
    const struct request *failed = NULL;
    unsigned failures = 0;
    unsigned spared = 0;

    TRACE_EACH (task, action->trace) {
        if (!task->in_workload || !load_was_outstanding(task, action) || scope_covers(action, task))
            continue;
        spared++;
        if (request_has_key(task, KEY_ABORTED_COMMAND)) {
            failures++;
            failed = task;
        }
    }
    return failures >= LEAST_BURST && 2 * failures > spared ? failed : NULL;
}

static char *find_among(const struct attempt *attempt, const struct actions *actions)
{
    TRACE_EACH (request, &attempt->trace) {
        if (strays_reports_own_reset(request))
            return describe(request, ", so the unit has reset itself under load");
        if (has_outlasted_fence(attempt, actions, request))
            return describe(request, " only after its round, though it was sent before the fence");
    }
    for (size_t i = 0; i < actions->count; i++) {
        const struct request *failed = find_burst_of_errors(actions->all[i]);

        if (failed)
            return describe(failed, ", as did most of the commands that the action had to spare");
    }
    return NULL;
}

char *round_doubts_find(const struct attempt *attempt)
{
    if (!attempt->scratch.blocks || attempt->trace.stall || attempt->doubt.kind >= DOUBT_PASSES)
        return NULL;

    struct actions actions = load_find_actions(&attempt->trace);
    char *reason = find_among(attempt, &actions);

    free(actions.all);
    return reason || !attempt->late_answer ? reason : xstrdup(attempt->doubt.reason);
}

bool round_doubts_ends_rounds(const struct attempt *attempt)
{
    return attempt->scenario->rounds && !attempt->trace.stall && !attempt_did_no_harm(attempt);
}

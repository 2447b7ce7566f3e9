#include "judge/attempt.h"

#include "trace/scope.h"

#include <stdlib.h>
#include <string.h>

void record_give_up(struct record *record, enum progress progress, char *reason)
{
    free(record->reason);
    record->progress = progress;
    record->reason = reason;
}

struct attempt *attempt_new(const struct scenario *scenario, const struct facts *facts,
                            enum way way)
{
    struct attempt *attempt = xcalloc(1, sizeof *attempt);

    attempt->scenario = scenario;
    attempt->facts = *facts;
    attempt->way = way;
    attempt->records = xcalloc(scenario->step_count, sizeof *attempt->records);
    return attempt;
}

void attempt_free(struct attempt *attempt)
{
    for (size_t i = 0; i < attempt->scenario->step_count; i++)
        free(attempt->records[i].reason);
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        free(attempt->ports[nexus]);
    free(attempt->records);
    free(attempt->stragglers.all);
    free(attempt->stamps_before);
    trace_clear(&attempt->trace);
    free(attempt->doubt.reason);
    free(attempt->error);
    free(attempt);
}

bool attempt_holds_in_task_set(const struct attempt *attempt, const struct request *task)
{
    return task->way != WAY_PARKED || attempt->parks_in_task_set;
}

const struct request *attempt_find_unheard(const struct attempt *attempt)
{
    const struct request *first = NULL;

    TRACE_EACH (request, &attempt->trace)
        if (request->at[EVENT_ABANDONED] && !request->reachable && !request->answers &&
            (!first || (request->function && !first->function)))
            first = request;
    return first;
}

bool attempt_did_no_harm(const struct attempt *attempt)
{
    for (size_t i = 0; i < attempt->trace.event_count; i++) {
        const struct event *event = &attempt->trace.events[i];

        if (event->kind == EVENT_ABANDONED ||
            (event->kind == EVENT_LINK_LOST && !scope_explains_loss(&attempt->trace, i + 1)))
            return false;
    }
    return !attempt->error;
}

bool attempt_step_names(const struct step *step, const struct request *request)
{
    for (size_t i = 0; i < step->label_count; i++)
        if (request->backlog_of
                ? strcmp(request->backlog_of, step->labels[i]) == 0
                : request->label && request == trace_find(request->trace, step->labels[i]))
            return true;
    return false;
}

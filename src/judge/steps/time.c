/* The time limit of a step. */
#include "judge/proof.h"
#include "judge/steps/subjects.h"
#include "trace/describe.h"
#include "util/clock.h"

#include <sys/param.h>

/* A unit may wait for Data-Out that the tester keeps back, and that time is not the unit's. */
static moment find_start(const struct request *request, moment end)
{
    moment start = request->at[EVENT_SENT];

    TRACE_EACH (held, request->trace)
        if (held->way == WAY_PARKED && moment_before(held->at[EVENT_DATA_SENT], end))
            start = MAX(start, held->at[EVENT_DATA_SENT]);
    return start;
}

void judge_time(const struct attempt *attempt, size_t index, struct observation *observation)
{
    const struct request *request = attempt->records[index].request;
    moment end = request->at[request->answers ? EVENT_ANSWER : EVENT_ABANDONED];

    if (request->answers ? observation->outcome != OUTCOME_MET
                         : observation->outcome == OUTCOME_MET || !proof_is_overdue(request))
        return;
    if (!request->at[EVENT_SENT])
        return;

    moment start = find_start(request, end);
    int64_t taken = trace_time(request->trace, end) - trace_time(request->trace, start);
    int64_t excess = taken - attempt->scenario->steps[index].within * MILLISECOND;
    int64_t absence = trace_absence(request->trace, start, end);

    if (excess > 0)
        observation->outcome = excess > absence ? OUTCOME_BROKEN : OUTCOME_UNPROVED;
    if (request->answers) {
        buffer_printf(&observation->observed, ", after ");
        describe_duration(&observation->observed, taken);
    }
    if (observation->outcome == OUTCOME_UNPROVED) {
        buffer_printf(&observation->observed, ", but tmfcheck itself did not run for ");
        describe_duration(&observation->observed, absence);
    }
}

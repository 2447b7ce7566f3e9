/* Monitors of what aborted commands leave behind in the unit. */
#include "judge/monitors/tally.h"

#include "trace/load.h"

#include <stdlib.h>

static bool was_alone(const struct request *request)
{
    TRACE_EACH (other, request->trace)
        if (other != request && !other->settled && load_was_outstanding(other, request))
            return false;
    return true;
}

/* The runner has sent such a command again for as long as it would wait for an answer. */
static bool was_never_taken(const struct request *request)
{
    return request_meaning(request) == MEANING_BUSY && !request->in_workload && !request->resent &&
           was_alone(request);
}

void watch_resources(struct tallies *tallies)
{
    const struct attempt *attempt = tallies->attempt;
    struct tally *tally = &tallies->of[WATCH_FREES_RESOURCES];
    struct actions actions = load_find_actions(tallies->trace);

    if (attempt->narrow_window) {
        const struct event *note = &attempt->trace.events[attempt->narrow_window - 1];

        tally->observation =
            (struct observation){.outcome = OUTCOME_BROKEN, .evidence = attempt->narrow_window};
        buffer_printf(&tally->observation.observed, "on %s, %s", nexus_name(note->nexus),
                      note->text);
    }
    TRACE_EACH (request, tallies->trace) {
        if (actions.count && was_never_taken(request))
            tally_note(tallies, WATCH_FREES_RESOURCES, false, request,
                       " on every try, with no other command left", NULL);
        else if (request->in_workload && !attempt->loses_places &&
                 load_find_cause(&actions, request))
            tally_note(tallies, WATCH_FREES_RESOURCES, true, request, "", NULL);
    }
    free(actions.all);
}

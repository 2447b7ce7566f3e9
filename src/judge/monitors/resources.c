/* Monitors of what aborted commands leave behind in the unit. */
#include "judge/monitors/tally.h"

#include "trace/load.h"
#include "util/clock.h"

#include <stdlib.h>

#define LEAST_SPELL (500 * MILLISECOND)

static bool was_alone(const struct request *request)
{
    TRACE_EACH (other, request->trace)
        if (other != request && !other->settled && load_was_outstanding(other, request))
            return false;
    return true;
}

/* One BUSY proves nothing. The runner sends a step's command again until --timeout has passed. */
static bool is_never_taken(const struct request *first)
{
    const struct request *last = first;

    if (request_meaning(first) != MEANING_BUSY || first->in_workload)
        return false;
    for (const struct request *later = first; (later = trace_next(first->trace, later));) {
        if (later->nexus != first->nexus || later->function ||
            command_only_reports(&later->command))
            continue;
        if (request_meaning(later) != MEANING_BUSY)
            return false;
        last = later;
    }
    return was_alone(first) && trace_time(last->trace, last->at[EVENT_ANSWER]) -
                                       trace_time(last->trace, first->at[EVENT_ANSWER]) >=
                                   LEAST_SPELL;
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
        if (actions.count && is_never_taken(request))
            tally_note(tallies, WATCH_FREES_RESOURCES, false, request,
                       " on every try, with no other command left", NULL);
        else if (request->in_workload && !attempt->loses_places &&
                 load_find_cause(&actions, request))
            tally_note(tallies, WATCH_FREES_RESOURCES, true, request, "", NULL);
    }
    free(actions.all);
}

#include "run/tries.h"

#include "judge/next_try.h"
#include "judge/strays.h"
#include "run/attempt.h"
#include "run/event_sources.h"
#include "unit/exchange.h"

enum {
    RACE_TRIES = 24,
    ACCIDENT_LIMIT = 16,
    LEAD_STEPS = 8,
};

/* A way is tried again in case a stall, or a lost race, spoilt it. */
static const unsigned tries_of[WAY_LIMIT] = {
    [WAY_NONE] = 2, [WAY_PARKED] = 2, [WAY_DORMANT] = 2, [WAY_SLOW] = 3, [WAY_QUEUE] = 6};

/* A serial unit takes up a function only once it has the parked data, and may then lose the race
 * against its own write more often than not. */
static unsigned count_tries(const struct unit *unit, const struct scenario *scenario, enum way way)
{
    bool races = way == WAY_PARKED && unit->serial &&
                 scenario->needed_functions == 1U << FUNCTION_ABORT_TASK;

    if (scenario->tries)
        return (unsigned)scenario->tries;
    return races ? RACE_TRIES : tries_of[way];
}

/* A unit that disturbs every Nth command must not keep step with the tries. */
static void shift_phase(struct unit *unit, unsigned commands)
{
    for (unsigned i = 0; i < commands && unit_is_up(unit, NEXUS_A); i++)
        exchange_command(unit, NEXUS_A, command_plain(OP_TEST_UNIT_READY));
}

/* The tries of a hunt take turns: as the scheduler has it, in one segment, and with a lead of up to
 * a few round trips. Left to itself, a machine can give the same order hundreds of times. */
struct timing tries_timing(const struct unit *unit, const struct scenario *scenario, unsigned try)
{
    struct timing timing = {.stretch = 1U << try % tries_of[WAY_SLOW]};

    bool hunts = scenario->tries || scenario->rounds;

    timing.corked = hunts && try % 3 == 1;
    if (hunts && try % 3 == 2)
        timing.lead = unit->round_trip * (try / 3 % LEAD_STEPS + 1) / 2;
    return timing;
}

/* Whether each labelled request ended in both, or in neither, and in the same way. */
static bool ended_alike(const struct attempt *one, const struct attempt *other)
{
    TRACE_EACH (request, &one->trace) {
        const struct request *twin =
            request->label && !request->resent ? trace_find(&other->trace, request->label) : NULL;

        if (twin && (!twin->answers != !request->answers ||
                     request_succeeded(twin) != request_succeeded(request)))
            return false;
    }
    return true;
}

/* If the same steps end now one way and now another, the unit does race. */
static bool ends_vary(const struct result *result)
{
    for (size_t i = 0; i < result->attempt_count; i++)
        if (!ruling_is_spoilt(&result->rulings[i]) &&
            !ended_alike(result->attempts[i], result_attempt(result)))
            return true;
    return false;
}

/* A few tries may end alike by chance, so what an earlier hunt has seen counts too. */
static bool unit_races(const struct runner *runner, const struct result *result)
{
    return (runner->racing_functions & result->scenario->needed_functions) || ends_vary(result);
}

static void note_attempt(struct try_state *state, const struct runner *runner,
                         struct result *result, struct attempt *attempt)
{
    result_add(result, attempt, runner->catalogue);

    const struct ruling *last = &result->rulings[result->attempt_count - 1];

    state->disposition = last->disposition;
    state->is_settled |= !ruling_is_open(last);
    state->verdict = result->verdict;
    state->rate = result_rate(result);
    state->attempts = result->attempt_count;
    state->was_unheard = runner->unheard && !verdict_is_finding(last->verdict);
    state->unit_has_reset = strays_have_own_reset(&runner->recurrences);
    state->may_repeat = attempt_did_no_harm(attempt) && !result->scenario->hazardous &&
                        !unit_is_interrupted(runner->unit);
}

bool tries_run(struct runner *runner, struct result *result, enum way way)
{
    const struct scenario *scenario = result->scenario;
    struct try_limits limits = {.tries = count_tries(runner->unit, scenario, way),
                                .accidents = ACCIDENT_LIMIT,
                                .hunts = scenario->tries,
                                .measures = runner->measures_rates &&
                                            !event_sources_ask_operator(scenario, runner->unit)};
    struct try_state state = {0};
    struct try_plan try = {0};
    int64_t start = clock_now();

    while (try.purpose < TRY_ANOTHER_WAY) {
        if (try.purpose == TRY_TO_SETTLE && try.number >= limits.tries)
            runner->racing_functions |= scenario->needed_functions;
        shift_phase(runner->unit, try.accidents);

        struct attempt *attempt =
            attempt_make(runner, result, way, tries_timing(runner->unit, scenario, try.number));
        state.set_up_failed = !attempt;
        if (attempt)
            note_attempt(&state, runner, result, attempt);
        /* A set-up that fails takes back no finding. */
        else if (try.purpose == TRY_TO_MEASURE)
            result_conclude(result);
        state.elapsed = clock_now() - start;
        state.unit_races = state.unit_races || (limits.hunts && try.number + 1 >= limits.tries &&
                                                unit_races(runner, result));
        try = next_try(&limits, try, &state);
        if (runner->unit->others.intrusion)
            return false;
    }
    return try.purpose == TRY_ANOTHER_WAY;
}

#include "run/rounds.h"

#include "judge/judge.h"
#include "judge/rounds.h"
#include "run/attempt.h"
#include "run/tries.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    PATIENCE = 3,
    DECAY = 8, /* the longest command so far counts for an eighth less after each round */
};

static bool lacks_status(const struct attempt *attempt)
{
    TRACE_EACH (request, &attempt->trace)
        if (!request_is_over(request) && request->at[EVENT_SENT] && request->in_workload)
            return true;
    return false;
}

static void count_round(struct rounds_run *run, struct recent_round round)
{
    struct runner *runner = run->runner;

    if (round.attempt->trace.event_count != round.ruling.last_event) {
        ruling_free(&round.ruling);
        round.ruling = judge_attempt(round.attempt, runner->catalogue);
    }
    load_times_add(&runner->load_times, &round.attempt->trace);
    earlier_rounds_take_back(&run->earlier, round.attempt);
    unit_forget(runner->unit, &round.attempt->trace);
    runner->loses_writes |= rounds_shows_lost_write(round.attempt, &round.ruling);
    rounds_add(round.result, round.attempt, round.ruling);
}

static int64_t find_longest_command(const struct trace *trace)
{
    int64_t longest = 0;

    TRACE_EACH (task, trace)
        if (task->in_workload && !task->way && request_succeeded(task))
            longest = MAX(longest, request_duration(task));
    for (size_t i = 0; i < trace->aside_count; i++)
        if (!trace->aside[i]->way)
            longest = MAX(longest, request_duration(trace->aside[i]));
    return longest;
}

/* A command that crossed another initiator's function may have been spared. If so, it ends about as
 * soon as the slowest of the last rounds. */
static void await_stragglers(struct rounds_run *run, const struct attempt *attempt)
{
    struct unit *unit = run->runner->unit;
    int64_t patience = MIN(PATIENCE * run->longest_command, unit->settings->timeout);

    if (attempt->end && lacks_status(attempt))
        wait_until(unit, NULL, NULL, trace_time(&attempt->trace, attempt->end) + patience);
}

static void count_oldest(struct rounds_run *run)
{
    await_stragglers(run, run->recent[0].attempt);
    count_round(run, run->recent[0]);
    memmove(run->recent, run->recent + 1, --run->recent_count * sizeof *run->recent);
}

void rounds_count_recent(struct rounds_run *run)
{
    while (run->recent_count)
        count_oldest(run);
}

/* Nothing tells any longer whether that command had been aborted. A new session makes sure that the
 * target waits for none of its data. */
static void note_late_answers(struct unit *unit, struct attempt *attempt)
{
    for (struct nexus *nexus = unit->nexuses; nexus < unit->nexuses + NEXUS_COUNT; nexus++) {
        if (!nexus->link || !nexus->link->has_late_answer)
            continue;
        nexus->stuck = attempt->late_answer = true;
        doubt_raise(&attempt->doubt, DOUBT_EXCUSES,
                    xasprintf("%s got an answer for a command that had been silent for rounds",
                              nexus_name(nexus->link->nexus)));
    }
}

/* Each was taken to be aborted, but it was only slow. */
static void note_stragglers(const struct rounds_run *run, struct attempt *attempt)
{
    note_late_answers(run->runner->unit, attempt);
    attempt->stragglers.count = 0;
    for (size_t i = 0; i < run->recent_count; i++)
        earlier_rounds_find_stragglers(run->recent[i].attempt, &attempt->stragglers);
}

/* A round does not wait long for a command that may have been aborted. So before a unit is accused
 * of anything new, each such command gets the time to show that it was only slow. */
static struct ruling judge_round(const struct rounds_run *run, const struct result *result,
                                 struct attempt *attempt)
{
    struct runner *runner = run->runner;

    note_stragglers(run, attempt);

    struct ruling ruling = judge_attempt(attempt, runner->catalogue);
    if (!rounds_is_news(result, &ruling) || (!run->recent_count && !lacks_status(attempt)))
        return ruling;
    runner->unit->in_clean_up = true;
    wait_lingering(runner->unit, NULL, NULL, wait_short_limit(runner->unit));
    runner->unit->in_clean_up = false;
    note_stragglers(run, attempt);
    ruling_free(&ruling);
    return judge_attempt(attempt, runner->catalogue);
}

/* The set-up and the clean-up get a trace of their own, which is dropped at once. */
static struct attempt *make_attempt(struct rounds_run *run, struct result *result, unsigned number)
{
    struct unit *unit = run->runner->unit;
    struct trace *base_trace = unit->trace;
    struct trace between = {0};
    struct timing timing = tries_timing(unit, result->scenario, number);

    timing.round = number;
    unit_use_trace(unit, &between);

    struct attempt *attempt = attempt_make(run->runner, result, WAY_NONE, timing);
    if (attempt)
        earlier_rounds_lend(&run->earlier, attempt, &between);
    else
        earlier_rounds_forget_blocks(&run->earlier);
    unit_use_trace(unit, base_trace);
    unit_forget(unit, &between);
    trace_clear(&between);
    return attempt;
}

/* Its verdict stands, unless a finding outranks it or it is only the interruption's. */
static void note_failed_set_up(struct rounds_run *run, struct result *result)
{
    struct result failure = *result;

    result->reason = NULL;
    rounds_count_recent(run);
    if (result->attempt_count && (unit_is_interrupted(run->runner->unit) ||
                                  verdict_is_finding(result_ruling(result)->verdict))) {
        result_conclude(result);
        free(failure.reason);
    } else {
        result_decide(result, failure.verdict, failure.reason);
    }
}

static bool refuses_for_a_task(const struct attempt *attempt, const struct ruling *ruling)
{
    if (ruling->verdict != VERDICT_SKIP || !ruling->refused)
        return false;
    TRACE_EACH (request, &attempt->trace)
        if (function_names_task(request->function) && request->answers &&
            response_term(request->code) == TERM_REJECTED)
            return true;
    return false;
}

static bool goes_on(struct series *series, const struct attempt *attempt,
                    const struct ruling *ruling)
{
    if (attempt->trace.stall && !attempt->error)
        return true;
    /* The command may just have ended, so once does not show that the unit lacks the function. */
    if (refuses_for_a_task(attempt, ruling))
        return !series->refusals++ && attempt_did_no_harm(attempt);
    if (ruling->verdict == VERDICT_INCONCLUSIVE)
        return ruling_is_open(ruling) && attempt_did_no_harm(attempt);
    return ruling->verdict != VERDICT_SKIP && attempt_did_no_harm(attempt);
}

static void take_round(struct rounds_run *run, struct series *series, struct attempt *attempt)
{
    struct recent_round round = {series->result, attempt,
                                 judge_round(run, series->result, attempt)};
    bool is_news = rounds_is_news(series->result, &round.ruling);

    run->longest_command = MAX(run->longest_command - run->longest_command / DECAY,
                               find_longest_command(&attempt->trace));
    earlier_rounds_add(&run->earlier, attempt);
    series->is_open = goes_on(series, attempt, &round.ruling);
    if (is_news || !lacks_status(attempt)) {
        count_round(run, round);
        return;
    }
    if (run->recent_count == RECENT_ROUNDS)
        count_oldest(run);
    run->recent[run->recent_count++] = round;
}

static void run_round(struct rounds_run *run, struct series *series)
{
    struct unit *unit = run->runner->unit;
    int64_t start = clock_now();
    struct attempt *attempt = make_attempt(run, series->result, series->begun++);

    if (!attempt) {
        series->is_open = false;
        note_failed_set_up(run, series->result);
    } else if (unit_is_interrupted(unit) && attempt->error && series->begun > 1) {
        unit_forget(unit, &attempt->trace);
        attempt_free(attempt);
    } else {
        take_round(run, series, attempt);
        series->result->rounds.duration += clock_now() - start;
    }
}

void rounds_run(struct rounds_run *run, struct series *series, unsigned count)
{
    run->runner->recurrences.count = 0;
    for (unsigned i = 0; i < count && series->is_open && !unit_is_interrupted(run->runner->unit);
         i++) {
        run_round(run, series);
        if (run->on_round)
            run->on_round(run->context);
    }
}

#include "run/load.h"

#include "judge/rounds.h"
#include "run/variant.h"
#include "util/words.h"

#include <stdlib.h>

enum {
    TURN_ROUNDS = 10,
    WAIT_RARITY = 30, /* a soak repeats a round that waits after this many timeouts */
    /* A variant is given up once fewer than one in this many of its rounds count, */
    LEAST_YIELD = 20,
    /* but not before it has had these. */
    LEAST_ROUNDS = 40,
};

static struct load_progress sum_up(const struct load_run *load)
{
    struct load_progress sum = load->before;

    for (size_t i = 0; i < load->count; i++) {
        const struct rounds *rounds = &load->series[i].result->rounds;

        sum.rounds += rounds->total;
        sum.commands += rounds->commands;
        for (size_t rule = 0; rule < rounds->rule_count; rule++)
            sum.breaches += rounds->rules[rule].breaches;
    }
    sum.elapsed = clock_now() - load->start;
    sum.soak = load->rounds.runner->unit->settings->soak;
    return sum;
}

static void show_progress(void *context)
{
    const struct load_run *load = context;

    if (load->observer && load->observer->progress) {
        struct load_progress progress = sum_up(load);

        load->observer->progress(load->observer->context, &progress);
    }
}

/* Rounds that prove nothing are made up for, and so is a refusal that has left the series open. No
 * quota adds rounds to a scenario that waits, so one of these first ones has to count. */
static bool needs_another_round(const struct result *result)
{
    return ruling_is_open(result_ruling(result)) || result->refused ||
           (result->verdict == VERDICT_PASS && !result->rounds.counted &&
            scenario_waits(result->scenario) && scenario_workload_count(result->scenario));
}

static void run_first_rounds(struct load_run *load, struct series *series)
{
    const struct result *result = series->result;

    rounds_run(&load->rounds, series, (unsigned)result->scenario->rounds);
    rounds_count_recent(&load->rounds);
    while (series->is_open && series->begun < LEAST_ROUNDS && result->attempt_count &&
           needs_another_round(result) && !unit_is_interrupted(load->rounds.runner->unit) &&
           !(scenario_waits(result->scenario) && series->begun > 2)) {
        rounds_run(&load->rounds, series, 1);
        rounds_count_recent(&load->rounds);
    }
    series->ended = clock_now();
}

void load_add(struct load_run *load, struct runner *runner, struct result *result,
              const struct observer *observer)
{
    if (!load->start)
        load->start = clock_now();
    load->observer = observer;
    load->rounds.runner = runner;
    load->rounds.on_round = show_progress;
    load->rounds.context = load;
    load->series = array_grow(load->series, load->count, sizeof *load->series);

    struct series *series = &load->series[load->count++];
    *series = (struct series){.result = result, .is_open = variant_can_run(runner, result)};
    run_first_rounds(load, series);
    /* Any scenario may come next. */
    earlier_rounds_forget_blocks(&load->rounds.earlier);
    if (!result->attempt_count && !result->reason)
        result_decide(result, VERDICT_ERROR, xstrdup(unit_interruption(runner->unit)));
}

static bool is_within(const struct quota *quota, const struct series *series)
{
    return !quota->within || word_matches(quota->within, series->result->scenario->id);
}

/* One breach settles it, and so does the lack of any variant that could add to it. */
static bool is_unmet(const struct load_run *load, const struct quota *quota)
{
    int64_t tries = 0;
    bool can_grow = false;

    for (const struct series *series = load->series; series < load->series + load->count;
         series++) {
        if (!is_within(quota, series))
            continue;

        struct rule_count count = rounds_of_rule(&series->result->rounds, quota->rule);
        if (count.breaches)
            return false;
        tries += count.tries;
        can_grow |= series->is_open && !scenario_waits(series->result->scenario) &&
                    series->begun < LEAST_ROUNDS + LEAST_YIELD * count.tries;
    }
    return can_grow && tries < quota->rounds;
}

static bool is_wanted(const struct load_run *load, const struct series *series)
{
    const struct unit *unit = load->rounds.runner->unit;
    const struct settings *settings = unit->settings;

    if (!series->is_open || unit->lost || unit_is_interrupted(unit))
        return false;
    if (scenario_waits(series->result->scenario))
        return clock_now() - series->ended > WAIT_RARITY * settings->timeout &&
               clock_now() - load->start < settings->soak - settings->timeout;
    for (size_t i = 0; i < settings->quota_count; i++)
        if (is_within(&settings->quotas[i], series) && is_unmet(load, &settings->quotas[i]))
            return true;
    return clock_now() - load->start < settings->soak;
}

void load_complete(struct load_run *load)
{
    for (bool has_run = load->count; has_run;) {
        has_run = false;
        for (size_t i = 0; i < load->count; i++) {
            if (is_wanted(load, &load->series[i])) {
                rounds_run(&load->rounds, &load->series[i],
                           scenario_waits(load->series[i].result->scenario) ? 1 : TURN_ROUNDS);
                load->series[i].ended = clock_now();
                has_run = true;
            }
        }
    }
    if (load->count) {
        rounds_count_recent(&load->rounds);
        load->before = sum_up(load);
    }
    for (size_t i = 0; load->observer && i < load->count; i++)
        load->observer->finished(load->observer->context, load->series[i].result);
    earlier_rounds_free(&load->rounds.earlier);
    load->rounds = (struct rounds_run){0};
    free(load->series);
    load->series = NULL;
    load->count = 0;
}

#include "explore/shrink.h"

#include <sys/param.h>

#define MEASURING_TIME (1 * SECOND)
#define SHRINKING_TIME (60 * SECOND)

enum {
    TRY_MARGIN = 3,
    FEWEST_MEASUREMENTS = 2,
    MOST_MEASUREMENTS = 40,
    SURE_HITS = 5, /* a history that always breaks its rule must not shrink to a race */
    CERTAINTY = 3, /* so many times the mean wait for a breach misses it once in twenty */
};

struct shrinker {
    struct batch *batch;
    const struct symptom *symptom;
    struct history best;
    int tries;
    int hits; /* how often a candidate must break the rule */
    int64_t deadline;
};

static bool breaks(struct batch *batch, const struct history *history, const struct rule *rule)
{
    return round_breaks(batch_run(batch, "title  Shrinking\nwatch\n", history), rule);
}

struct symptom shrink_symptom_of(const struct rule *rule)
{
    return (struct symptom){breaks, rule, MOST_MEASUREMENTS, MEASURING_TIME, SHRINKING_TIME};
}

struct rate shrink_measure(struct batch *batch, const struct history *history,
                           const struct symptom *symptom)
{
    int64_t deadline = clock_now() + symptom->measuring_time;
    struct rate rate = {0};

    while (!batch_is_over(batch) && rate.tries < MOST_MEASUREMENTS &&
           rate.breaches < symptom->enough_breaches &&
           (rate.tries < FEWEST_MEASUREMENTS || clock_now() < deadline)) {
        rate.breaches += symptom->shows(batch, history, symptom->rule);
        rate.tries++;
    }
    return rate;
}

/* How many tries make a breach likely. */
static int tries_needed(struct rate rate)
{
    if (rate.tries && rate.breaches == rate.tries)
        return 1;
    return CERTAINTY * MAX(rate.tries, 1) / MAX(rate.breaches, 1);
}

int shrink_tries_for_file(struct rate rate)
{
    return TRY_MARGIN * tries_needed(rate);
}

static bool try_instead(struct shrinker *shrinker, const struct history *candidate)
{
    int misses = 0;

    for (int hits = 0; hits < shrinker->hits;) {
        if (misses == shrinker->tries || batch_is_over(shrinker->batch) ||
            clock_now() > shrinker->deadline)
            return false;
        if (shrinker->symptom->shows(shrinker->batch, candidate, shrinker->symptom->rule))
            hits++;
        else
            misses++;
    }
    shrinker->best = *candidate;
    return true;
}

/* From the end, since later steps depend on earlier ones. Returns whether any went. */
static bool remove_runs(struct shrinker *shrinker, size_t length)
{
    bool shrank = false;

    for (size_t end = shrinker->best.count; end > 0; end -= MIN(end, length)) {
        struct history candidate =
            history_without(&shrinker->best, end - MIN(end, length), MIN(end, length));

        shrank |= try_instead(shrinker, &candidate);
    }
    return shrank;
}

/* A step that is waited for is easier to read, and leaves less to chance. */
static bool wait_for_steps(struct shrinker *shrinker)
{
    bool changed = false;

    for (size_t i = 0; i < shrinker->best.count; i++) {
        struct history candidate = shrinker->best;

        candidate.steps[i].started = false;
        if (shrinker->best.steps[i].started && candidate.steps[i].kind->started < 100)
            changed |= try_instead(shrinker, &candidate);
    }
    return changed;
}

/* TAS stays, because it decides what the breach looks like. */
static void drop_values(struct shrinker *shrinker)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++) {
        struct history candidate = shrinker->best;
        int value = candidate.variant.value[fact];

        candidate.variant.value[fact] = UNKNOWN;
        if (value != UNKNOWN && fact != FIELD_TAS && !(fact == FIELD_TST && !value))
            try_instead(shrinker, &candidate);
    }
}

static struct shrunk shrink_once(struct shrinker shrinker)
{
    for (size_t length = shrinker.best.count / 2; length > 1; length /= 2)
        remove_runs(&shrinker, length);
    drop_values(&shrinker);
    while (remove_runs(&shrinker, 1) || wait_for_steps(&shrinker))
        continue;
    return (struct shrunk){shrinker.best,
                           shrink_measure(shrinker.batch, &shrinker.best, shrinker.symptom)};
}

struct shrunk shrink_history(struct batch *batch, const struct history *history,
                             const struct symptom *symptom)
{
    struct rate rate = shrink_measure(batch, history, symptom);
    struct shrinker shrinker = {batch,
                                symptom,
                                *history,
                                tries_needed(rate),
                                rate.breaches == MOST_MEASUREMENTS ? SURE_HITS : 1,
                                clock_now() + symptom->shrinking_time};

    if (!rate.breaches && rate.tries <= FEWEST_MEASUREMENTS)
        return (struct shrunk){*history, shrink_measure(batch, history, symptom)};

    struct shrunk shrunk = shrink_once(shrinker);
    if (shrunk.rate.breaches || !rate.breaches || clock_now() > shrinker.deadline)
        return shrunk;
    /* One lucky hit has removed a step without which the race is too rare to see. */
    shrinker.hits = SURE_HITS;
    return shrink_once(shrinker);
}

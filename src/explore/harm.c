#include "explore/harm.h"

#include "explore/finding.h"

#include <stdlib.h>
#include <string.h>

#define SEARCHING_TIME (30 * SECOND)

enum {
    SEARCHING_PASSES = 50,
};

/* How many of each are reported. */
static const unsigned limits[HARM_COUNT] = {[HARM_PASSING] = 1, [HARM_WEDGE] = 3, [HARM_DEATH] = 3};

static const char *const words[HARM_COUNT] = {
    [HARM_PASSING] = "an error", [HARM_WEDGE] = "a wedge", [HARM_DEATH] = "a death"};

static void add_earlier(struct finding *finding, char *file)
{
    finding->earlier = array_grow(finding->earlier, finding->earlier_count, sizeof file);
    finding->earlier[finding->earlier_count++] = file;
}

/* The names sort in the order in which the histories ran, which is how a run takes them. */
static void write_recent(struct explorer *explorer, const struct harm_record *record,
                         struct finding *finding)
{
    const struct recent_histories *recent = &record->recent;
    char *head = xasprintf("title  The last history before %s\nwatch\n", words[record->harm]);

    finding_write(explorer, finding, "error", head, recent->entries[recent->count - 1].text);
    free(head);
    for (size_t i = 0; i + 1 < recent->count; i++) {
        char *name = xasprintf("before-%s-%c", strchr(finding->id, '/') + 1, 'a' + (int)i);
        struct finding earlier = {0};

        head = xasprintf("title  History %zu of the last %zu before %s\nwatch\n", i + 1,
                         recent->count, words[record->harm]);
        finding_write(explorer, &earlier, name, head, recent->entries[i].text);
        if (!earlier.failure)
            add_earlier(finding, xstrdup(earlier.file));
        else if (!finding->failure)
            finding->failure = xstrdup(earlier.failure);
        finding_free(&earlier);
        free(head);
        free(name);
    }
}

/* Leaves the unit working again, if that can be done. */
static bool kills(struct batch *batch, const struct history *history, const struct rule *rule)
{
    (void)rule;
    return batch_risk(batch, "title  Shrinking\nwatch\n", history, true) != NULL;
}

static const struct symptom death = {.shows = kills,
                                     .enough_breaches = 3,
                                     .measuring_time = 20 * SECOND,
                                     .shrinking_time = 600 * SECOND};

/* The last history is tried first, and then all in their order, since one may prepare another. */
static const struct history *find_killer(struct batch *batch, const struct recent_histories *recent)
{
    int64_t deadline = clock_now() + SEARCHING_TIME;

    for (size_t i = recent->count - 1; i < SEARCHING_PASSES * recent->count; i++) {
        const struct history *history = &recent->entries[i % recent->count].history;

        if (batch_is_over(batch) || clock_now() > deadline)
            break;
        if (history->count && kills(batch, history, NULL))
            return history;
    }
    return NULL;
}

/* The evidence comes from the very text that is written, run with the whole timeout. A rule that
 * breaks ends its tries, so it may have to be run again. */
static struct round *prove(struct batch *batch, const char *head, const struct history *history,
                           struct rate rate)
{
    int64_t deadline = clock_now() + SEARCHING_TIME;
    struct round *proof = NULL;

    for (int left = shrink_tries_for_file(rate);
         left > 0 && !proof && !batch_is_over(batch) && clock_now() < deadline; left--)
        proof = batch_risk(batch, head, history, false);
    return proof;
}

static struct round *shrink(struct explorer *explorer, const struct recent_histories *recent,
                            struct finding *finding)
{
    struct batch *batch = &explorer->batch;
    const struct history *killer = find_killer(batch, recent);

    if (!killer)
        return NULL;

    struct shrunk small = shrink_history(batch, killer, &death);
    struct rate rate = small.rate;
    char *head = xasprintf("# The unit failed in %d of %d further tries.\n"
                           "title  A history after which the unit has failed\nwatch\ntries  %d\n",
                           rate.breaches, rate.tries, shrink_tries_for_file(rate));
    struct round *proof = rate.breaches ? prove(batch, head, &small.history, rate) : NULL;

    if (proof) {
        char *name = xasprintf("%s-shrunk", strchr(finding->id, '/') + 1);

        add_earlier(finding, xstrdup(finding->file));
        finding_write(explorer, finding, name, head, proof->text);
        finding->rate = rate;
        free(name);
    }
    free(head);
    return proof;
}

/* The trace of the last history that reached the unit says more than a login that failed. */
static struct round *choose_evidence(const struct harm_record *record)
{
    struct round *last = record->last_attempted;

    if (last && !last->adopted && last->result.verdict != VERDICT_FAIL)
        return last;
    return record->check;
}

static void report(struct explorer *explorer, struct round *round, struct finding finding,
                   const char *reason)
{
    struct result *result = &round->result;
    struct attempt *last =
        result->attempt_count ? result->attempts[result->attempt_count - 1] : NULL;

    /* In the attempt, it outlasts any revision. */
    if (last && !last->error) {
        last->error = xstrdup(reason);
        result_revise(result, &explorer->batch.campaign->library->catalogue);
    }
    if (result->verdict < VERDICT_ERROR || !last)
        result_decide(result, VERDICT_ERROR, xstrdup(reason));
    finding_adopt(explorer, round, finding);
}

void harm_pursue(struct explorer *explorer)
{
    struct batch *batch = &explorer->batch;
    struct harm_record record = batch->worst;

    batch->worst = (struct harm_record){0};
    if (record.recent.count && explorer->harm_counts[record.harm]++ < limits[record.harm]) {
        struct finding finding = {.harm = record.harm};
        struct round *proof = NULL;

        write_recent(explorer, &record, &finding);
        if (record.harm > HARM_PASSING && health_can_cycle_power(batch->campaign) &&
            (!batch->cause_of_death || batch_revive(batch)))
            proof = shrink(explorer, &record.recent, &finding);
        if (proof)
            report(explorer, proof, finding, proof->failure);
        else
            report(explorer, choose_evidence(&record), finding, record.reason);
    }
    harm_record_free(&record);
}

bool harm_ends_hunt(const struct explorer *explorer)
{
    return explorer->harm_counts[HARM_DEATH] >= limits[HARM_DEATH];
}

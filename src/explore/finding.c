#include "explore/finding.h"

#include <stdlib.h>
#include <string.h>

bool finding_is_known(const struct explorer *explorer, const struct rule *rule)
{
    for (size_t i = 0; i < explorer->finding_count; i++)
        if (explorer->findings[i].rule == rule)
            return true;
    return false;
}

static void insert_result(struct explorer *explorer, size_t place, struct result result)
{
    struct campaign *campaign = explorer->batch.campaign;
    size_t count = campaign->result_count++;

    campaign->results = array_grow(campaign->results, count, sizeof result);
    memmove(campaign->results + place + 1, campaign->results + place,
            (count - place) * sizeof result);
    campaign->results[place] = result;
    campaign->planned_count = campaign->result_count;
    if (explorer->observer)
        explorer->observer->finished(explorer->observer->context, &campaign->results[place]);
}

void finding_add_result(struct explorer *explorer, struct result result)
{
    insert_result(explorer, explorer->batch.campaign->result_count, result);
}

void finding_write(const struct explorer *explorer, struct finding *finding, const char *name,
                   const char *head, const char *text)
{
    struct scenario scenario;
    char *whole = xasprintf("# From tmfcheck explore --seed %ld, history %ld.\n%s%s",
                            explorer->plan.seed, explorer->rounds, head, text);

    free(finding->file);
    free(finding->id);

    char *failure =
        findings_folder_put(explorer->folder, name, whole, &finding->file, &finding->id);
    if (finding->failure)
        free(failure);
    else
        finding->failure = failure;
    free(scenario_parse(&scenario, finding->id, finding->file, whole,
                        &explorer->batch.campaign->library->catalogue));
    finding->step_count = scenario.step_count;
    scenario_free(&scenario);
    free(whole);
}

void finding_adopt(struct explorer *explorer, struct round *round, struct finding finding)
{
    size_t place = explorer->finding_count++;

    finding.scenario = round->scenario;
    free(round->scenario->id);
    round->scenario->id = xstrdup(finding.id);
    round->adopted = true;
    explorer->findings = array_grow(explorer->findings, place, sizeof finding);
    for (; place && explorer->findings[place - 1].harm < finding.harm; place--)
        explorer->findings[place] = explorer->findings[place - 1];
    explorer->findings[place] = finding;
    insert_result(explorer, place, round->result);
}

void finding_free(struct finding *finding)
{
    if (finding->scenario)
        scenario_free(finding->scenario);
    free(finding->scenario);
    for (size_t i = 0; i < finding->earlier_count; i++)
        free(finding->earlier[i]);
    free(finding->earlier);
    free(finding->id);
    free(finding->file);
    free(finding->failure);
}

static char *write_head(const struct rule *rule, struct rate rate)
{
    return xasprintf("# It broke the rule in %d of %d further tries.\n"
                     "title  A history that has broken %s\nwatch  %s\ntries  %d\n",
                     rate.breaches, rate.tries, rule->id, rule->id, shrink_tries_for_file(rate));
}

/* The evidence comes from the very text that is written, run with the whole timeout. */
static struct round *prove(struct batch *batch, const struct history *history,
                           const struct rule *rule, struct rate rate)
{
    char *head = write_head(rule, rate);

    batch->hasty = false;
    batch->campaign->runner.overdue.task_aborted = false;

    struct round *round = batch_is_over(batch) ? NULL : batch_run(batch, head, history);
    free(head);
    return round && batch_confirms(batch, round, rule) ? round : NULL;
}

static void record(struct explorer *explorer, struct round *proof, const struct rule *rule,
                   struct rate rate)
{
    struct finding finding = {.rule = rule, .rate = rate};
    char *head = write_head(rule, rate);

    finding_write(explorer, &finding, rule->id, head, proof->text);
    finding_adopt(explorer, proof, finding);
    free(head);
}

/* A trial is as short as it can be. */
static void pursue_trial(struct explorer *explorer, struct round *round, const struct rule *rule)
{
    struct rate rate = {.tries = 1};

    rate.breaches = round_breaks(batch_try(&explorer->batch, round->text), rule);
    if (!round->adopted)
        record(explorer, round, rule, rate);
}

static void pursue_history(struct explorer *explorer, struct round *round, const struct rule *rule)
{
    struct batch *batch = &explorer->batch;
    struct symptom symptom = shrink_symptom_of(rule);
    bool was_hasty = batch->hasty;
    bool stands = !round->adopted && batch_confirms(batch, round, rule);
    struct round *proof = NULL;
    struct rate rate = {0};

    batch->hasty = true;
    if (round_breaks(round, rule)) {
        struct shrunk small = shrink_history(batch, &round->history, &symptom);

        rate = small.rate;
        proof = rate.breaches ? prove(batch, &small.history, rule, rate) : NULL;
    }
    if (!proof && stands) {
        batch->hasty = true;
        rate = shrink_measure(batch, &round->history, &symptom);
        proof = round;
    }
    /* Once that is on record, the whole timeout would prove nothing new. */
    batch->hasty = was_hasty || (proof && round_gave_up(proof));
    if (proof)
        record(explorer, proof, rule, rate);
    else
        explorer->unconfirmed++;
}

void finding_pursue(struct explorer *explorer, struct round *round, const struct rule *rule)
{
    if (round->history.count)
        pursue_history(explorer, round, rule);
    else
        pursue_trial(explorer, round, rule);
}

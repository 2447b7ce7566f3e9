#include "judge/monitors/monitors.h"

#include "judge/monitors/tally.h"

#include <string.h>

static const char *const watch_names[WATCH_COUNT] = {
#define WATCH(constant, name) [constant] = (name),
#include "judge/monitors/watches.def"
#undef WATCH
};

static watcher *const watchers[] = {
    watch_status,      watch_response,        watch_outcome, watch_query, watch_reservations,
    watch_medium,      watch_owed_attentions, watch_report,  watch_quiet, watch_changes,
    watch_present_aca, watch_absent_aca,      watch_preempts};

/* A warning hides no failure, unless it explains it: a unit that keeps no queue of unit attentions
 * may have dropped what it owes. */
static bool outranks_warning(const struct judgement *judgement, const struct rule *rule)
{
    const struct ruling *ruling = &judgement->ruling;

    for (size_t i = 0; i < ruling->check_count; i++)
        if (ruling->checks[i].verdict == VERDICT_WARN &&
            rule_has(ruling->checks[i].rule, RULE_EXPLAINS_LOSSES))
            return false;
    return rule_level(rule, &judgement->attempt->facts) == LEVEL_SHALL;
}

static bool has_broken_fate(const struct judgement *judgement)
{
    TRACE_EACH (task, &judgement->attempt->trace)
        if (judgement->fates[task->index].breaks)
            return true;
    return false;
}

/* Whether a breach is left out, so that one fault reads as one. Most monitors reason from legal
 * behaviour, which an earlier breach has undermined. */
static bool defers(const struct judgement *judgement, const struct rule *rule)
{
    const struct check *earlier = ruling_find_check(&judgement->ruling, rule);

    if (judgement->attempt->scenario->rounds && rule_has(rule, RULE_OF_THE_MEDIUM))
        return earlier && verdict_is_finding(earlier->verdict);
    if (rule_has(rule, RULE_STANDS_ALONE) ||
        (judgement->ruling.verdict == VERDICT_WARN && outranks_warning(judgement, rule)))
        return false;
    return rule_has(rule, RULE_YIELDS_TO_OUTCOME) ? has_broken_fate(judgement)
                                                  : judgement->ruling.verdict >= VERDICT_WARN;
}

/* The first rule that names the watch, or NULL. */
static const struct rule *find_rule(const struct catalogue *catalogue, enum watch watch)
{
    for (size_t i = 0; i < catalogue->count; i++)
        if (catalogue->rules[i]->monitor &&
            strcmp(catalogue->rules[i]->monitor, watch_names[watch]) == 0)
            return catalogue->rules[i];
    return NULL;
}

static void report_tally(struct judgement *judgement, enum watch watch, struct tally *tally)
{
    bool broken = tally->observation.outcome == OUTCOME_BROKEN;

    bool is_unclear = tally->observation.outcome == OUTCOME_UNCLEAR;

    judgement->ruling.doubts_medium |= is_unclear;
    if (!broken && !is_unclear && (!tally->kept || tally->observation.outcome == OUTCOME_REFERRED))
        return;

    const struct rule *rule = find_rule(judgement->catalogue, watch);
    if ((broken && defers(judgement, rule)) ||
        conditions_unmet(&rule->binds, &judgement->attempt->facts))
        return;
    if (!broken && !is_unclear)
        buffer_printf(&tally->observation.observed, "so it was, for %zu request%s", tally->kept,
                      tally->kept > 1 ? "s" : "");
    judgement_add_check(judgement, rule, 0, rule->expected, &tally->observation);
}

void judge_monitors(struct judgement *judgement)
{
    struct tallies tallies = {.fates = judgement->fates,
                              .attempt = judgement->attempt,
                              .trace = &judgement->attempt->trace};

    TRACE_EACH (request, tallies.trace)
        tallies.has_naca |= command_has_naca(&request->command);
    for (size_t i = 0; i < COUNT_OF(watchers); i++)
        TRACE_EACH (request, tallies.trace)
            watchers[i](&tallies, request);
    watch_connections(&tallies);
    for (size_t i = 0; i < tallies.trace->aside_count; i++)
        watch_status(&tallies, tallies.trace->aside[i]);
    if (tallies.attempt->scratch.blocks)
        watch_resources(&tallies);
    if (tallies.attempt->scratch.blocks &&
        !scenario_any_step(tallies.attempt->scenario, step_hides_writes))
        watch_block_history(&tallies);
    for (enum watch watch = 0; watch < WATCH_COUNT; watch++) {
        if (watch != WATCH_NONE)
            report_tally(judgement, watch, &tallies.of[watch]);
        buffer_free(&tallies.of[watch].observation.observed);
    }
}

static bool has_own_watch(const struct catalogue *catalogue, const struct rule *rule)
{
    for (enum watch watch = WATCH_NONE + 1; watch < WATCH_COUNT; watch++)
        if (strcmp(rule->monitor, watch_names[watch]) == 0)
            return find_rule(catalogue, watch) == rule;
    return false;
}

char *judge_check_catalogue(const struct catalogue *catalogue)
{
    for (enum watch watch = WATCH_NONE + 1; watch < WATCH_COUNT; watch++)
        if (!find_rule(catalogue, watch))
            return xasprintf(
                "the installed rules lack that of the monitor %s; install tmfcheck again",
                watch_names[watch]);
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct rule *rule = catalogue->rules[i];

        if (rule->monitor && !has_own_watch(catalogue, rule))
            return xasprintf("rule %s names the monitor %s, but the monitors check only built-in "
                             "rules; cite it in a step instead",
                             rule->id, rule->monitor);
    }
    return NULL;
}

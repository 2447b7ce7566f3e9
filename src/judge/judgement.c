#include "judge/judgement.h"

#include "judge/strays.h"
#include "trace/describe.h"

#include <stdlib.h>

static enum verdict verdict_of(const struct judgement *judgement, const struct rule *rule,
                               enum outcome outcome)
{
    const struct facts *facts = &judgement->attempt->facts;

    if (outcome == OUTCOME_MET)
        return VERDICT_PASS;
    if (outcome == OUTCOME_UNSUPPORTED || outcome == OUTCOME_DEPENDS ||
        conditions_unmet(&rule->binds, facts))
        return VERDICT_SKIP;
    if (outcome != OUTCOME_BROKEN)
        return VERDICT_INCONCLUSIVE;
    return rule_level(rule, facts) == LEVEL_SHALL ? VERDICT_FAIL : VERDICT_WARN;
}

/* A round has so many commands that some units give a stray answer in each. */
static bool stands_despite_stray(const struct judgement *judgement, const struct rule *rule)
{
    if (!judgement->attempt->scenario->rounds || !rule_has(rule, RULE_OF_THE_MEDIUM))
        return rule_has(rule, RULE_DESPITE_STRAYS);
    TRACE_EACH (report, &judgement->attempt->trace)
        if (strays_reports_own_reset(report))
            return false;
    return true;
}

/* Why the observation cannot be taken as it is, or NULL. */
static const char *find_doubt(const struct judgement *judgement, const struct rule *rule,
                              const struct observation *observation)
{
    const struct doubt *of_host = &judgement->attempt->doubt;
    bool is_broken = observation->outcome == OUTCOME_BROKEN;
    const struct trace *trace = &judgement->attempt->trace;
    bool stands = is_broken && stands_despite_stray(judgement, rule);

    if (judgement->stray && !stands)
        return judgement->stray;
    if (trace->stall && !stands &&
        !(is_broken && moment_before(observation->evidence, trace->stall)))
        return trace->events[trace->stall - 1].text;
    return of_host->kind >= DOUBT_SPOILS || is_broken ? of_host->reason : NULL;
}

static void apply_doubt(const struct judgement *judgement, const struct rule *rule,
                        struct observation *observation)
{
    const char *doubt = find_doubt(judgement, rule, observation);

    if (!doubt || (observation->outcome != OUTCOME_BROKEN && observation->outcome != OUTCOME_MET))
        return;
    observation->outcome = OUTCOME_UNCLEAR;
    buffer_printf(&observation->observed, ", but %s", doubt);
}

void judgement_add_check(struct judgement *judgement, const struct rule *rule, int line,
                         const char *expected, struct observation *observation)
{
    apply_doubt(judgement, rule, observation);
    /* What a host lets through can show a breach of such a rule, but its absence shows nothing. */
    if (rule_hidden(rule, &judgement->attempt->facts) && observation->outcome != OUTCOME_BROKEN) {
        buffer_free(&observation->observed);
        return;
    }

    struct ruling *ruling = &judgement->ruling;
    const struct facts *facts = &judgement->attempt->facts;
    const struct condition *unmet = conditions_unmet(&rule->binds, facts);
    struct check check = {.rule = rule,
                          .verdict = verdict_of(judgement, rule, observation->outcome),
                          .line = line,
                          .expected = xstrdup(expected),
                          .observed = buffer_take(&observation->observed),
                          .evidence = observation->evidence,
                          .block = observation->block};

    ruling->checks = array_grow(ruling->checks, ruling->check_count, sizeof *ruling->checks);
    ruling->checks[ruling->check_count++] = check;
    if (verdict_is_finding(check.verdict)) {
        judgement_raise(judgement, check.verdict, xasprintf("%s: %s", rule->id, check.observed));
    } else if (check.verdict == VERDICT_SKIP && unmet) {
        char *explanation = condition_explain(unmet, facts);

        judgement_raise(judgement, VERDICT_SKIP,
                        xasprintf("%s binds only %s", rule->id, explanation));
        free(explanation);
    } else if (observation->outcome == OUTCOME_DEPENDS) {
        judgement_skip(judgement, SKIP_DEPENDS, xstrdup(check.observed));
    } else if (check.verdict != VERDICT_PASS) {
        judgement_raise(judgement, check.verdict, xstrdup(check.observed));
    }
}

void judgement_raise(struct judgement *judgement, enum verdict verdict, char *reason)
{
    struct ruling *ruling = &judgement->ruling;

    if (verdict <= ruling->verdict) {
        free(reason);
        return;
    }
    free(ruling->reason);
    ruling->verdict = verdict;
    ruling->reason = reason;
}

void judgement_skip(struct judgement *judgement, enum skip_class class, char *reason)
{
    if (judgement->ruling.verdict < VERDICT_SKIP)
        judgement->ruling.skip_class = class;
    judgement_raise(judgement, VERDICT_SKIP, reason);
}

struct observation observation_about(enum outcome outcome, const struct request *request)
{
    struct observation observation = {.outcome = outcome, .evidence = request->at[EVENT_ANSWER]};

    if (!observation.evidence)
        observation.evidence = request->at[EVENT_ABANDONED];
    describe_exchange(&observation.observed, request);
    return observation;
}

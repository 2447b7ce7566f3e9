#include "judge/judge.h"

#include "judge/judgement.h"
#include "judge/monitors/monitors.h"
#include "judge/round_doubts.h"
#include "judge/steps/steps.h"
#include "judge/strays.h"
#include "trace/describe.h"

#include <stdlib.h>

static bool cites_rule(const struct step *step)
{
    return step->rule;
}

static bool anything_was_judged(const struct judgement *judgement)
{
    const struct attempt *attempt = judgement->attempt;

    for (size_t i = 0; i < judgement->ruling.check_count; i++)
        if (!judgement->ruling.checks[i].rule->underlies || scenario_is_basic(attempt->scenario))
            return true;
    if (scenario_any_step(attempt->scenario, cites_rule))
        return false;
    for (size_t i = 0; i < attempt->scenario->step_count; i++)
        if (attempt->records[i].progress == STEP_DONE &&
            attempt->scenario->steps[i].expectation.subject != SUBJECT_NONE)
            return true;
    return false;
}

static void note_lack_of_checks(struct judgement *judgement)
{
    if (judgement->attempt->scenario->watches || anything_was_judged(judgement))
        return;
    judgement->lacks_proof |= judgement->has_moot_step;
    if (judgement->has_moot_step)
        judgement_raise(judgement, VERDICT_INCONCLUSIVE,
                        xstrdup("no command was seen to be aborted as its rule demands"));
    else
        judgement_raise(judgement, VERDICT_SKIP,
                        xstrdup("none of its checks applies to this unit"));
}

static void note_unseen_rule(struct judgement *judgement)
{
    const struct rule *rule = judgement->attempt->scenario->watched;

    if (!rule || ruling_find_check(&judgement->ruling, rule) ||
        judgement->ruling.verdict == VERDICT_SKIP)
        return;
    judgement->lacks_proof = true;
    judgement_raise(judgement, VERDICT_INCONCLUSIVE,
                    xasprintf("no monitor saw %s put to the test", rule->id));
}

/* The monitors judge any trace, but only a scenario that asks for that rests its pass on them. */
static void note_lack_of_rule(struct judgement *judgement)
{
    const struct scenario *scenario = judgement->attempt->scenario;

    if (scenario_any_step(scenario, cites_rule) || judgement->ruling.verdict != VERDICT_PASS)
        return;
    if (!scenario->watches)
        judgement_raise(
            judgement, VERDICT_INCONCLUSIVE,
            xstrdup("it checks no rule; name one in brackets after a step, or add a watch line"));
    else if (!judgement->ruling.check_count)
        judgement_raise(judgement, VERDICT_INCONCLUSIVE,
                        xstrdup("no monitor saw a rule put to the test"));
}

/* When pings go unanswered too, the silence may be the network's. */
static void note_deafness(struct judgement *judgement)
{
    const struct request *request = attempt_find_unheard(judgement->attempt);
    struct buffer text = {0};

    if (!request || judgement->attempt->frozen)
        return;
    describe_exchange(&text, request);
    buffer_printf(&text, ", and its connection answered no ping either");
    judgement_raise(judgement, VERDICT_ERROR, buffer_take(&text));
}

/* The one place that says what an attempt is worth. A finding has withstood every doubt. */
static enum disposition dispose(const struct judgement *judgement, const struct request *stray)
{
    const struct attempt *attempt = judgement->attempt;
    enum verdict verdict = judgement->ruling.verdict;

    if (verdict_is_finding(verdict) || (judgement->ruling.doubts_medium && !stray))
        return DISPOSITION_COUNTS;
    if (verdict == VERDICT_INCONCLUSIVE &&
        (attempt->trace.stall || attempt->doubt.kind == DOUBT_PASSES ||
         (stray && !strays_recurs(attempt, stray))))
        return DISPOSITION_ACCIDENT;
    if (stray || attempt->trace.stall || attempt->doubt.kind >= DOUBT_SPOILS)
        return DISPOSITION_SPOILT;
    return verdict == VERDICT_INCONCLUSIVE && judgement->lacks_proof ? DISPOSITION_UNPROVED
                                                                     : DISPOSITION_COUNTS;
}

/* `stray` is the answer that has spoilt the attempt by its `effect`, or NULL. */
static struct ruling judge_trace(const struct attempt *attempt, const struct catalogue *catalogue,
                                 const struct request *stray, const char *effect)
{
    struct judgement judgement = {
        .attempt = attempt, .catalogue = catalogue, .fates = fates_find(attempt)};
    struct buffer text = {0};

    if (attempt->trace.stall)
        judgement_raise(&judgement, VERDICT_INCONCLUSIVE,
                        xstrdup(attempt->trace.events[attempt->trace.stall - 1].text));
    if (stray) {
        describe_exchange(&text, stray);
        buffer_printf(&text, ", which %s", effect);
        judgement.stray = buffer_text(&text);
        judgement_raise(&judgement, VERDICT_INCONCLUSIVE, xstrdup(judgement.stray));
    } else if (attempt->doubt.kind >= DOUBT_SPOILS) {
        judgement_raise(&judgement, VERDICT_INCONCLUSIVE, xstrdup(attempt->doubt.reason));
    }
    judge_steps(&judgement);
    note_lack_of_checks(&judgement);
    judge_monitors(&judgement);
    note_unseen_rule(&judgement);
    note_lack_of_rule(&judgement);
    if (attempt->error)
        judgement_raise(&judgement, VERDICT_ERROR, xstrdup(attempt->error));
    if (attempt->doubt.kind != DOUBT_LINK_LOST && !attempt->trace.stall)
        note_deafness(&judgement);
    judgement.ruling.disposition = dispose(&judgement, stray);
    judgement.ruling.last_event = attempt->trace.event_count;
    free(judgement.fates);
    buffer_free(&text);
    return judgement.ruling;
}

/* A stray that was just sent again leaves a finding as it is. A unit attention does not: it may
 * have taken the place of another. And any stray may be why there is no proof. */
static struct ruling judge_with_strays(const struct attempt *attempt,
                                       const struct catalogue *catalogue)
{
    const struct request *stray = strays_find_side_effect(attempt);

    if (stray)
        return judge_trace(attempt, catalogue, stray,
                           "may have aborted commands, or begun or ended an ACA");
    if ((stray = strays_find_substitute(attempt)))
        return judge_trace(attempt, catalogue, stray,
                           "leaves open what the command would have done");

    struct ruling ruling = judge_trace(attempt, catalogue, NULL, NULL);
    bool is_finding = verdict_is_finding(ruling.verdict);

    if ((!is_finding && (ruling.verdict != VERDICT_INCONCLUSIVE || ruling.doubts_medium)) ||
        !(stray = strays_find_any(attempt, is_finding)))
        return ruling;
    ruling_free(&ruling);
    return judge_trace(attempt, catalogue, stray, "may have changed the course of the attempt");
}

struct ruling judge_attempt(const struct attempt *attempt, const struct catalogue *catalogue)
{
    struct ruling ruling = judge_with_strays(attempt, catalogue);
    char *doubt = ruling.verdict <= VERDICT_INCONCLUSIVE ? round_doubts_find(attempt) : NULL;

    if (doubt) {
        free(ruling.reason);
        ruling.verdict = VERDICT_INCONCLUSIVE;
        ruling.reason = doubt;
        ruling.disposition = DISPOSITION_COUNTS;
    } else if (ruling_is_open(&ruling) && round_doubts_ends_rounds(attempt)) {
        ruling.disposition = DISPOSITION_COUNTS;
    }
    return ruling;
}

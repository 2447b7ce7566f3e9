#include "judge/steps/steps.h"

#include "judge/steps/later_steps.h"
#include "judge/steps/subjects.h"

#include <string.h>

static struct observation (*const judges[])(struct judgement *, size_t) = {
    [SUBJECT_STATUS] = judge_status,
    [SUBJECT_RESPONSE] = judge_response,
    [SUBJECT_OUTCOME] = judge_outcome,
    [SUBJECT_ATTENTION] = judge_attention,
    [SUBJECT_MEDIUM] = judge_medium,
    [SUBJECT_KEYS] = judge_keys,
    [SUBJECT_RESERVATION] = judge_reservation,
    [SUBJECT_FULL_STATUS] = judge_full_status,
    [SUBJECT_CAPABILITIES] = judge_capabilities,
    [SUBJECT_MODE] = judge_mode,
    [SUBJECT_SETTING] = judge_setting,
    [SUBJECT_ORDER] = judge_order,
    [SUBJECT_CONNECTION] = judge_connection,
    [SUBJECT_DATA] = judge_data,
    [SUBJECT_SENSE] = judge_sense,
    [SUBJECT_DRAIN] = judge_drain,
};

/* A step with no rule is only set-up, so it can accuse nobody. */
static void note_unmet_setup(struct judgement *judgement, const struct step *step,
                             struct observation *observation)
{
    const char *observed = buffer_text(&observation->observed);

    if (observation->outcome == OUTCOME_BROKEN)
        judgement_raise(judgement, VERDICT_INCONCLUSIVE,
                        xasprintf("line %d, which cites no rule, expects %s, but %s", step->line,
                                  step->expectation.text, observed));
    else if (observation->outcome == OUTCOME_UNSUPPORTED)
        judgement_raise(judgement, VERDICT_SKIP, xstrdup(observed));
    else if (observation->outcome == OUTCOME_DEPENDS)
        judgement_skip(judgement, SKIP_DEPENDS, xstrdup(observed));
    else if (observation->outcome != OUTCOME_MET)
        judgement_raise(judgement, VERDICT_INCONCLUSIVE, xstrdup(observed));
}

/* Whether the step is judged by the unit's answer to what it sends. */
static bool is_answered(const struct step *step)
{
    const struct expectation *expected = &step->expectation;

    return !step_observes(step) && !expectation_has(expected, TERM_AS_REPORTED) &&
           (expected->subject == SUBJECT_STATUS || expected->subject == SUBJECT_RESPONSE);
}

/* Returns whether the steps after this one can still be trusted. */
static bool judge_expectation(struct judgement *judgement, size_t index)
{
    const struct step *step = &judgement->attempt->scenario->steps[index];
    struct observation observation = judges[step->expectation.subject](judgement, index);

    if (observation.outcome == OUTCOME_MOOT) {
        judgement->has_moot_step |= step->rule != NULL;
        buffer_free(&observation.observed);
        return true;
    }
    if (step->within)
        judge_time(judgement->attempt, index, &observation);

    bool goes_on =
        observation.outcome == OUTCOME_MET ||
        (observation.outcome == OUTCOME_BROKEN && later_steps_are_valid(judgement->attempt, index));

    judgement->lacks_proof |= observation.outcome == OUTCOME_UNPROVED;
    if (observation.outcome == OUTCOME_UNSUPPORTED && is_answered(step))
        judgement->ruling.refused = step_feature(step);
    if (step->rule && observation.outcome != OUTCOME_REFERRED)
        judgement_add_check(judgement, step->rule, step->line, step->expectation.text,
                            &observation);
    else
        note_unmet_setup(judgement, step, &observation);
    buffer_free(&observation.observed);
    return goes_on;
}

static bool is_idle(const struct scenario *scenario, int nexus)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (scenario->steps[i].nexus == nexus &&
            (scenario->steps[i].verb == VERB_HOLD || step_loads(&scenario->steps[i])))
            return false;
    return nexus != scenario->lead;
}

/* Whether another bystander takes the same step. */
static bool has_stand_in(const struct attempt *attempt, const struct step *step)
{
    for (size_t i = 0; i < attempt->scenario->step_count; i++) {
        const struct step *other = &attempt->scenario->steps[i];

        if (other->line == step->line && is_idle(attempt->scenario, other->nexus) &&
            !(attempt->absent & NEXUS_BIT(other->nexus)))
            return true;
    }
    return false;
}

static bool cites_own_suite(const struct scenario *scenario, const struct step *step)
{
    size_t length = strcspn(scenario->id, "/");

    return step->rule && strncmp(step->rule->id, scenario->id, length) == 0 &&
           step->rule->id[length] == '.';
}

/* A check of another suite's rule, in a scenario that is about those of its own. */
static bool is_side_check(const struct scenario *scenario, const struct step *step)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (cites_own_suite(scenario, &scenario->steps[i]))
            return !cites_own_suite(scenario, step);
    return false;
}

/* With too few initiators a scenario can still fail, but must not pass what it did not see. */
static void note_absence(struct judgement *judgement, const struct step *step)
{
    const struct attempt *attempt = judgement->attempt;

    if (!(attempt->absent & NEXUS_BIT(step->nexus)) || !step->rule ||
        conditions_unmet(&step->conditions, &attempt->facts) || has_stand_in(attempt, step) ||
        is_side_check(attempt->scenario, step))
        return;
    if (attempt->absence)
        judgement_skip(judgement, SKIP_TRANSPORT, xstrdup(attempt->absence));
    else
        judgement_skip(judgement, SKIP_OPTION,
                       xasprintf("needs a path for initiator %s, to check %s",
                                 nexus_name(step->nexus), step->rule->id));
}

static bool judge_step(struct judgement *judgement, size_t index)
{
    const struct step *step = &judgement->attempt->scenario->steps[index];
    const struct record *record = &judgement->attempt->records[index];

    switch (record->progress) {
    case STEP_LEFT_OUT:
        note_absence(judgement, step);
        return true;
    case STEP_DONE:
        return step->expectation.subject == SUBJECT_NONE || judge_expectation(judgement, index);
    case STEP_UNSUPPORTED:
        judgement_raise(judgement, VERDICT_SKIP, xstrdup(record->reason));
        return false;
    case STEP_NOT_POSSIBLE:
        judgement->lacks_proof |= step->verb == VERB_HOLD;
        judgement_raise(judgement, VERDICT_INCONCLUSIVE, xstrdup(record->reason));
        return false;
    default:
        judgement_raise(judgement, VERDICT_INCONCLUSIVE,
                        xasprintf("line %d was not reached", step->line));
        return false;
    }
}

/* Judging what follows a failure would turn one fault into many, and what follows a situation that
 * did not arise cannot be trusted. The other initiators on the same line are still judged. */
void judge_steps(struct judgement *judgement)
{
    const struct scenario *scenario = judgement->attempt->scenario;
    int last_line = 0;

    for (size_t i = 0; i < scenario->step_count; i++) {
        if (last_line && scenario->steps[i].line != last_line)
            break;
        if (!judge_step(judgement, i))
            last_line = scenario->steps[i].line;
    }
}

#include "run/basics.h"

#include <stdlib.h>
#include <sys/param.h>

static bool cites_new_rule(const struct scenario *scenario, const struct step *step)
{
    for (const struct step *earlier = scenario->steps; earlier < step; earlier++)
        if (earlier->rule == step->rule)
            return false;
    return step->rule;
}

int basics_stage(const struct scenario *scenario)
{
    int rules = 0;

    if (scenario->rounds || !scenario_is_basic(scenario))
        return BASICS_STAGES;
    for (size_t i = 0; i < scenario->step_count; i++)
        rules += cites_new_rule(scenario, &scenario->steps[i]);
    return MIN(MAX(rules, 1), BASICS_STAGES) - 1;
}

void basics_note(struct basics *basics, const struct result *result)
{
    const struct ruling *ruling = result_ruling(result);

    for (size_t i = 0; ruling && i < ruling->check_count; i++) {
        const struct check *check = &ruling->checks[i];

        if (!check->rule->underlies || !verdict_is_finding(check->verdict))
            continue;
        basics->broken = array_grow(basics->broken, basics->count, sizeof *basics->broken);
        basics->broken[basics->count++] =
            (struct broken_basic){check->rule, result->scenario, result->variant.value[FACT_TYPE]};
    }
}

/* What an added scenario finds must not keep the others from finding a fault. */
static bool underlies(const struct broken_basic *broken, const struct scenario *scenario,
                      enum verb verb)
{
    return (scenario->is_added || !broken->scenario->is_added) &&
           broken->rule->underlies >> verb & 1;
}

bool basics_undermine(const struct basics *basics, const struct scenario *scenario, enum verb verb)
{
    for (size_t i = 0; i < basics->count; i++)
        if (underlies(&basics->broken[i], scenario, verb))
            return true;
    return false;
}

char *basics_obstacle(const struct basics *basics, const struct scenario *scenario,
                      const struct facts *variant)
{
    for (size_t i = 0; i < basics->count; i++) {
        const struct broken_basic *broken = &basics->broken[i];

        for (const struct step *step = scenario->steps;
             step < scenario->steps + scenario->step_count; step++)
            if (underlies(broken, scenario, step->verb) &&
                (broken->type == UNKNOWN || broken->type == step_reservation_type(step, variant)))
                return xasprintf("its %s step rests on %s, which the unit has broken in %s",
                                 verb_word(step->verb), broken->rule->id, broken->scenario->id);
    }
    return NULL;
}

void basics_free(struct basics *basics)
{
    free(basics->broken);
    *basics = (struct basics){0};
}

#include "run/needs.h"

#include "run/host_limits.h"
#include "run/steps/outage.h"

static bool sets_attribute(const struct step *step)
{
    return step->attribute != ANY && step->attribute != ATTRIBUTE_SIMPLE;
}

static bool ends_session(const struct step *step)
{
    return step->verb == VERB_REINSTATE || step->verb == VERB_DISCONNECT ||
           step->verb == VERB_CONNECTION;
}

static bool leaves_unit(const struct step *step)
{
    return step->lun != LUN_OWN;
}

static bool expects_busy(const struct step *step)
{
    const struct expectation *expected = &step->expectation;

    return expected->subject == SUBJECT_STATUS && !expected->negated &&
           expectation_matches(expected, STATUS_BUSY, (struct sense){0}) &&
           !expectation_matches(expected, STATUS_GOOD, (struct sense){0});
}

static bool fills(const struct step *step)
{
    return step->verb == VERB_FILL;
}

static bool reuses_tag(const struct step *step)
{
    return step->tag[0];
}

static bool sets_dque(const struct step *step)
{
    return step->field == FIELD_DQUE;
}

static bool sets_naca(const struct step *step)
{
    return step->naca == 1;
}

static bool shapes_pdu(const struct step *step)
{
    return step->queued || !step->acknowledges || function_is_protocol_probe(step->function);
}

static bool divides_data(const struct step *step)
{
    return step->immediate || step->bursts;
}

static const struct {
    enum ability ability;
    bool (*needed_by)(const struct step *);
    const char *lack;
} demands[] = {
    {CAN_SET_ATTRIBUTES, sets_attribute, "the host chooses the task attribute"},
    {CAN_SET_ATTRIBUTES, sets_dque, "the host tags every command"},
    {CAN_SET_ATTRIBUTES, reuses_tag, "the host chooses the tag"},
    {CAN_PARK, divides_data, "the host decides how a write's data is sent"},
    {CAN_SEE_WINDOW, shapes_pdu, "it needs iSCSI's own PDUs"},
    {CAN_END_SESSIONS, ends_session, "the host owns the nexus, and hides its loss"},
    {CAN_ADDRESS_OTHER_LUNS, leaves_unit, "a path reaches only its own unit"},
    {CAN_SEE_BUSY, expects_busy, "the host retries BUSY, and never shows it"},
    {CAN_SEE_BUSY, fills, "the host retries TASK SET FULL, and never shows it"},
};

unsigned needs_nexuses(const struct scenario *scenario)
{
    unsigned essential = NEXUS_BIT(NEXUS_A);

    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];
        bool has_partner = i && step[-1].line == step->line;
        bool stands_by = step->verb == VERB_ATTENTION || step->verb == VERB_LOGIN ||
                         (step->verb == VERB_MODE && has_partner) ||
                         (step->verb == VERB_REGISTER && step->key == step->nexus);

        if (!stands_by)
            essential |= NEXUS_BIT(step->nexus);
        if (step->key == KEY_ZERO)
            essential |= NEXUS_BIT(NEXUS_B);
        else if (step->key != step->nexus)
            essential |= NEXUS_BIT(step->key);
    }
    return essential;
}

const char *needs_find_lack(const struct scenario *scenario, const struct unit *unit)
{
    for (size_t i = 0; i < COUNT_OF(demands); i++)
        for (size_t j = 0; !unit_can(unit, demands[i].ability) && j < scenario->step_count; j++)
            if (demands[i].needed_by(&scenario->steps[j]) &&
                !outage_takes_place_of(scenario, &scenario->steps[j], unit))
                return demands[i].lack;
    if (!unit_can(unit, CAN_SHARE_PATH) && (scenario_players(scenario) & NEXUS_BIT(NEXUS_A2)))
        return "needs two sessions under one iSCSI name";

    const char *obstacle = host_limits_obstacle(scenario, unit);
    if (!obstacle && !unit_can(unit, CAN_PARK) && scenario->ways &&
        !(scenario->ways & (1U << WAY_SLOW | 1U << WAY_QUEUE)))
        return "the host sends a write's data by itself, so no command can be parked";
    return obstacle;
}

unsigned needs_functions(const struct scenario *scenario, const struct unit *unit)
{
    unsigned functions = scenario->needed_functions;

    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];

        /* One under a condition is needed only by some variants, which see to it themselves. */
        if (step->function != FUNCTION_CLEAR_ACA || !step->conditions.count)
            functions |= 1U << step->function;
    }
    if (unit->claims.facts.value[FACT_NORMACA] == 1 && scenario_any_step(scenario, sets_naca))
        functions |= 1U << FUNCTION_CLEAR_ACA;
    return functions;
}

/* Whoever meets an ACA may have to clear it, and what a target agrees to holds for each login. */
unsigned needs_senders(const struct scenario *scenario, const struct unit *unit,
                       enum function function)
{
    unsigned senders = 0;

    for (size_t i = 0; i < scenario->step_count; i++)
        if (scenario->steps[i].function == function)
            senders |= NEXUS_BIT(scenario->steps[i].nexus);
    senders &= unit_nexuses(unit);
    return !senders || function == FUNCTION_CLEAR_ACA || unit_can(unit, CAN_SHARE_PATH)
               ? ALL_NEXUSES
               : senders;
}

static bool mentions(const struct conditions *conditions, int fact)
{
    for (size_t i = 0; i < conditions->count; i++)
        if (conditions->all[i].fact == fact)
            return true;
    return false;
}

bool needs_fact(const struct scenario *scenario, int fact)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (mentions(&scenario->steps[i].conditions, fact))
            return true;
    return mentions(&scenario->needs, fact);
}

/* A step with no condition holds for each value on the axis. If those are all that the field can
 * have, it holds on any unit. */
int needs_value_to_waive(const struct scenario *scenario, enum field field)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (mentions(&scenario->steps[i].conditions, field) && !step_observes(&scenario->steps[i]))
            return UNKNOWN;
    for (const struct axis *axis = scenario->axes; axis < scenario->axes + scenario->axis_count;
         axis++) {
        unsigned values = 0;

        for (size_t i = 0; i < axis->count; i++)
            values |= 1U << axis->values[i];
        if (axis->fact == (int)field && !(field_legal_values(field) & ~values))
            return axis->values[0];
    }
    return UNKNOWN;
}

#include "run/host_limits.h"

#include <string.h>

static bool aborts(const struct step *step)
{
    return (step->verb == VERB_TMF || step->verb == VERB_EVENT) &&
           !function_is_query(step->function) && step->function != FUNCTION_CLEAR_ACA;
}

/* A step that cites no rule may wait for commands to be aborted, whoever it is that ends them. The
 * host ends only those that the function covers, so one that must be spared can be followed too. */
static bool follows_commands(const struct step *step)
{
    if (step->verb == VERB_OUTCOME)
        return step->expectation.terms != UINT64_C(1) << TERM_GOOD &&
               (step->rule || !expectation_has(&step->expectation, TERM_ABORTED));
    return step->verb == VERB_ORDER || step->verb == VERB_STATUS;
}

static bool judges_own_aborts(const struct scenario *scenario)
{
    unsigned holders = 0;
    unsigned issuers = 0;

    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];
        unsigned nexus = NEXUS_BIT(step->nexus);

        holders |= step->verb == VERB_HOLD ? nexus : 0;
        issuers |= aborts(step) ? holders & nexus : 0;
        if (((issuers & nexus) && follows_commands(step)) || (issuers && step->verb == VERB_MEDIUM))
            return true;
    }
    return issuers && scenario->watches;
}

static bool has_label(const struct step *step, const char *label)
{
    for (size_t i = 0; i < step->label_count; i++)
        if (strcmp(step->labels[i], label) == 0)
            return true;
    return strcmp(step->name, label) == 0;
}

/* It is, if the last step that spoke of it left it running. */
static bool is_in_flight(const struct scenario *scenario, const struct step *function)
{
    for (const struct step *step = function; step-- > scenario->steps;)
        if (has_label(step, function->labels[0]) && step->function != FUNCTION_QUERY_TASK)
            return step->verb == VERB_HOLD || step->verb == VERB_WORKLOAD ||
                   (step->started && !step->function);
    return false;
}

static bool names_absent_task(const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];

        if (function_names_task(step->function) &&
            (step->wrong_tag || !is_in_flight(scenario, step)))
            return true;
    }
    return false;
}

const char *host_limits_obstacle(const struct scenario *scenario, const struct unit *unit)
{
    if (!unit_can(unit, CAN_SEE_OWN_ABORTS) && judges_own_aborts(scenario))
        return "the host ends the issuer's own commands, so their silence cannot be seen";
    if (!unit_can(unit, CAN_NAME_ANY_TASK) && names_absent_task(scenario))
        return "an adapter can name only a command that it still has";
    return NULL;
}

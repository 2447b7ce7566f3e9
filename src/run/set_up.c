#include "run/set_up.h"

#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/modes.h"
#include "unit/redo.h"

#include <stdlib.h>
#include <string.h>

enum {
    DRAIN_TRIES = 64,
};

/* Unless a variant says otherwise, a CHECK CONDITION should abort nothing and lock nothing. */
static struct control_page choose_control_page(const struct unit *unit, const struct facts *variant)
{
    struct control_page control_page = control_page_unknown();

    for (enum field field = 0; unit->settings->dataloss && field < CONTROL_FIELD_COUNT; field++) {
        bool disturbs = field == FIELD_QERR || field == FIELD_UA_INTLCK || field == FIELD_TMF_ONLY;

        if (variant->value[field] != UNKNOWN)
            control_page.value[field] = variant->value[field];
        else if (unit->claims.changeable.value[field])
            control_page.value[field] = disturbs ? 0 : unit->claims.facts.value[field];
    }
    return control_page;
}

/* Some units queue one for each reset, and an idle nexus may have seen many. */
static const struct request *drain_nexus(struct unit *unit, int nexus)
{
    bool reserved = unit->claims.reserved_by_other || unit->claims.reservation.exists;

    for (int tries = 1;; tries++) {
        const struct request *last =
            reserved ? exchange_attentions(unit, nexus, OWN_LUN)
                     : exchange_command(unit, nexus, command_plain(OP_TEST_UNIT_READY));

        if (!request_attention(last).valid || tries == DRAIN_TRIES)
            return last;
    }
}

/* Leaves no unit attention pending. Returns NULL, or why the unit is unfit to go on. */
static char *drain(struct unit *unit, unsigned nexuses)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        if (!(nexuses & NEXUS_BIT(nexus)))
            continue;

        const struct request *last = drain_nexus(unit, nexus);
        if (!request_succeeded(last) || request_attention(last).valid)
            return exchange_complaint("the unit is not ready for the scenario", last);
    }
    return NULL;
}

/* Returns NULL, or the error. */
static char *arrange(struct unit *unit, unsigned nexuses, const struct control_page *control_page,
                     char **obstacle)
{
    char *error = unit_prepare_nexuses(unit, nexuses);
    size_t first = unit->trace->request_count;

    for (int nexus = 0; !error && !*obstacle && nexus < NEXUS_COUNT; nexus++)
        if (nexuses & NEXUS_BIT(nexus))
            *obstacle = modes_set_control_page(unit, nexus, control_page);
    if (!error)
        error = exchange_find_unclear(unit, first, "cannot set the Control page");
    return error ? error : drain(unit, nexuses);
}

bool set_up_attempt(struct unit *unit, struct result *result)
{
    unsigned nexuses = scenario_nexuses(result->scenario) & unit_possible_nexuses(unit);
    struct control_page control_page = choose_control_page(unit, &result->variant);
    char *obstacle = NULL;
    struct redo redo = redo_start(unit);
    char *error = arrange(unit, nexuses, &control_page, &obstacle);

    /* What the last scenario did may yet cost a session, or leave a unit attention with no sense.
     */
    for (bool is_first = true;
         redo_after_stall(unit, &redo) ||
         (error && is_first && !unit_is_interrupted(unit) && unit_recover(unit));
         is_first = false) {
        free(error);
        free(obstacle);
        obstacle = NULL;
        for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
            if (unit_is_up(unit, nexus) && (nexuses & NEXUS_BIT(nexus)) &&
                !request_succeeded(exchange_attentions(unit, nexus, OWN_LUN)))
                drain_nexus(unit, nexus);
        error = arrange(unit, nexuses, &control_page, &obstacle);
    }
    if (obstacle)
        result_decide(result, VERDICT_SKIP, obstacle);
    if (error)
        result_decide(result, VERDICT_ERROR, error);
    return !obstacle && !error;
}

struct facts set_up_facts(const struct unit *unit, const struct facts *variant)
{
    const struct control_page *control_page = &unit->nexuses[NEXUS_A].control_page;
    struct facts facts = unit->claims.facts;

    memcpy(facts.value, control_page->value, sizeof control_page->value);
    for (int fact = CONTROL_FIELD_COUNT; fact < VARIABLE_FACT_COUNT; fact++)
        facts.value[fact] = variant->value[fact];
    return facts;
}

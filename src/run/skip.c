#include "run/skip.h"

#include "run/event_sources.h"
#include "run/needs.h"
#include "run/skip_commands.h"
#include "run/steps/guard.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/luns.h"

#include <stdlib.h>
#include <strings.h>

#define NO_SKIP ((struct skip){0})

static struct skip because(enum skip_class class, char *reason)
{
    return (struct skip){.reason = reason, .class = class};
}

static struct skip for_refusal(const char *refused, enum skip_class class, char *reason)
{
    return (struct skip){.reason = reason, .class = class, .refused = refused};
}

static struct skip without(const char *remedy, char *reason)
{
    return (struct skip){.reason = reason, .class = SKIP_OPTION, .remedy = remedy};
}

static struct skip behind_host(char *reason)
{
    return (struct skip){.reason = reason, .class = SKIP_TRANSPORT, .hidden = reason};
}

static struct skip without_dataloss(void)
{
    return without("--dataloss", xstrdup("needs --dataloss"));
}

static struct skip unknown(char *error)
{
    return (struct skip){.reason = error, .is_error = true};
}

static bool uses_any(const struct scenario *scenario, bool (*test)(enum function))
{
    for (enum function function = 1; function < SCSI_EVENT_LIMIT; function++)
        if ((scenario_functions(scenario) & 1U << function) && test(function))
            return true;
    return false;
}

static bool does_harm(enum function function)
{
    return !function_is_harmless(function);
}

static bool needs_dataloss(const struct scenario *scenario)
{
    return uses_any(scenario, does_harm) || scenario_any_step(scenario, step_needs_dataloss);
}

static bool writes(const struct step *step)
{
    return step_uses_scratch(step) || step->verb == VERB_MEDIUM || step_loads(step);
}

static bool reserves_6(const struct step *step)
{
    return step->verb == VERB_RESERVE_6;
}

static bool reaches_target(enum function function)
{
    return function_resets_target(function) && !function_is_lab_event(function);
}

static bool uses_second_lun(const struct step *step)
{
    return step->lun == LUN_SECOND;
}

static bool uses_absent_lun(const struct step *step)
{
    return step->lun == LUN_ABSENT;
}

static bool is_ordered(const struct step *step)
{
    return step->attribute == ATTRIBUTE_ORDERED;
}

static struct skip check_function(const struct unit *unit, enum function function, unsigned senders)
{
    struct refusal refusal = unit_refusal(unit, function, senders);

    if (!refusal.reason)
        return NO_SKIP;

    char *reason = xasprintf("%s cannot be sent: %s", function_name(function), refusal.reason);
    if (refusal.cause == REFUSED_WITHOUT_ADAPTER)
        return without("--adapter", reason);
    if (refusal.cause == REFUSED_BY_TARGET)
        return for_refusal(function_word(function), SKIP_UNIT, reason);
    return refusal.cause == REFUSED_AS_FOREIGN ? behind_host(reason)
                                               : because(SKIP_TRANSPORT, reason);
}

static struct skip check_nexuses(const struct scenario *scenario, const struct unit *unit)
{
    unsigned lacking = needs_nexuses(scenario) & ~unit_possible_nexuses(unit);

    if (!lacking)
        return NO_SKIP;

    int first = ffs((int)lacking) - 1;
    if (unit->nexuses[first].barred)
        return because(SKIP_TRANSPORT, xstrdup(unit->nexuses[first].barred));

    return without(REMEDY_PATH,
                   xasprintf("needs a path for initiator %s, and the unit was given %zu%s",
                             nexus_name(first), device_usable_paths(unit->device),
                             device_usable_paths(unit->device) < unit->device->path_count
                                 ? " that can be used"
                                 : ""));
}

static struct skip check_transport(const struct scenario *scenario, const struct unit *unit)
{
    unsigned functions = needs_functions(scenario, unit);
    const char *lack = needs_find_lack(scenario, unit);

    for (enum function function = 1; function < FUNCTION_LIMIT; function++) {
        struct skip skip =
            functions & 1U << function
                ? check_function(unit, function, needs_senders(scenario, unit, function))
                : NO_SKIP;

        /* Even a host that could send it would hide the rest. */
        skip.hidden = lack ? lack : skip.hidden;
        if (skip.reason)
            return skip;
    }
    return lack ? behind_host(xstrdup(lack)) : check_nexuses(scenario, unit);
}

static struct skip check_events(const struct scenario *scenario, const struct unit *unit)
{
    struct event_obstacle obstacle = event_sources_check(scenario, unit);

    if (obstacle.is_hidden)
        return behind_host(obstacle.reason);
    return obstacle.remedy ? without(obstacle.remedy, obstacle.reason)
                           : because(SKIP_TRANSPORT, obstacle.reason);
}

static struct skip check_claims(const struct scenario *scenario, const struct unit *unit)
{
    const struct claims *claims = &unit->claims;
    const struct condition *unmet = conditions_unmet(&scenario->needs, &claims->facts);

    if (claims->unread_policies && needs_fact(scenario, FACT_PER_NEXUS))
        return unknown(xstrdup(claims->unread_policies));
    if (claims->unread_functions && needs_fact(scenario, FACT_REPORTS))
        return unknown(xstrdup(claims->unread_functions));
    if (!unmet)
        return NO_SKIP;

    char *explanation = condition_explain(unmet, &claims->facts);
    /* From SPC-4 on, CMDQUE=0 breaks a rule. */
    bool is_fault =
        unmet->fact == FACT_CMDQUE && unmet->value && claims->facts.value[FACT_SPC] >= 4;
    struct skip skip =
        because(is_fault ? SKIP_DEPENDS : SKIP_UNIT, xasprintf("needs %s", explanation));

    free(explanation);
    return skip;
}

static struct skip check_options(const struct scenario *scenario, const struct unit *unit)
{
    const struct settings *settings = unit->settings;

    if (!settings->dataloss && needs_dataloss(scenario))
        return without_dataloss();
    if (scenario->hazardous && !settings->hazardous)
        return without("--hazardous", xstrdup("needs --hazardous, because it has crashed targets"));
    if (settings->way && !scenario_allows_way(scenario, settings->way))
        return without("--hold",
                       xasprintf("its commands cannot be held in the %s way, which --hold asks for",
                                 way_word(settings->way)));
    return NO_SKIP;
}

static const char *find_other_host(const struct scenario *scenario, const struct claims *claims)
{
    bool uses_keys = scenario_any_step(scenario, step_uses_reservations);

    if (claims->foreign_keys && scenario_any_step(scenario, reserves_6))
        return "RESERVE(6) cannot be used while other hosts are registered";
    if (uses_keys && claims->reserved_by_other)
        return "another host has reserved the unit";
    if (uses_keys && claims->reservation.exists)
        return "another host holds a persistent reservation";
    if (claims->foreign_keys &&
        (uses_any(scenario, function_powers_on) || scenario_any_step(scenario, guard_is_needed)))
        return "it could remove other hosts' keys";
    return NULL;
}

static struct skip check_reservations(const struct scenario *scenario, const struct unit *unit)
{
    const struct claims *claims = &unit->claims;
    const char *obstacle = find_other_host(scenario, claims);
    bool uses_keys = scenario_any_step(scenario, step_uses_reservations);

    if (claims->unread_reservations && (uses_keys || uses_any(scenario, function_powers_on) ||
                                        scenario_any_step(scenario, reserves_6)))
        return unknown(xstrdup(claims->unread_reservations));
    return obstacle ? because(SKIP_DEPENDS, xstrdup(obstacle)) : NO_SKIP;
}

/* No flag helps with this, so it comes before any that is missing. */
static struct skip check_has_reservations(const struct scenario *scenario, const struct unit *unit)
{
    const struct claims *claims = &unit->claims;

    if (claims->has_reservations || claims->unread_reservations || claims->reserved_by_other ||
        !scenario_any_step(scenario, step_uses_reservations))
        return NO_SKIP;
    return for_refusal(verb_word(VERB_REGISTER), SKIP_UNIT,
                       xstrdup("the unit has no persistent reservations"));
}

static struct skip check_shared_resets(const struct scenario *scenario, const struct unit *unit)
{
    if (!(scenario_functions(scenario) & 1U << FUNCTION_LU_RESET) ||
        !scenario_any_step(scenario, uses_second_lun) || !claims_shares_state(&unit->claims))
        return NO_SKIP;
    if (unit->claims.unread_policies)
        return unknown(xstrdup(unit->claims.unread_policies));
    return because(
        SKIP_UNIT,
        xstrdup(
            "by VPD 87h the target's units share their mode pages, so they may share resets too"));
}

struct skip skip_scenario(const struct runner *runner, const struct scenario *scenario)
{
    static struct skip (*const checks[])(const struct scenario *, const struct unit *) = {
        check_has_reservations, check_transport,    check_events,       check_claims,
        check_options,          check_reservations, check_shared_resets};
    const struct scratch *scratch = &runner->safety->scratch;

    for (size_t i = 0; i < COUNT_OF(checks); i++) {
        struct skip skip = checks[i](scenario, runner->unit);

        if (skip.reason)
            return skip;
    }
    if (scratch->writable || !scenario_any_step(scenario, writes))
        return NO_SKIP;
    return because(SKIP_DEPENDS,
                   xstrdup(scratch->refusal ? scratch->refusal : "the unit is write-protected"));
}

static struct skip check_value(const struct scenario *scenario, const struct unit *unit,
                               enum field field, int *wanted)
{
    int actual = unit->claims.facts.value[field];

    if (actual == UNKNOWN && *wanted == needs_value_to_waive(scenario, field))
        *wanted = UNKNOWN;
    if (*wanted == UNKNOWN || *wanted == actual)
        return NO_SKIP;
    if (actual == UNKNOWN && unit->claims.modes_conflict)
        return because(SKIP_DEPENDS, xasprintf("a reservation keeps the unit's %s from being read",
                                               field_name(field)));
    if (actual == UNKNOWN)
        return because(SKIP_UNIT, xasprintf("the unit does not report its %s", field_name(field)));
    if ((*wanted ^ actual) & ~unit->claims.changeable.value[field])
        return because(SKIP_UNIT,
                       xasprintf("the unit's %s is fixed at %d", field_name(field), actual));
    return unit->settings->dataloss ? NO_SKIP : without_dataloss();
}

static struct skip check_values(const struct scenario *scenario, const struct unit *unit,
                                struct facts *variant)
{
    struct facts rest = *variant;
    struct skip skip = NO_SKIP;

    if (variant->value[FACT_NACA] == 1 && unit->claims.facts.value[FACT_NORMACA] != 1)
        return because(SKIP_UNIT, xstrdup("needs normaca=1, and the unit has normaca=0"));
    if (variant->value[FACT_NACA] == 1)
        skip = check_function(unit, FUNCTION_CLEAR_ACA, ALL_NEXUSES);
    for (enum field field = 0; !skip.reason && field < CONTROL_FIELD_COUNT; field++)
        skip = check_value(scenario, unit, field, &rest.value[field]);
    if (!skip.reason)
        *variant = rest;
    return skip;
}

static struct skip check_luns_above(struct unit *unit, const struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->step_count; i++) {
        int distance = scenario->steps[i].lun_distance;

        if (distance && !luns_is_absent(unit, luns_above(unit, distance)))
            return because(
                SKIP_UNIT,
                xasprintf("REPORT LUNS does not show the LUN %d above the unit's to be free",
                          distance));
    }
    return NO_SKIP;
}

/* An event reaches the whole target too, but whoever gives its command knows that. */
static struct skip check_other_luns(struct runner *runner, const struct scenario *scenario)
{
    struct unit *unit = runner->unit;
    char *reason = NULL;

    if (scenario_any_step(scenario, uses_second_lun) && (reason = luns_check_second(unit)))
        return luns_is_alone(unit) ? because(SKIP_UNIT, reason) : without("--second-lun", reason);
    if (uses_any(scenario, reaches_target) && (reason = luns_refuse_target_reset(unit)))
        return without("--force", reason);
    if (scenario_any_step(scenario, uses_absent_lun) &&
        (runner->absent_lun = luns_find_absent(unit)) == UNKNOWN)
        return because(SKIP_UNIT, xstrdup("REPORT LUNS shows no LUN to be free"));
    return check_luns_above(unit, scenario);
}

/* The refusal of a mandatory function breaks a rule of its own. */
static struct skip try_function(struct runner *runner, enum function function)
{
    bool mandatory = catalogue_requires(runner->catalogue, function, &runner->unit->claims.facts);
    char *refusal = trials_refusal(&runner->trials, runner->unit, function);
    const struct request *trial = runner->trials.of[function];

    return for_refusal(trial && trial->answers ? function_word(function) : NULL,
                       mandatory || !trial ? SKIP_DEPENDS : SKIP_UNIT, refusal);
}

static struct skip check_commands(struct runner *runner, const struct scenario *scenario)
{
    struct command_lack lack = skip_commands(runner, scenario);

    return lack.is_error ? unknown(lack.reason) : for_refusal(lack.refused, SKIP_UNIT, lack.reason);
}

static bool needs_ordered(const struct step *step)
{
    return is_ordered(step) && !step_allows_refusal(step);
}

static bool needs_head_of_queue(const struct step *step)
{
    return step->attribute == ATTRIBUTE_HEAD_OF_QUEUE && !step_allows_refusal(step);
}

/* An initiator should not use an attribute that the unit does not claim (SPC-4 7.8.7), and no text
 * that was read says what the unit then does. */
static struct skip check_attributes(struct runner *runner, const struct scenario *scenario)
{
    struct unit *unit = runner->unit;

    if (unit->claims.facts.value[FACT_ORDSUP] == 0 && scenario_any_step(scenario, needs_ordered))
        return because(SKIP_UNIT,
                       xstrdup("needs the ORDERED attribute, and the unit has ordsup=0"));
    if (scenario->ways != 1U << WAY_DORMANT && !scenario_any_step(scenario, needs_head_of_queue))
        return NO_SKIP;
    if (unit->claims.facts.value[FACT_HEADSUP] == UNKNOWN)
        ways_obstacle(&runner->ways, unit, &runner->safety->scratch, WAY_PARKED);
    if (!ways_lacks_head_of_queue(&runner->ways, unit))
        return NO_SKIP;
    return because(SKIP_UNIT, xstrdup("needs the HEAD OF QUEUE attribute, and the unit has none"));
}

/* The target of Linux 6.1 loses count of a running command that is aborted, and from then on an
 * ORDERED command blocks the unit until a reboot. No probe can tell whether that has happened. */
static struct skip check_ordering(struct runner *runner, const struct scenario *scenario)
{
    struct unit *unit = runner->unit;

    if (unit->settings->hazardous || !scenario_any_step(scenario, is_ordered) ||
        unit->claims.facts.value[FACT_ORDSUP] == 0)
        return NO_SKIP;

    const char *obstacle =
        ways_obstacle(&runner->ways, unit, &runner->safety->scratch, WAY_DORMANT);
    if (!obstacle)
        return NO_SKIP;
    if (!unit->settings->dataloss)
        return without_dataloss();
    return without("--hazardous", xasprintf("needs --hazardous: ORDERED commands have hung targets "
                                            "that keep no command dormant, and here %s",
                                            obstacle));
}

static struct skip check_freezing(const struct runner *runner, const struct scenario *scenario)
{
    unsigned functions = runner->freezing_functions & scenario_functions(scenario);

    return because(
        SKIP_DEPENDS,
        functions
            ? xasprintf(
                  "the target's connection has fallen silent after %s, which has been reported",
                  function_name(ffs((int)functions) - 1))
            : NULL);
}

/* A limit on sessions shows only at a nexus's first login. */
static struct skip check_sessions(const struct scenario *scenario, struct unit *unit)
{
    char *error = unit_log_in(unit, scenario_nexuses(scenario) & ~unit_nexuses(unit));

    return error ? unknown(error) : check_nexuses(scenario, unit);
}

struct skip skip_variant(struct runner *runner, const struct scenario *scenario,
                         struct facts *variant)
{
    struct unit *unit = runner->unit;
    size_t first = unit->trace->request_count;
    struct skip skip = skip_scenario(runner, scenario);

    if (!skip.reason && runner->unready)
        return because(SKIP_DEPENDS, xasprintf("not run: %s", runner->unready));
    if (!skip.reason)
        skip = because(SKIP_DEPENDS, basics_obstacle(&runner->basics, scenario, variant));
    if (!skip.reason)
        skip = check_freezing(runner, scenario);
    /* Before the trials, one of which may be a target reset. */
    if (!skip.reason)
        skip = check_other_luns(runner, scenario);

    char *unclear =
        skip.reason ? exchange_find_unclear(unit, first, "cannot probe the target's other units")
                    : NULL;
    if (unclear) {
        free(skip.reason);
        return unknown(unclear);
    }
    for (enum function function = 1; !skip.reason && function < FUNCTION_LIMIT; function++)
        if (scenario->needed_functions & 1U << function)
            skip = try_function(runner, function);
    if (!skip.reason)
        skip = check_values(scenario, unit, variant);
    if (!skip.reason)
        skip = check_attributes(runner, scenario);
    if (!skip.reason)
        skip = check_ordering(runner, scenario);
    if (!skip.reason)
        skip = check_sessions(scenario, unit);
    return skip.reason ? skip : check_commands(runner, scenario);
}

struct skip skip_for_lack_of_hold(const struct unit *unit)
{
    if (unit->settings->dataloss || !unit_can(unit, CAN_PARK))
        return NO_SKIP;
    return without("--dataloss",
                   xstrdup("needs --dataloss, to hold a write in flight: reads end too soon"));
}

bool skip_apply(struct skip skip, struct result *result)
{
    if (!skip.reason)
        return false;
    result_decide(result, skip.is_error ? VERDICT_ERROR : VERDICT_SKIP, skip.reason);
    result->skip_class = skip.class;
    result->remedy = skip.remedy;
    result->refused = skip.refused;
    result->hidden = skip.hidden;
    return true;
}

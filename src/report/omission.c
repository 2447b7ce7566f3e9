#include "report/omission.h"

#include "judge/ruling.h"
#include "report/report.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

struct survey {
    const struct unit_view *unit;
    const struct facts *claims;
    const struct catalogue *catalogue;
    json_object *results;  /* by id, each an array of their indexes */
    json_object *refusals; /* by feature, a result that the unit has refused it in */
    json_object *settled;
    omission_taker *take;
    void *context;
};

enum gap_class cause_class(enum cause cause)
{
    static const enum gap_class classes[CAUSE_COUNT] = {
        [CAUSE_NONE] = GAP_INCONCLUSIVE,         [CAUSE_NO_OWN_EVENT] = GAP_OPTION,
        [CAUSE_OTHER_VARIANT] = GAP_UNIT,        [CAUSE_UNIT] = GAP_UNIT,
        [CAUSE_REFUSED_DATA_COMMAND] = GAP_UNIT, [CAUSE_REFUSED] = GAP_UNIT,
        [CAUSE_REFUSED_MANDATORY] = GAP_DEPENDS, [CAUSE_DEPENDS] = GAP_DEPENDS,
        [CAUSE_HIDDEN] = GAP_TRANSPORT,          [CAUSE_TRANSPORT] = GAP_TRANSPORT,
        [CAUSE_UNCAUGHT] = GAP_INCONCLUSIVE,     [CAUSE_NOT_SELECTED] = GAP_OPTION,
        [CAUSE_INCONCLUSIVE] = GAP_INCONCLUSIVE, [CAUSE_OPTION] = GAP_OPTION,
    };

    return classes[cause];
}

/* Takes over `reason`. */
static struct omission gap_with(enum cause cause, char *reason, const char *remedy)
{
    return (struct omission){.cause = cause, .reason = reason, .remedy = remedy};
}

static struct omission gap(enum cause cause, const char *reason, const char *remedy)
{
    return gap_with(cause, xstrdup(reason), remedy);
}

static struct omission gap_of_condition(enum cause cause, const struct condition *unmet,
                                        const struct facts *facts)
{
    char *explanation = condition_explain(unmet, facts);
    struct omission made = gap_with(cause, xasprintf("needs %s", explanation), NULL);

    free(explanation);
    return made;
}

struct omission omission_of_rule(const struct rule *rule, const struct facts *facts)
{
    const struct condition *unmet = conditions_unmet(&rule->binds, facts);

    if (unmet && facts->value[unmet->fact] != UNKNOWN)
        return gap_of_condition(CAUSE_UNIT, unmet, facts);
    return rule_hidden(rule, facts) ? gap(CAUSE_HIDDEN, rule->hidden, NULL) : (struct omission){0};
}

/* These flags put more than the unit's data at risk, or need more than the unit. */
static bool is_extra_flag(const char *remedy)
{
    static const char *const flags[] = {"--hazardous", "--force", "--adapter", "--event",
                                        "--second-lun"};

    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (strcmp(remedy, flags[i]) == 0)
            return true;
    return false;
}

static bool is_own_event(const struct step *step)
{
    return step->function == SCSI_EVENT_OWN;
}

/* A dual-ported disk has two paths, and so has a cluster of two nodes. */
static struct omission excuse_third_path(const struct unit_view *unit, struct omission found)
{
    found.needs_third_path =
        found.remedy && strcmp(found.remedy, REMEDY_PATH) == 0 && unit->device.usable_paths >= 2;
    found.is_extra |= found.needs_third_path;
    return found;
}

static bool is_data_command(const char *feature)
{
    for (int i = 0; i < data_command_count(); i++)
        if (strcmp(data_command_word(i), feature) == 0)
            return true;
    return false;
}

static struct omission gap_of_skip(const struct result_view *result)
{
    static const enum cause causes[] = {[GAP_UNIT] = CAUSE_UNIT,
                                        [GAP_TRANSPORT] = CAUSE_TRANSPORT,
                                        [GAP_OPTION] = CAUSE_OPTION,
                                        [GAP_DEPENDS] = CAUSE_DEPENDS,
                                        [GAP_INCONCLUSIVE] = CAUSE_INCONCLUSIVE};
    struct omission found = gap(causes[result->skip_class], result->reason, result->remedy);

    if (*result->refused && found.cause == CAUSE_UNIT)
        found.cause = is_data_command(result->refused) ? CAUSE_REFUSED_DATA_COMMAND : CAUSE_REFUSED;
    if (*result->refused && found.cause == CAUSE_DEPENDS)
        found.cause = CAUSE_REFUSED_MANDATORY;
    found.has_not_run = found.cause == CAUSE_OPTION;
    found.is_extra = found.has_not_run && is_extra_flag(result->remedy);
    return found;
}

/* No flag helps a scenario that needs what the unit has refused in all others. Else NULL. */
static const struct result_view *find_refusal(const struct survey *survey,
                                              const struct scenario *scenario)
{
    const struct result_view *refusal = NULL;

    for (size_t i = 0; !refusal && i < scenario->step_count; i++)
        refusal = js_pointer(survey->refusals, step_feature(&scenario->steps[i]));
    return refusal;
}

/* A unit that claims a model without the function, such as the basic one, only lacks it. */
static bool is_disclaimed(const struct survey *survey, const char *feature)
{
    for (size_t i = 0; *feature && i < survey->catalogue->count; i++) {
        const struct rule *rule = survey->catalogue->rules[i];

        if (rule->required_function && strcmp(function_word(rule->required_function), feature) == 0)
            return conditions_unmet(&rule->binds, survey->claims);
    }
    return false;
}

static struct omission gap_of_skipped(const struct survey *survey, const struct scenario *scenario,
                                      const struct result_view *result)
{
    const struct result_view *lack = NULL;

    if (*result->hidden)
        return gap(CAUSE_HIDDEN, result->hidden, NULL);
    if (scenario_any_step(scenario, is_own_event) && strcmp(result->remedy, "--event") == 0)
        return gap(CAUSE_NO_OWN_EVENT, result->reason, result->remedy);

    if (result->skip_class == GAP_OPTION && is_extra_flag(result->remedy))
        lack = find_refusal(survey, scenario);
    else if (result->skip_class == GAP_UNIT && is_disclaimed(survey, result->refused))
        lack = result;
    return lack ? gap(CAUSE_UNIT, lack->reason, NULL) : gap_of_skip(result);
}

static struct omission gap_of_absence(const struct unit_view *unit, const struct scenario *scenario)
{
    const char *error = report_unit_error(unit);
    struct omission found = error
                                ? gap(CAUSE_INCONCLUSIVE, error, NULL)
                                : gap(CAUSE_NOT_SELECTED, "its scenarios were not run",
                                      *unit->first_format ? REMEDY_NEW_RUN : REMEDY_ALL_SCENARIOS);

    found.has_not_run = true;
    found.is_extra = scenario->hazardous && !unit->device.hazardous;
    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++) {
        bool lacks_event = function_is_lab_event(step->function) &&
                           !texts_have(&unit->device.events, step_event(step));

        found.is_extra |= lacks_event || (step->lun == LUN_SECOND && !unit->device.has_second_lun);
        if (!error && lacks_event && is_own_event(step))
            found.cause = CAUSE_NO_OWN_EVENT;
    }
    return found;
}

static bool lacks_path(const struct device_view *device, int nexus)
{
    return !device->shares_paths && (size_t)nexus >= device->usable_paths;
}

/* Why a result that is no skip leaves the rule of one of its steps unjudged. */
static struct omission gap_of_result(const struct unit_view *unit, const struct result_view *result,
                                     const struct step *step)
{
    if (result->rounds.json && result->verdict == VERDICT_INCONCLUSIVE)
        return (struct omission){CAUSE_INCONCLUSIVE, xstrdup(result->reason), .is_unsettled = true};
    if (!verdict_is_judged(result->verdict))
        return gap(result->uncaught && result->verdict == VERDICT_INCONCLUSIVE ? CAUSE_UNCAUGHT
                                                                               : CAUSE_INCONCLUSIVE,
                   result->reason, NULL);
    if (lacks_path(&unit->device, step->nexus))
        return gap_with(CAUSE_OPTION,
                        xasprintf("needs a path for initiator %s", nexus_name(step->nexus)),
                        REMEDY_PATH);

    const struct check_view *check = report_find_check(result, step->rule->id, VERDICT_SKIP);
    if (check)
        return gap(CAUSE_UNIT, check->observed, NULL);
    if (verdict_is_finding(result->verdict))
        return gap(CAUSE_DEPENDS, result->reason, NULL);
    if (result->rounds.json)
        return gap(CAUSE_UNCAUGHT, "no round under load put it to the test", NULL);
    if (unit->is_forecast)
        return (struct omission){0};
    return expectation_has(&step->expectation, TERM_TURNED_AWAY)
               ? gap(CAUSE_UNCAUGHT, "the command was turned away before it entered the task set",
                     NULL)
               : gap(CAUSE_INCONCLUSIVE, "its scenario did not come to check it", NULL);
}

/* A result that ran with another value belies a list of changeable fields that lacks this one. */
static bool is_fixed(const struct unit_view *unit, enum field field)
{
    const struct device_view *device = &unit->device;

    if (!device->changeable.json || texts_have(&device->changeable, field_word(field)))
        return false;
    for (size_t i = 0; !unit->is_forecast && i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];
        int value = result->variant.value[field];

        if (value != UNKNOWN && value != device->claims.value[field] &&
            result->verdict != VERDICT_SKIP && result->verdict != VERDICT_ERROR)
            return false;
    }
    return true;
}

/* No flag helps with what the unit does not have, whatever else was given as the reason. */
static struct omission gap_of_unit(const struct survey *survey, const struct scenario *scenario,
                                   const struct rule *rule, const struct facts *facts)
{
    const struct condition *unmet = conditions_unmet(&scenario->needs, survey->claims);

    if (!unmet)
        unmet = conditions_unmet(&rule->binds, facts);
    if (unmet && facts->value[unmet->fact] != UNKNOWN)
        return gap_of_condition(CAUSE_UNIT, unmet, facts);
    if (facts->value[FACT_NACA] == 1 && survey->claims->value[FACT_NORMACA] == 0)
        return gap(CAUSE_UNIT, "needs normaca=1, and the unit has normaca=0", NULL);
    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++) {
        int found = survey->claims->value[field];

        if (found != UNKNOWN && facts->value[field] != found && is_fixed(survey->unit, field))
            return gap_with(CAUSE_UNIT,
                            xasprintf("the unit's %s is fixed at %d", field_name(field), found),
                            NULL);
    }
    return (struct omission){0};
}

/* A result leaves out of its variant a field that the unit does not report. */
static bool is_of_variant(const struct result_view *result, const struct facts *variant)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        if (result->variant.value[fact] != UNKNOWN &&
            result->variant.value[fact] != variant->value[fact])
            return false;
    return true;
}

static const struct result_view *result_at(const struct survey *survey, const char *id,
                                           size_t index)
{
    return &survey->unit->results[json_object_get_int64(js_at(survey->results, id, index))];
}

static const struct result_view *find_result(const struct survey *survey, const char *id,
                                             const struct facts *variant)
{
    for (size_t i = 0; i < js_count(survey->results, id); i++) {
        const struct result_view *result = result_at(survey, id, i);

        if (is_of_variant(result, variant))
            return result;
    }
    return NULL;
}

static struct omission gap_of_step(const struct survey *survey, const struct scenario *scenario,
                                   const struct step *step, const struct facts *facts,
                                   const struct result_view *result)
{
    const struct condition *unmet = conditions_unmet(&step->conditions, facts);

    if (unmet && facts->value[unmet->fact] != UNKNOWN)
        return gap_of_condition(CAUSE_OTHER_VARIANT, unmet, facts);

    struct omission found = gap_of_unit(survey, scenario, step->rule, facts);
    if (!found.cause)
        found = omission_of_rule(step->rule, facts);
    if (found.cause)
        return found;
    if (!result)
        return gap_of_absence(survey->unit, scenario);
    return result->verdict == VERDICT_SKIP ? gap_of_skipped(survey, scenario, result)
                                           : gap_of_result(survey->unit, result, step);
}

/* A host cannot tell a disk that drops its links from a bad cable, so neither is accepted. */
static void note_lost_link(const struct survey *survey, const struct scenario *scenario,
                           const struct result_view *result)
{
    for (size_t i = 0; i < survey->catalogue->count; i++) {
        const struct rule *rule = survey->catalogue->rules[i];

        if (rule_has(rule, RULE_OF_THE_LINK) && !js_get(survey->settled, rule->id))
            survey->take(survey->context, scenario, rule,
                         (struct omission){CAUSE_INCONCLUSIVE,
                                           xasprintf("in %s, %s", scenario->id, result->reason),
                                           .is_unsettled = true});
    }
}

/* Where the scenario has all its events, the first needs a command in place of the operator. */
static struct omission name_event(const struct unit_view *unit, const struct scenario *scenario,
                                  struct omission found)
{
    if (found.cause != CAUSE_NO_OWN_EVENT &&
        (!found.remedy || strcmp(found.remedy, "--event") != 0))
        return found;
    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];
        const char *event = step_event(step);

        if (!event || (unit->device.shares_paths && !function_is_lab_event(step->function)))
            continue;
        if (!found.event || (texts_have(&unit->device.events, found.event) &&
                             !texts_have(&unit->device.events, event)))
            found.event = event;
    }
    return found;
}

static void survey_variant(const struct survey *survey, const struct scenario *scenario,
                           size_t index)
{
    const struct step watch = {.rule = scenario->watched};
    struct facts facts = scenario_variant(scenario, index);
    const struct result_view *result = find_result(survey, scenario->id, &facts);

    for (int fact = 0; fact < FACT_COUNT; fact++)
        if (facts.value[fact] == UNKNOWN)
            facts.value[fact] = survey->claims->value[fact];
    if (result && result->lost_link)
        note_lost_link(survey, scenario, result);
    for (size_t i = 0; i <= scenario->step_count; i++) {
        const struct step *step = i < scenario->step_count ? &scenario->steps[i] : &watch;

        if (!step->rule || js_get(survey->settled, step->rule->id))
            continue;

        struct omission found = gap_of_step(survey, scenario, step, &facts, result);
        found = name_event(survey->unit, scenario, excuse_third_path(survey->unit, found));
        survey->take(survey->context, scenario, step->rule, found);
    }
}

/* A feature that one scenario has passed with was refused in another for some other cause, such as
 * the type of its reservation. */
static void forget_taken(const struct survey *survey, const struct scenario *scenario)
{
    bool has_passed = false;

    for (size_t i = 0; i < js_count(survey->results, scenario->id); i++)
        has_passed |= result_at(survey, scenario->id, i)->verdict == VERDICT_PASS;
    for (size_t i = 0; has_passed && i < scenario->step_count; i++)
        json_object_object_del(survey->refusals, step_feature(&scenario->steps[i]));
}

void omissions_find(const struct unit_view *unit, const struct library *library, const char *within,
                    json_object *settled, omission_taker *take, void *context)
{
    struct survey survey = {unit,
                            &unit->device.claims,
                            &library->catalogue,
                            json_object_new_object(),
                            json_object_new_object(),
                            settled,
                            take,
                            context};

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        json_object_array_add(js_ensure_array(survey.results, result->id),
                              json_object_new_int64((int64_t)i));
        if (*result->refused)
            js_put_pointer(survey.refusals, result->refused, result);
    }
    for (size_t i = 0; json_object_object_length(survey.refusals) && i < library->count; i++)
        forget_taken(&survey, &library->scenarios[i]);
    for (size_t i = 0; i < library->count; i++) {
        const struct scenario *scenario = &library->scenarios[i];
        bool counts = !within || word_matches(within, scenario->id);

        for (size_t j = 0; counts && j < scenario_variant_count(scenario); j++)
            survey_variant(&survey, scenario, j);
    }
    json_object_put(survey.results);
    json_object_put(survey.refusals);
}

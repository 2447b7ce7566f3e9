#include "report/coverage.h"

#include "judge/ruling.h"
#include "report/compliance.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

/* Several results may each have missed a rule, and the highest of their causes is given. So the
 * unit is said to lack a feature only if no result leaves that in doubt. */
enum cause {
    CAUSE_NONE,
    CAUSE_OTHER_VARIANT,
    CAUSE_UNIT,
    CAUSE_DEPENDS,
    CAUSE_TRANSPORT,
    CAUSE_NOT_SELECTED,
    CAUSE_INCONCLUSIVE,
    CAUSE_OPTION,
    CAUSE_COUNT,
};

static const enum gap_class classes[CAUSE_COUNT] = {
    [CAUSE_NONE] = GAP_INCONCLUSIVE,
    [CAUSE_OTHER_VARIANT] = GAP_UNIT,
    [CAUSE_UNIT] = GAP_UNIT,
    [CAUSE_DEPENDS] = GAP_DEPENDS,
    [CAUSE_TRANSPORT] = GAP_TRANSPORT,
    [CAUSE_NOT_SELECTED] = GAP_OPTION,
    [CAUSE_INCONCLUSIVE] = GAP_INCONCLUSIVE,
    [CAUSE_OPTION] = GAP_OPTION,
};

struct omission {
    enum cause cause;
    char *reason;
    const char *remedy; /* or NULL; borrowed */
};

struct survey {
    const struct unit_view *unit;
    const struct facts *claims;
    json_object *judged;  /* by rule */
    json_object *results; /* by id, each an array of their indexes */
    const struct catalogue *catalogue;
    struct omission *gaps; /* for each rule of the catalogue */
};

/* Takes over `reason`. */
static struct omission gap_with(enum cause cause, char *reason, const char *remedy)
{
    return (struct omission){cause, reason, remedy};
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

static struct omission gap_of_skip(const struct result_view *result)
{
    static const enum cause causes[] = {[GAP_UNIT] = CAUSE_UNIT,
                                        [GAP_TRANSPORT] = CAUSE_TRANSPORT,
                                        [GAP_OPTION] = CAUSE_OPTION,
                                        [GAP_DEPENDS] = CAUSE_DEPENDS,
                                        [GAP_INCONCLUSIVE] = CAUSE_INCONCLUSIVE};

    return gap(causes[result->skip_class], result->reason, result->remedy);
}

static bool lacks_path(const struct device_view *device, int nexus)
{
    return !device->shares_paths && (size_t)nexus >= device->paths.count;
}

/* Why a result, or its absence, leaves a rule of its scenario unjudged. */
static struct omission gap_of_result(const struct unit_view *unit, const struct result_view *result,
                                     const struct rule *rule, int nexus)
{
    const char *error = report_unit_error(unit);

    if (!result)
        return error ? gap(CAUSE_INCONCLUSIVE, error, NULL)
                     : gap(CAUSE_NOT_SELECTED, "its scenarios were not run", "all scenarios");
    if (result->verdict == VERDICT_SKIP)
        return gap_of_skip(result);
    if (!verdict_is_judged(result->verdict))
        return gap(CAUSE_INCONCLUSIVE, result->reason, NULL);
    if (lacks_path(&unit->device, nexus))
        return gap_with(CAUSE_OPTION, xasprintf("needs a path for initiator %s", nexus_name(nexus)),
                        REMEDY_PATH);

    const struct check_view *check = report_find_check(result, rule->id, VERDICT_SKIP);
    if (check)
        return gap(CAUSE_UNIT, check->observed, NULL);
    if (verdict_is_finding(result->verdict))
        return gap(CAUSE_DEPENDS, result->reason, NULL);
    return unit->is_forecast
               ? (struct omission){0}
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
    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++) {
        int found = survey->claims->value[field];

        if (found != UNKNOWN && facts->value[field] != found && is_fixed(survey->unit, field))
            return gap_with(CAUSE_UNIT,
                            xasprintf("the unit's %s is fixed at %d", field_name(field), found),
                            NULL);
    }
    return (struct omission){0};
}

static void note_gap(struct survey *survey, const struct rule *rule, struct omission found)
{
    size_t i = 0;

    while (survey->catalogue->rules[i] != rule)
        i++;
    if (!found.cause)
        js_put_number(survey->judged, rule->id, COMPLIANCE_PASS);
    if (found.cause > survey->gaps[i].cause) {
        free(survey->gaps[i].reason);
        survey->gaps[i] = found;
    } else {
        free(found.reason);
    }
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

static const struct result_view *find_result(const struct survey *survey, const char *id,
                                             const struct facts *variant)
{
    for (size_t i = 0; i < js_count(survey->results, id); i++) {
        const struct result_view *result =
            &survey->unit->results[json_object_get_int64(js_at(survey->results, id, i))];

        if (is_of_variant(result, variant))
            return result;
    }
    return NULL;
}

static void survey_variant(struct survey *survey, const struct scenario *scenario, size_t index)
{
    const struct step watch = {.rule = scenario->watched};
    struct facts facts = scenario_variant(scenario, index);
    const struct result_view *result = find_result(survey, scenario->id, &facts);

    for (int fact = 0; fact < FACT_COUNT; fact++)
        if (facts.value[fact] == UNKNOWN)
            facts.value[fact] = survey->claims->value[fact];
    for (size_t i = 0; i <= scenario->step_count; i++) {
        const struct step *step = i < scenario->step_count ? &scenario->steps[i] : &watch;

        if (!step->rule || js_get(survey->judged, step->rule->id))
            continue;

        const struct condition *unmet = conditions_unmet(&step->conditions, &facts);
        struct omission found = unmet && facts.value[unmet->fact] != UNKNOWN
                                    ? gap_of_condition(CAUSE_OTHER_VARIANT, unmet, &facts)
                                    : gap_of_unit(survey, scenario, step->rule, &facts);

        note_gap(survey, step->rule,
                 found.cause ? found
                             : gap_of_result(survey->unit, result, step->rule, step->nexus));
    }
}

/* For a rule that no step cites, and that only the monitors watch. */
static struct omission gap_of_watched(const struct survey *survey, const struct rule *rule)
{
    const struct condition *unmet = conditions_unmet(&rule->binds, survey->claims);
    const char *error = report_unit_error(survey->unit);

    if (unmet && survey->claims->value[unmet->fact] != UNKNOWN)
        return gap_of_condition(CAUSE_UNIT, unmet, survey->claims);
    if (survey->unit->is_forecast && json_object_object_length(survey->judged))
        return (struct omission){0};
    return gap(CAUSE_INCONCLUSIVE, error ? error : "no scenario that ran put it to the test", NULL);
}

static struct coverage conclude(struct survey *survey)
{
    struct coverage coverage = {.rule_count = survey->catalogue->count};

    coverage.gaps = xcalloc(coverage.rule_count, sizeof *coverage.gaps);
    for (size_t i = 0; i < coverage.rule_count; i++) {
        const struct rule *rule = survey->catalogue->rules[i];
        const struct omission *found = &survey->gaps[i];

        if (!found->cause && !js_get(survey->judged, rule->id))
            note_gap(survey, rule, gap_of_watched(survey, rule));
        if (!js_get(survey->judged, rule->id))
            coverage.gaps[coverage.gap_count++] =
                (struct gap){rule, rule_level(rule, survey->claims), classes[found->cause],
                             xstrdup(found->reason), xstrdup(found->remedy ? found->remedy : "")};
    }
    return coverage;
}

struct coverage coverage_make(const struct unit_view *unit, const struct library *library,
                              const char *within)
{
    struct survey survey = {.unit = unit,
                            .claims = &unit->device.claims,
                            .judged = compliance_by_rule(unit, within),
                            .results = json_object_new_object(),
                            .catalogue = &library->catalogue,
                            .gaps = xcalloc(library->catalogue.count, sizeof(struct omission))};

    for (size_t i = 0; i < unit->result_count; i++)
        json_object_array_add(js_ensure_array(survey.results, unit->results[i].id),
                              json_object_new_int64((int64_t)i));
    for (size_t i = 0; i < library->count; i++) {
        const struct scenario *scenario = &library->scenarios[i];
        bool counts = !within || word_matches(within, scenario->id);

        for (size_t j = 0; counts && j < scenario_variant_count(scenario); j++)
            survey_variant(&survey, scenario, j);
    }

    struct coverage coverage = conclude(&survey);
    json_object_put(survey.judged);
    json_object_put(survey.results);
    for (size_t i = 0; i < library->catalogue.count; i++)
        free(survey.gaps[i].reason);
    free(survey.gaps);
    return coverage;
}

void coverage_free(struct coverage *coverage)
{
    for (size_t i = 0; i < coverage->gap_count; i++) {
        free(coverage->gaps[i].reason);
        free(coverage->gaps[i].remedy);
    }
    free(coverage->gaps);
}

const struct gap *coverage_find(const struct coverage *coverage, const struct rule *rule)
{
    for (size_t i = 0; i < coverage->gap_count; i++)
        if (coverage->gaps[i].rule == rule)
            return &coverage->gaps[i];
    return NULL;
}

json_object *coverage_append_gap(json_object *not_judged, const struct gap *gap)
{
    json_object *item = js_append(not_judged);

    js_put_text(item, "rule", gap->rule->id);
    js_put_text(item, "level", level_word(gap->level));
    js_put_text(item, "class", gap_class_word(gap->class));
    js_put_text(item, "reason", gap->reason);
    if (*gap->remedy)
        js_put_text(item, "remedy", gap->remedy);
    return item;
}

json_object *coverage_write(const struct unit_view *unit, const struct library *library)
{
    struct coverage coverage = coverage_make(unit, library, NULL);
    json_object *json = json_object_new_object();

    js_put_number(json, "rules", (int64_t)coverage.rule_count);
    js_put_number(json, "judged", (int64_t)(coverage.rule_count - coverage.gap_count));

    json_object *not_judged = js_ensure_array(json, "not_judged");
    for (size_t i = 0; i < coverage.gap_count; i++)
        coverage_append_gap(not_judged, &coverage.gaps[i]);
    coverage_free(&coverage);
    return json;
}

#include "report/coverage.h"

#include "report/compliance.h"

#include <stdlib.h>
#include <string.h>

/* The highest causes for which one rule was missed. */
struct causes {
    struct omission plain;
    struct omission extra;
    char *hidden; /* the first reason why two paths through a host do not show it, or NULL */
    bool is_open; /* some other scenario might still judge the rule, by two paths */
};

struct survey {
    const struct unit_view *unit;
    json_object *judged; /* by rule */
    const struct catalogue *catalogue;
    struct causes *causes; /* for each rule of the catalogue */
};

static void note_omission(void *context, const struct scenario *scenario, const struct rule *rule,
                          struct omission found)
{
    struct survey *survey = context;
    size_t i = 0;

    (void)scenario;
    while (survey->catalogue->rules[i] != rule)
        i++;

    struct omission *highest = found.is_extra ? &survey->causes[i].extra : &survey->causes[i].plain;
    if ((found.cause == CAUSE_HIDDEN || found.needs_third_path) && !survey->causes[i].hidden)
        survey->causes[i].hidden = xstrdup(found.reason);
    survey->causes[i].is_open |=
        found.cause > CAUSE_REFUSED && found.cause != CAUSE_HIDDEN && !found.needs_third_path;
    if (!found.cause)
        js_put_number(survey->judged, rule->id, COMPLIANCE_PASS);
    if (found.cause > highest->cause) {
        free(highest->reason);
        *highest = found;
    } else {
        free(found.reason);
    }
}

/* For a rule that no step cites, and that only the monitors watch. */
static struct omission omission_of_watched(const struct survey *survey, const struct rule *rule)
{
    struct omission found = omission_of_rule(rule, &survey->unit->device.claims);
    const char *error = report_unit_error(survey->unit);

    if (found.cause || (survey->unit->is_forecast && json_object_object_length(survey->judged)))
        return found;
    return (struct omission){
        .cause = CAUSE_INCONCLUSIVE,
        .reason = xstrdup(error ? error : "no scenario that ran put it to the test")};
}

/* A hazardous scenario holds its commands as the others do, and would catch none either. */
static const struct omission *choose_omission(const struct causes *causes)
{
    const char *remedy = causes->extra.remedy;

    if (causes->plain.cause == CAUSE_UNCAUGHT && remedy && strcmp(remedy, "--hazardous") == 0)
        return &causes->plain;
    return causes->extra.cause > causes->plain.cause ? &causes->extra : &causes->plain;
}

static struct gap make_gap(const struct survey *survey, const struct rule *rule,
                           const struct causes *causes)
{
    const struct omission *found = choose_omission(causes);

    return (struct gap){.rule = rule,
                        .level = rule_level(rule, &survey->unit->device.claims),
                        .class = cause_class(found->cause),
                        .reason = xstrdup(found->reason),
                        .remedy = xstrdup(found->remedy ? found->remedy : ""),
                        .event = found->event,
                        .plain_cause = causes->plain.cause,
                        .needs_own_event = found->cause == CAUSE_NO_OWN_EVENT,
                        .plain_reason = xstrdup(causes->plain.cause ? causes->plain.reason : ""),
                        .hidden =
                            causes->hidden && !causes->is_open ? xstrdup(causes->hidden) : NULL};
}

static struct coverage conclude(struct survey *survey)
{
    struct coverage coverage = {.rule_count = survey->catalogue->count};

    coverage.gaps = xcalloc(coverage.rule_count, sizeof *coverage.gaps);
    for (size_t i = 0; i < coverage.rule_count; i++) {
        const struct rule *rule = survey->catalogue->rules[i];
        const struct causes *causes = &survey->causes[i];

        if (!choose_omission(causes)->cause && !js_get(survey->judged, rule->id))
            note_omission(survey, NULL, rule, omission_of_watched(survey, rule));
        if (!js_get(survey->judged, rule->id))
            coverage.gaps[coverage.gap_count++] = make_gap(survey, rule, causes);
    }
    return coverage;
}

struct coverage coverage_make(const struct unit_view *unit, const struct library *library,
                              const char *within)
{
    struct survey survey = {.unit = unit,
                            .judged = compliance_by_rule(unit, within),
                            .catalogue = &library->catalogue,
                            .causes = xcalloc(library->catalogue.count, sizeof(struct causes))};

    omissions_find(unit, library, within, survey.judged, note_omission, &survey);

    struct coverage coverage = conclude(&survey);
    json_object_put(survey.judged);
    for (size_t i = 0; i < library->catalogue.count; i++) {
        free(survey.causes[i].plain.reason);
        free(survey.causes[i].extra.reason);
        free(survey.causes[i].hidden);
    }
    free(survey.causes);
    return coverage;
}

void gap_free(struct gap *gap)
{
    free(gap->reason);
    free(gap->remedy);
    free(gap->plain_reason);
    free(gap->hidden);
}

void coverage_free(struct coverage *coverage)
{
    for (size_t i = 0; i < coverage->gap_count; i++)
        gap_free(&coverage->gaps[i]);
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
    if (gap->event && strcmp(gap->remedy, "--event") == 0)
        js_put_text(item, "event", gap->event);
    return item;
}

/* These tell one release from another, whatever a lab adds. */
static void put_built_in(json_object *counts, const struct library *library)
{
    int64_t rules = 0;
    int64_t scenarios = 0;

    for (size_t i = 0; i < library->catalogue.count; i++)
        rules += library->catalogue.rules[i]->built_in;
    for (size_t i = 0; !library->folder && i < library->count; i++)
        scenarios += !library->scenarios[i].is_added;
    js_put_number(counts, "rules", rules);
    js_put_number(counts, "scenarios", scenarios);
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
    put_built_in(js_ensure(json, "built_in"), library);
    coverage_free(&coverage);
    return json;
}

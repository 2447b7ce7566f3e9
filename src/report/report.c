#include "report/report.h"

#include <string.h>

bool verdict_is_judged(enum verdict verdict)
{
    return verdict == VERDICT_PASS || verdict_is_finding(verdict);
}

bool report_has_broken_check(const struct result_view *result)
{
    for (size_t i = 0; i < result->check_count; i++)
        if (verdict_is_finding(result->checks[i].verdict))
            return true;
    return false;
}

const char *report_waiver(const struct result_view *result)
{
    const char *reason = NULL;

    for (size_t i = 0; verdict_is_finding(result->verdict) && i < result->check_count; i++) {
        if (result->checks[i].verdict != result->verdict)
            continue;
        reason = result->checks[i].waived;
        if (!*reason)
            return NULL;
    }
    return reason;
}

const struct check_view *report_find_check(const struct result_view *result, const char *rule,
                                           enum verdict verdict)
{
    for (size_t i = 0; i < result->check_count; i++)
        if (result->checks[i].verdict == verdict && strcmp(result->checks[i].rule, rule) == 0)
            return &result->checks[i];
    return NULL;
}

/* Rounds have a count for each rule, and so has a check. Where an earlier release wrote none there,
 * that of the result is of any rule that it breaks. */
struct count_view report_tries(const struct result_view *result, const char *rule)
{
    json_object *tries = js_get(result->json, "tries");
    json_object *count;
    json_object *check;

    for (size_t i = 0; (check = js_at(result->json, "checks", i)); i++)
        if (js_is(check, "rule", rule) && js_get(check, "tries"))
            tries = js_get(check, "tries");
    for (size_t i = 0; (count = js_at(result->rounds.json, "evidence", i)); i++)
        if (js_is(count, "rule", rule) && js_number(count, "breaches"))
            return (struct count_view){.rule = rule,
                                       .tries = js_number(count, "tries"),
                                       .breaches = js_number(count, "breaches")};
    return (struct count_view){
        .rule = rule, .tries = js_number(tries, "total"), .breaches = js_number(tries, "broken")};
}

const struct cause_view *report_find_cause(const struct cause_view *causes, size_t count,
                                           const char *rule)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(causes[i].rule, rule) == 0)
            return &causes[i];
    return NULL;
}

const struct gap_view *report_find_gap(const struct gaps_view *gaps, const char *rule)
{
    for (size_t i = 0; i < gaps->count; i++)
        if (strcmp(gaps->not_judged[i].rule, rule) == 0)
            return &gaps->not_judged[i];
    return NULL;
}

const struct broken_rule_view *report_find_broken(const struct unit_view *unit, const char *rule)
{
    for (size_t i = 0; i < unit->broken_rule_count; i++)
        if (strcmp(unit->broken_rules[i].rule, rule) == 0)
            return &unit->broken_rules[i];
    return NULL;
}

const char *report_skip_class(const struct result_view *result)
{
    return result->class_is_inferred || result->skip_class == GAP_INCONCLUSIVE
               ? ""
               : gap_class_word(result->skip_class);
}

const char *report_unit_error(const struct unit_view *unit)
{
    if (*unit->error)
        return unit->error;
    if (*unit->intrusion)
        return unit->intrusion;
    if (*unit->left_behind)
        return unit->left_behind;
    return unit->interrupted ? "the run was interrupted" : NULL;
}

bool report_has_errors(const struct unit_view *unit)
{
    for (size_t i = 0; i < unit->result_count; i++)
        if (unit->results[i].verdict == VERDICT_ERROR || *unit->results[i].error)
            return true;
    return report_unit_error(unit) || unit->summary.results[VERDICT_ERROR];
}

const char *report_first_path(const struct unit_view *unit)
{
    return texts_at(&unit->device.paths, 0);
}

const char *report_started(json_object *document, const struct unit_view *unit)
{
    return js_text(js_get(unit->json, "started") ? unit->json : document, "started");
}

char *report_result_name(const struct result_view *result)
{
    struct buffer name = {0};

    buffer_printf(&name, "%s", result->id);
    for (int fact = 0; fact < FACT_COUNT; fact++)
        if (result->variant.value[fact] != UNKNOWN)
            buffer_printf(&name, " %s=%d", fact_word(fact), result->variant.value[fact]);
    return buffer_take(&name);
}

char *report_unit_name(const struct unit_view *unit)
{
    const struct device_view *device = &unit->device;

    if (*unit->error && !*device->product)
        return xstrdup(report_first_path(unit));
    return xasprintf("%s %s, revision %s, serial %s%s", device->vendor, device->product,
                     device->revision, *device->serial ? device->serial : "not given",
                     device->simulated ? " (simulated disk)" : "");
}

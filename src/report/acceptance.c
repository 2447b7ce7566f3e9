#include "report/acceptance.h"

#include "report/compliance.h"
#include "report/coverage.h"

#include <stdlib.h>
#include <string.h>

json_object *acceptance_new(const struct requirement *requirement)
{
    json_object *acceptance = json_object_new_object();

    for (size_t i = 0; i < requirement->names.count; i++)
        js_append_text(js_ensure_array(acceptance, "required"), requirement->names.items[i]);
    js_put_text(acceptance, "outcome", acceptance_word(ACCEPTANCE_ERROR));
    return acceptance;
}

/* One for each set of scenarios that a demand names. The unit's own may come from another release,
 * so it is made anew as well. */
struct coverages {
    struct coverage *all; /* at the index of the first such demand */
    const struct requirement *requirement;
    const struct library *library;
    const struct unit_view *unit;
};

static bool are_alike(const char *one, const char *other)
{
    return one && other ? strcmp(one, other) == 0 : one == other;
}

static const struct gap *find_gap(const struct coverages *coverages, const struct demand *demand)
{
    size_t first = 0;

    while (!are_alike(coverages->requirement->demands[first].within, demand->within))
        first++;
    if (!coverages->all[first].rule_count)
        coverages->all[first] = coverage_make(coverages->unit, coverages->library, demand->within);
    return coverage_find(&coverages->all[first], demand->rule);
}

static bool add_once(json_object *list, const char *rule)
{
    struct texts listed = {list, json_object_array_length(list)};
    bool is_new = !texts_have(&listed, rule);

    if (is_new)
        js_append_text(list, rule);
    return is_new;
}

static bool is_excused(const struct demand *demand, const struct gap *gap)
{
    return demand->if_supported && gap->class == GAP_UNIT;
}

static void put_rules(json_object *acceptance, const struct coverages *coverages)
{
    const struct demand *demands = coverages->requirement->demands;
    const struct demand *end = demands + coverages->requirement->count;
    json_object *missing = js_ensure_array(acceptance, "missing");

    js_ensure_array(acceptance, "broken");
    js_ensure_array(acceptance, "waived");

    json_object *unsupported = js_ensure_array(acceptance, "unsupported");
    json_object *rules = js_ensure_array(acceptance, "rules");
    json_object *not_judged = js_ensure_array(acceptance, "not_judged");
    for (const struct demand *demand = demands; demand < end; demand++) {
        const struct gap *gap = find_gap(coverages, demand);

        add_once(rules, demand->rule->id);
        if (!gap || is_excused(demand, gap) || !add_once(missing, demand->rule->id))
            continue;

        json_object *item = coverage_append_gap(not_judged, gap);
        if (demand->within)
            js_put_text(item, "in", demand->within);
    }

    /* Another demand may want the same rule outright. */
    struct texts wanted = {missing, json_object_array_length(missing)};
    for (const struct demand *demand = demands; demand < end; demand++)
        if (find_gap(coverages, demand) && !texts_have(&wanted, demand->rule->id))
            add_once(unsupported, demand->rule->id);
}

void acceptance_put(struct unit_view *unit, const struct requirement *requirement,
                    const struct library *library)
{
    struct coverages coverages = {xcalloc(requirement->count, sizeof(struct coverage)), requirement,
                                  library, unit};
    json_object *acceptance = acceptance_new(requirement);

    put_rules(acceptance, &coverages);
    for (size_t i = 0; i < requirement->count; i++)
        coverage_free(&coverages.all[i]);
    free(coverages.all);
    js_put(unit->json, "acceptance", acceptance);
    view_update(unit);
}

/* A unit that lacks every feature in a profile has shown nothing. */
static enum acceptance outcome_of(const struct unit_view *unit, json_object *by_rule)
{
    const struct acceptance_view *acceptance = &unit->acceptance;

    for (size_t i = 0; i < acceptance->rules.count; i++)
        if (compliance_get(by_rule, texts_at(&acceptance->rules, i)) > COMPLIANCE_WAIVED)
            return ACCEPTANCE_REJECTED;
    if (report_has_errors(unit))
        return ACCEPTANCE_ERROR;
    if (acceptance->missing.count || acceptance->unsupported.count >= acceptance->rules.count)
        return ACCEPTANCE_INCOMPLETE;
    return ACCEPTANCE_ACCEPTED;
}

enum acceptance acceptance_outcome(const struct unit_view *unit)
{
    json_object *by_rule = compliance_by_rule(unit, NULL);
    enum acceptance outcome = outcome_of(unit, by_rule);

    json_object_put(by_rule);
    return outcome;
}

void acceptance_decide(struct unit_view *unit)
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    json_object *by_rule = compliance_by_rule(unit, NULL);
    json_object *broken = js_put(acceptance->json, "broken", json_object_new_array());
    json_object *waived = js_put(acceptance->json, "waived", json_object_new_array());

    for (size_t i = 0; i < acceptance->rules.count; i++) {
        const char *rule = texts_at(&acceptance->rules, i);
        enum compliance compliance = compliance_get(by_rule, rule);

        if (compliance > COMPLIANCE_PASS)
            js_append_text(compliance == COMPLIANCE_WAIVED ? waived : broken, rule);
    }
    js_put_text(acceptance->json, "outcome", acceptance_word(outcome_of(unit, by_rule)));
    json_object_put(by_rule);
    view_update(unit);
}

#include "report/acceptance.h"

#include "report/compliance.h"
#include "report/counts.h"
#include "report/standing.h"

#include <string.h>

json_object *acceptance_new(const struct requirement *requirement)
{
    json_object *acceptance = json_object_new_object();

    for (size_t i = 0; i < requirement->names.count; i++)
        js_append_text(js_ensure_array(acceptance, "required"), requirement->names.items[i]);
    js_put_text(acceptance, "outcome", acceptance_word(ACCEPTANCE_ERROR));
    return acceptance;
}

/* The first of the highest among the demands for the same rule. */
static size_t find_decisive(const struct requirement *requirement, const struct standing *standings,
                            size_t index)
{
    size_t decisive = index;

    for (size_t i = index + 1; i < requirement->count; i++)
        if (requirement->demands[i].rule == requirement->demands[index].rule &&
            standings[i].kind > standings[decisive].kind)
            decisive = i;
    return decisive;
}

static json_object *append_cause(json_object *list, const struct gap *gap)
{
    json_object *item = js_append(list);

    js_put_text(item, "rule", gap->rule->id);
    js_put_text(item, "class", gap_class_word(gap->class));
    js_put_text(item, "reason", gap->reason);
    return item;
}

static void put_rule(json_object *acceptance, const struct demand *demand,
                     const struct standing *standing)
{
    json_object *item = NULL;

    js_append_text(js_get(acceptance, "rules"), demand->rule->id);
    if (standing->kind == STANDING_UNSUPPORTED)
        js_append_text(js_get(acceptance, "unsupported"), demand->rule->id);
    if (standing->kind == STANDING_UNOBSERVABLE)
        item = append_cause(js_get(acceptance, "unobservable"), &standing->gap);
    if (standing->kind == STANDING_REFUSED)
        append_cause(js_get(acceptance, "refused"), &standing->gap);
    if (standing->kind >= STANDING_MISSING) {
        js_append_text(js_get(acceptance, "missing"), demand->rule->id);
        item = coverage_append_gap(js_get(acceptance, "not_judged"), &standing->gap);
    }
    if (item && demand->within)
        js_put_text(item, "in", demand->within);
}

void acceptance_put(struct unit_view *unit, const struct requirement *requirement,
                    const struct library *library)
{
    static const char *const lists[] = {"missing",     "broken",       "waived",   "refused",
                                        "unsupported", "unobservable", "evidence", "rules",
                                        "not_judged",  "left_out"};
    json_object *acceptance = acceptance_new(requirement);

    if (requirement->title && requirement->names.count == 1)
        js_put_text(acceptance, "title", requirement->title);
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        js_ensure_array(acceptance, lists[i]);

    struct standing *standings = standings_make(unit, requirement, library, acceptance);
    for (size_t i = 0; i < requirement->count; i++) {
        if (js_has_text(acceptance, "rules", requirement->demands[i].rule->id))
            continue;

        size_t decisive = find_decisive(requirement, standings, i);
        if (standings[decisive].kind != STANDING_NOT_ASKED)
            put_rule(acceptance, &requirement->demands[decisive], &standings[decisive]);
        else if (standings[decisive].gap.event)
            js_append_once(
                js_ensure_array(js_ensure(acceptance, "need_event"), standings[decisive].gap.event),
                requirement->demands[i].rule->id);
    }
    for (size_t i = 0; i < requirement->count; i++)
        if (requirement->demands[i].rounds && standings[i].kind != STANDING_NOT_ASKED)
            counts_append_demand(js_get(acceptance, "evidence"), unit, &requirement->demands[i]);
    counts_append_others(js_get(acceptance, "evidence"), unit, requirement);
    standings_free(standings, requirement->count);
    js_put(unit->json, "acceptance", acceptance);
    view_update(unit);
}

void acceptance_put_statements(struct unit_view *unit, const struct catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct rule *rule = catalogue->rules[i];

        if (texts_have(&unit->acceptance.rules, rule->id) &&
            !js_get(js_ensure(unit->acceptance.json, "statements"), rule->id))
            js_put_text(js_get(unit->acceptance.json, "statements"), rule->id, rule->statement);
    }
}

/* A unit that lacks every feature in a profile has shown nothing. */
static enum acceptance outcome_of(const struct unit_view *unit, json_object *by_rule)
{
    const struct acceptance_view *acceptance = &unit->acceptance;

    for (size_t i = 0; i < acceptance->rules.count; i++)
        if (compliance_get(by_rule, texts_at(&acceptance->rules, i)) > COMPLIANCE_WAIVED)
            return ACCEPTANCE_REJECTED;
    if (acceptance->refused_count)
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

const char *acceptance_waiver(const struct unit_view *unit, const char *rule)
{
    const struct broken_rule_view *broken = report_find_broken(unit, rule);

    return broken ? broken->waived : "";
}

enum fulfilment acceptance_fulfilment(const struct unit_view *unit, const char *rule,
                                      struct cause_view *cause)
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    const struct cause_view *unobservable =
        report_find_cause(acceptance->unobservable, acceptance->unobservable_count, rule);
    const struct gap_view *gap = NULL;

    *cause = (struct cause_view){rule, "", "", ""};
    if (texts_have(&acceptance->broken, rule))
        return FULFILMENT_BROKEN;
    if (texts_have(&acceptance->missing, rule)) {
        if ((gap = report_find_gap(&acceptance->gaps, rule)))
            *cause = (struct cause_view){rule, gap->class, gap->reason, gap->in};
        return report_find_cause(acceptance->refused, acceptance->refused_count, rule)
                   ? FULFILMENT_REFUSED
                   : FULFILMENT_MISSING;
    }
    if (texts_have(&acceptance->waived, rule)) {
        cause->reason = acceptance_waiver(unit, rule);
        return FULFILMENT_WAIVED;
    }
    if (unobservable) {
        *cause = *unobservable;
        /* Why each way of holding failed would bury the rest. */
        if (strcmp(cause->class, gap_class_word(GAP_TRANSPORT)) != 0)
            cause->reason = "no command was caught in the task set";
        return FULFILMENT_UNOBSERVABLE;
    }
    if (!texts_have(&acceptance->unsupported, rule))
        return FULFILMENT_KEPT;
    gap = report_find_gap(&unit->coverage.gaps, rule);
    cause->reason = gap && strcmp(gap->class, gap_class_word(GAP_UNIT)) == 0
                        ? gap->reason
                        : "the unit lacks the feature";
    return FULFILMENT_UNSUPPORTED;
}

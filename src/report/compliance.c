#include "report/compliance.h"

#include "util/words.h"

#include <string.h>

const char *compliance_word(enum compliance compliance)
{
    static const char *const words[COMPLIANCE_COUNT] = {"none", "pass", "waived", "warn", "fail"};

    return words[compliance];
}

static enum compliance rate(enum verdict verdict, const char *waived)
{
    if (!verdict_is_finding(verdict))
        return verdict == VERDICT_PASS ? COMPLIANCE_PASS : COMPLIANCE_UNJUDGED;
    if (*waived)
        return COMPLIANCE_WAIVED;
    return verdict == VERDICT_FAIL ? COMPLIANCE_FAIL : COMPLIANCE_WARN;
}

enum compliance compliance_of(const struct check_view *check)
{
    return rate(check->verdict, check->waived);
}

enum compliance compliance_of_rule(const struct broken_rule_view *broken)
{
    return rate(broken->verdict, broken->waived);
}

bool compliance_decides(const struct unit_view *unit, const char *rule, enum compliance compliance)
{
    if (compliance <= COMPLIANCE_WAIVED)
        return false;
    if (unit->acceptance.outcome)
        return texts_have(&unit->acceptance.broken, rule);
    return unit->strict || compliance == COMPLIANCE_FAIL;
}

/* Among those that decide, and among the others, failures stay ahead of warnings. */
void compliance_rank_rules(struct unit_view *unit)
{
    if (!unit->broken_rule_count)
        return;

    json_object *ranked = json_object_new_array();
    for (int rank = 0; rank < 4; rank++) {
        for (size_t i = 0; i < unit->broken_rule_count; i++) {
            const struct broken_rule_view *broken = &unit->broken_rules[i];
            bool decides = compliance_decides(unit, broken->rule, compliance_of_rule(broken));

            if (rank != 2 * !decides + (broken->verdict != VERDICT_FAIL))
                continue;
            json_object_object_del(broken->json, "decides");
            js_put_flag(broken->json, "decides", decides);
            json_object_array_add(ranked, json_object_get(broken->json));
        }
    }
    js_put(unit->json, "broken_rules", ranked);
    view_update(unit);
}

json_object *compliance_list_decisive(const struct unit_view *unit)
{
    json_object *rules = json_object_new_array();

    for (size_t i = 0; i < unit->broken_rule_count; i++)
        if (unit->broken_rules[i].decides)
            js_append_once(rules, unit->broken_rules[i].rule);
    for (size_t i = 0; i < unit->acceptance.refused_count; i++)
        js_append_once(rules, unit->acceptance.refused[i].rule);
    return rules;
}

enum compliance compliance_get(json_object *by_rule, const char *rule)
{
    return (enum compliance)js_number(by_rule, rule);
}

static void raise_to(json_object *by_rule, const char *rule, enum compliance compliance)
{
    if (compliance > compliance_get(by_rule, rule))
        js_put_number(by_rule, rule, compliance);
}

/* A count stands even if its check was cut out of a file. "broken_rules" says what is waived. */
static void add_counts(json_object *by_rule, const struct unit_view *unit,
                       const struct result_view *result)
{
    for (size_t i = 0; i < result->rounds.counts.count; i++) {
        const struct count_view *count = &result->rounds.counts.evidence[i];

        if (count->breaches > 0 && !report_find_broken(unit, count->rule))
            raise_to(by_rule, count->rule,
                     result->verdict == VERDICT_WARN ? COMPLIANCE_WARN : COMPLIANCE_FAIL);
        else if (count->tries > 0 && verdict_is_judged(result->verdict))
            raise_to(by_rule, count->rule, COMPLIANCE_PASS);
    }
}

/* A monitor passes in a scenario that never got to the point, and that shows nothing. */
static void add_result(json_object *by_rule, const struct result_view *result)
{
    bool is_judged = verdict_is_judged(result->verdict);

    if (is_judged && !*result->error)
        raise_to(by_rule, RULE_WITHOUT_CHECKS, COMPLIANCE_PASS);
    for (size_t i = 0; i < result->check_count; i++)
        if (is_judged || verdict_is_finding(result->checks[i].verdict))
            raise_to(by_rule, result->checks[i].rule, compliance_of(&result->checks[i]));
}

json_object *compliance_by_rule(const struct unit_view *unit, const char *within)
{
    json_object *by_rule = json_object_new_object();
    json_object_iter rule;

    for (size_t i = 0; i < unit->result_count; i++) {
        if (within && !word_matches(within, unit->results[i].id))
            continue;
        add_result(by_rule, &unit->results[i]);
        add_counts(by_rule, unit, &unit->results[i]);
    }
    /* Results that were cut out of a file still count. */
    for (size_t i = 0; !within && i < unit->broken_rule_count; i++)
        raise_to(by_rule, unit->broken_rules[i].rule, compliance_of_rule(&unit->broken_rules[i]));
    if (!within && unit->exploration.kept)
        json_object_object_foreachC(unit->exploration.kept, rule)
        {
            if (js_is_ascii(rule.key, strlen(rule.key)))
                raise_to(by_rule, rule.key, COMPLIANCE_PASS);
        }
    return by_rule;
}

#include "report/compare.h"

#include "report/compliance.h"
#include "report/counts.h"

#include <stdlib.h>
#include <string.h>

/* The report of one unit, indexed. It points into the view. */
struct unit_index {
    json_object *results; /* by name */
    json_object *checks;  /* by rule, then by the result's name: the worst one */
    json_object *rules;   /* as compliance_by_rule() has them */
};

struct sides {
    const struct unit_pair *units;
    struct unit_index old, new;
    json_object *regressed; /* has a key for each rule that is broken where it had passed */
};

const char *change_word(enum change change)
{
    static const char *const words[CHANGE_COUNT] = {
        "regression", "new warning", "newly tested", "fixed", "not judged again", "still broken",
    };

    return words[change];
}

const char *trend_word(enum trend trend)
{
    static const char *const words[TREND_COUNT] = {"worse", "mixed", "unknown", "better", "same"};

    return words[trend];
}

static struct unit_index compare_index(const struct unit_view *unit)
{
    struct unit_index index = {json_object_new_object(), json_object_new_object(),
                               compliance_by_rule(unit, NULL)};

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];
        char *name = report_result_name(result);
        const struct result_view *namesake = js_pointer(index.results, name);

        if (!namesake || result->verdict > namesake->verdict)
            js_put_pointer(index.results, name, result);
        for (size_t j = 0; j < result->check_count; j++) {
            const struct check_view *check = &result->checks[j];
            json_object *of_rule = js_ensure(index.checks, check->rule);
            const struct check_view *earlier = js_pointer(of_rule, name);

            if (!earlier || check->verdict > earlier->verdict)
                js_put_pointer(of_rule, name, check);
        }
        free(name);
    }
    return index;
}

static void compare_index_free(struct unit_index *index)
{
    json_object_put(index->results);
    json_object_put(index->checks);
    json_object_put(index->rules);
}

/* What a unit's report says of one rule in one result. VERDICT_COUNT if that was not run. */
static enum verdict compare_verdict(const struct unit_index *index, const char *rule,
                                    const char *name)
{
    const struct result_view *result = js_pointer(index->results, name);
    const struct check_view *check = js_pointer(js_get(index->checks, rule), name);

    if (!result)
        return VERDICT_COUNT;
    /* A monitor passes in a scenario that never got to the point, and that shows nothing. */
    if (check && (verdict_is_finding(check->verdict) || verdict_is_judged(result->verdict)))
        return check->verdict;
    return verdict_is_finding(result->verdict) ? VERDICT_SKIP : result->verdict;
}

/* Whether both were tested against one profile, which the old unit met. */
static bool was_accepted(const struct unit_pair *units)
{
    const struct acceptance_view *old = &units->old->acceptance;

    return old->outcome == ACCEPTANCE_ACCEPTED &&
           json_object_equal(old->required.json, units->new->acceptance.required.json);
}

/* A pass counts against the new unit only where the old one was put to the same test. Rounds may
 * miss a rare fault, and an earlier release may have had a weaker check for the rule, or none. */
static bool had_passed(const struct sides *sides, const char *rule, const char *name)
{
    const struct result_view *result = js_pointer(sides->old.results, name);
    enum compliance before = compliance_get(sides->old.rules, rule);

    if (compare_verdict(&sides->old, rule, name) != VERDICT_PASS)
        return false;
    if (before > COMPLIANCE_PASS && (result->rounds.json || sides->units->is_upgrade))
        return false;
    return !sides->units->is_upgrade || strcmp(rule, RULE_WITHOUT_CHECKS) == 0 ||
           js_pointer(js_get(sides->old.checks, rule), name);
}

static json_object *find_regressed(const struct sides *sides)
{
    json_object *regressed = json_object_new_object();
    json_object_iter rule;
    json_object_iter name;

    json_object_object_foreachC(sides->new.checks, rule)
    {
        json_object_object_foreachC(rule.val, name)
        {
            if (verdict_is_finding(compare_verdict(&sides->new, rule.key, name.key)) &&
                had_passed(sides, rule.key, name.key))
                js_put_flag(regressed, rule.key, true);
        }
    }
    return regressed;
}

static enum change classify_breach(const struct sides *sides, const char *rule, const char *name)
{
    const struct unit_pair *units = sides->units;
    enum verdict old = compare_verdict(&sides->old, rule, name);
    enum verdict new = compare_verdict(&sides->new, rule, name);
    bool has_passed = had_passed(sides, rule, name);

    /* A later release may have read a text, and so fail what it used to warn of. */
    if (verdict_is_finding(old))
        return old < new && !units->is_upgrade ? CHANGE_REGRESSION : CHANGE_SAME;
    if (!has_passed && compliance_get(sides->old.rules, rule) > COMPLIANCE_PASS)
        return CHANGE_SAME;
    if (!has_passed && units->is_upgrade && !js_get(sides->regressed, rule))
        return CHANGE_NEWLY_TESTED;
    if (was_accepted(units) && texts_have(&units->new->acceptance.broken, rule))
        return CHANGE_REGRESSION;
    return new == VERDICT_FAIL ? CHANGE_REGRESSION : CHANGE_WARNING;
}

/* Whether the results that broke a rule, and now pass, would have shown it again 19 times in 20. */
static bool shows_fix(const struct sides *sides, const char *rule)
{
    json_object *checks = js_get(sides->old.checks, rule);
    double expected = 0; /* breaches, at the old rates */
    json_object_iter name;

    json_object_object_foreachC(checks, name)
    {
        const struct result_view *old = js_pointer(sides->old.results, name.key);

        if (!verdict_is_finding(compare_verdict(&sides->old, rule, name.key)) ||
            compare_verdict(&sides->new, rule, name.key) != VERDICT_PASS)
            continue;

        struct count_view before = counts_of_result(old, rule);
        if (before.breaches <= 0)
            return true;
        expected += (double)counts_of_result(js_pointer(sides->new.results, name.key), rule).tries *
                    (double)before.breaches / (double)before.tries;
    }
    return expected >= RULE_OF_THREE;
}

/* CHANGE_COUNT if the rule is broken in neither. */
static enum change classify(const struct sides *sides, const char *rule, const char *name)
{
    enum verdict new = compare_verdict(&sides->new, rule, name);

    if (verdict_is_finding(new))
        return classify_breach(sides, rule, name);
    if (!verdict_is_finding(compare_verdict(&sides->old, rule, name)))
        return CHANGE_COUNT;
    return new == VERDICT_PASS &&shows_fix(sides, rule) ? CHANGE_FIX : CHANGE_UNSEEN;
}

static const char *find_statement(const struct unit_pair *units, const char *rule)
{
    const struct broken_rule_view *broken = report_find_broken(units->new, rule);

    if (!broken)
        broken = report_find_broken(units->old, rule);
    return broken ? broken->statement : "";
}

static const char *word_of(enum verdict verdict)
{
    return verdict == VERDICT_COUNT ? "not run" : verdict_word(verdict);
}

static json_object *append_change(json_object *changes, const struct sides *sides,
                                  enum change change, const struct check_view *check)
{
    json_object *entry = js_append(changes);

    js_put_text(entry, "change", change_word(change));
    js_share(entry, check->json, JS_KEYS("rule", "source"));
    js_put_text(entry, "statement", find_statement(sides->units, check->rule));
    if (change == CHANGE_FIX)
        js_put_flag(entry, "partly",
                    compliance_get(sides->new.rules, check->rule) > COMPLIANCE_PASS);
    return entry;
}

/* `checks` are those of one rule, by the names of their results. Returns its item of `changes` if
 * it has changed in this way, and otherwise NULL. */
static json_object *add_change(json_object *changes, const struct sides *sides, enum change change,
                               const char *rule, json_object *checks)
{
    json_object *entry = NULL;
    json_object_iter name;

    json_object_object_foreachC(checks, name)
    {
        const struct check_view *check = js_pointer(checks, name.key);
        const struct result_view *result = js_pointer(sides->new.results, name.key);

        if (classify(sides, rule, name.key) != change)
            continue;
        if (!entry)
            entry = append_change(changes, sides, change, check);

        json_object *item = js_append(js_ensure_array(entry, "results"));
        js_put_text(item, "name", name.key);
        js_put_text(item, "old", word_of(compare_verdict(&sides->old, rule, name.key)));
        js_put_text(item, "new", word_of(compare_verdict(&sides->new, rule, name.key)));
        if (change <= CHANGE_NEWLY_TESTED)
            js_share(js_share(item, check->json, JS_KEYS("expected", "observed")), result->json,
                     JS_KEYS("reproduce"));
    }
    return entry;
}

/* Of the rules that the old unit broke, and the new one was not seen to. */
struct gone {
    size_t mended;
    size_t unseen; /* in any result */
};

static struct gone put_changes(struct unit_diff *pair, const struct sides *sides)
{
    json_object *changes = js_ensure_array(pair->json, "changes");
    json_object *fixed = json_object_new_object();
    struct gone gone = {0};
    json_object_iter rule;

    for (enum change change = 0; change < CHANGE_COUNT; change++) {
        bool is_gone = change == CHANGE_FIX || change == CHANGE_UNSEEN;

        json_object_object_foreachC(is_gone ? sides->old.checks : sides->new.checks, rule)
        {
            if (!add_change(changes, sides, change, rule.key, rule.val))
                continue;
            pair->changes[change]++;
            if (compliance_get(sides->new.rules, rule.key) > COMPLIANCE_PASS)
                continue;
            if (change == CHANGE_FIX)
                js_put_flag(fixed, rule.key, true);
            else
                json_object_object_del(fixed, rule.key);
            gone.unseen += change == CHANGE_UNSEEN;
        }
    }
    gone.mended = (size_t)json_object_object_length(fixed);
    json_object_put(fixed);
    return gone;
}

/* Appends to `items` the required rules that `one` refuses, and that `other` was judged on. */
static size_t list_refusals(json_object *items, const struct unit_view *one,
                            const struct unit_index *other)
{
    for (size_t i = 0; i < one->acceptance.refused_count; i++) {
        const struct cause_view *cause = &one->acceptance.refused[i];

        if (compliance_get(other->rules, cause->rule) == COMPLIANCE_PASS) {
            json_object *item = js_append(items);

            js_put_text(item, "rule", cause->rule);
            js_put_text(item, "reason", cause->reason);
        }
    }
    return json_object_array_length(items);
}

/* A firmware that drops an optional function breaks no rule, but the lab wants to know. */
static void put_lost_results(struct unit_diff *pair, const struct unit_index *old,
                             const struct unit_index *new)
{
    json_object *lost = js_ensure_array(pair->json, "lost_results");
    json_object_iter name;

    json_object_object_foreachC(old->results, name)
    {
        const struct result_view *before = js_pointer(old->results, name.key);
        const struct result_view *after = js_pointer(new->results, name.key);
        enum verdict verdict = after ? after->verdict : VERDICT_COUNT;

        pair->compared += verdict_is_judged(before->verdict) && verdict_is_judged(verdict);
        if (before->verdict != VERDICT_PASS || verdict_is_judged(verdict))
            continue;

        json_object *item = js_append(lost);
        js_put_text(item, "name", name.key);
        js_put_text(item, "new", word_of(verdict));
        if (after)
            js_share(item, after->json, JS_KEYS("reason", "skip_class"));
    }
    js_put_number(pair->json, "compared", (int64_t)pair->compared);
}

static void put_lost_rules(struct unit_diff *pair, const struct sides *sides)
{
    json_object *lost = js_ensure_array(pair->json, "lost_coverage");
    json_object_iter rule;

    json_object_object_foreachC(sides->old.rules, rule)
    {
        if (compliance_get(sides->new.rules, rule.key))
            continue;

        const struct gap_view *gap = report_find_gap(&sides->units->new->coverage.gaps, rule.key);
        json_object *item = js_append(lost);

        js_put_text(item, "rule", rule.key);
        if (gap) {
            js_put_text(item, "class", gap->class);
            js_put_text(item, "reason", gap->reason);
        }
        pair->lost_rules++;
    }
    js_put_number(js_get(pair->json, "old"), "judged", json_object_object_length(sides->old.rules));
    js_put_number(js_get(pair->json, "new"), "judged", json_object_object_length(sides->new.rules));
}

static void put_side(json_object *pair, const char *key, const struct unit_view *unit)
{
    json_object *side = js_ensure(pair, key);
    char *name = report_unit_name(unit);

    js_put_text(side, "name", name);
    js_share(side, unit->device.json, JS_KEYS("vendor", "product", "revision", "serial", "paths"));
    js_share(side, unit->json, JS_KEYS("labels"));
    js_share(side, unit->acceptance.json, JS_KEYS("required"));
    js_put_flag(side, "has_errors", report_has_errors(unit));
    if (report_unit_error(unit))
        js_put_text(side, "error", report_unit_error(unit));
    free(name);
}

static bool has_same_firmware(const struct unit_pair *units)
{
    const struct device_view *old = &units->old->device;
    const struct device_view *new = &units->new->device;

    return strcmp(old->vendor, new->vendor) == 0 && strcmp(old->product, new->product) == 0 &&
           strcmp(old->revision, new->revision) == 0;
}

static bool has_newly_tested_failure(json_object *pair)
{
    json_object *entry;

    for (size_t i = 0; (entry = js_at(pair, "changes", i)); i++)
        if (js_is(entry, "change", change_word(CHANGE_NEWLY_TESTED)) &&
            js_is(js_at(entry, "results", 0), "new", verdict_word(VERDICT_FAIL)))
            return true;
    return false;
}

/* What only the new release has tested may be the fault of a new firmware, but not of the same. */
static void conclude(struct unit_diff *pair, const struct sides *sides, struct gone gone)
{
    size_t mended = gone.mended;
    const struct unit_pair *units = sides->units;
    bool is_in_doubt = !has_same_firmware(units) && pair->changes[CHANGE_NEWLY_TESTED];
    size_t refused = 0;

    if (!units->is_narrowed) {
        refused = list_refusals(js_ensure_array(pair->json, "refused"), units->new, &sides->old);
        mended += list_refusals(js_ensure_array(pair->json, "no_longer_refused"), units->old,
                                &sides->new);
    }
    pair->fails = pair->changes[CHANGE_REGRESSION] || (refused && was_accepted(units)) ||
                  (is_in_doubt && has_newly_tested_failure(pair->json));
    if (pair->changes[CHANGE_REGRESSION] || pair->changes[CHANGE_WARNING] || refused)
        pair->trend = mended ? TREND_MIXED : TREND_WORSE;
    else if (pair->is_partial || !pair->compared || pair->changes[CHANGE_NEWLY_TESTED] ||
             gone.unseen)
        pair->trend = TREND_UNKNOWN;
    else
        pair->trend = mended ? TREND_BETTER : TREND_SAME;
    js_put_text(pair->json, "trend", trend_word(pair->trend));
}

struct unit_diff compare_units(const struct unit_pair *units)
{
    const struct unit_view *old = units->old;
    const struct unit_view *new = units->new;
    struct unit_diff pair = {.json = json_object_new_object(),
                             .trend = TREND_UNKNOWN,
                             .is_partial = !new || (old && report_has_errors(new))};

    if (old)
        put_side(pair.json, "old", old);
    if (new)
        put_side(pair.json, "new", new);
    if (!old || !new)
        return pair;

    struct sides sides = {units, compare_index(old), compare_index(new), NULL};
    sides.regressed = find_regressed(&sides);

    struct gone gone = put_changes(&pair, &sides);
    js_put_flag(pair.json, "upgrade", units->is_upgrade);
    put_lost_rules(&pair, &sides);
    put_lost_results(&pair, &sides.old, &sides.new);
    conclude(&pair, &sides, gone);
    compare_index_free(&sides.old);
    compare_index_free(&sides.new);
    json_object_put(sides.regressed);
    return pair;
}

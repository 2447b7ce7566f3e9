#include "report/compare.h"

#include "report/compliance.h"

#include <stdlib.h>
#include <string.h>

/* The report of one unit, indexed. It points into the view. */
struct unit_index {
    json_object *results; /* by name */
    json_object *checks;  /* by rule, then by the result's name: the worst one */
};

const char *change_word(enum change change)
{
    static const char *const words[CHANGE_COUNT] = {
        "regression", "new warning", "fixed", "not judged again", "still broken",
    };

    return words[change];
}

static struct unit_index compare_index(const struct unit_view *unit)
{
    struct unit_index index = {json_object_new_object(), json_object_new_object()};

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

/* CHANGE_COUNT if the rule is broken in neither. */
static enum change compare_classify(enum verdict old, enum verdict new)
{
    bool was_broken = verdict_is_finding(old);

    if (new == VERDICT_FAIL)
        return old == VERDICT_FAIL ? CHANGE_SAME : CHANGE_REGRESSION;
    if (new == VERDICT_WARN)
        return was_broken ? CHANGE_SAME : CHANGE_WARNING;
    if (!was_broken)
        return CHANGE_COUNT;
    return new == VERDICT_PASS ? CHANGE_FIX : CHANGE_UNSEEN;
}

static const char *word_of(enum verdict verdict)
{
    return verdict == VERDICT_COUNT ? "not run" : verdict_word(verdict);
}

/* `checks` are those of one rule, by the names of their results. Returns whether it has changed
 * in this way. */
static bool add_change(json_object *changes, const struct unit_index *old,
                       const struct unit_index *new, enum change change, const char *rule,
                       json_object *checks)
{
    json_object *entry = NULL;
    json_object_iter name;

    json_object_object_foreachC(checks, name)
    {
        const struct check_view *check = js_pointer(checks, name.key);
        const struct result_view *result = js_pointer(new->results, name.key);
        enum verdict before = compare_verdict(old, rule, name.key);
        enum verdict after = compare_verdict(new, rule, name.key);

        if (compare_classify(before, after) != change)
            continue;
        if (!entry) {
            entry = js_append(changes);
            js_put_text(entry, "change", change_word(change));
            js_share(entry, check->json, JS_KEYS("rule", "source"));
        }

        json_object *item = js_append(js_ensure_array(entry, "results"));
        js_put_text(item, "name", name.key);
        js_put_text(item, "old", word_of(before));
        js_put_text(item, "new", word_of(after));
        if (change <= CHANGE_WARNING)
            js_share(js_share(item, check->json, JS_KEYS("expected", "observed")), result->json,
                     JS_KEYS("reproduce"));
    }
    return entry;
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

static void put_cause(json_object *item, const struct gaps_view *gaps, const char *rule)
{
    for (size_t i = 0; i < gaps->count; i++) {
        if (strcmp(gaps->not_judged[i].rule, rule) == 0) {
            js_put_text(item, "class", gaps->not_judged[i].class);
            js_put_text(item, "reason", gaps->not_judged[i].reason);
            return;
        }
    }
}

static void put_lost_rules(struct unit_diff *pair, const struct unit_view *old,
                           const struct unit_view *new)
{
    json_object *lost = js_ensure_array(pair->json, "lost_coverage");
    json_object *before = compliance_by_rule(old, NULL);
    json_object *after = compliance_by_rule(new, NULL);
    json_object_iter rule;

    json_object_object_foreachC(before, rule)
    {
        if (compliance_get(after, rule.key))
            continue;

        json_object *item = js_append(lost);
        js_put_text(item, "rule", rule.key);
        put_cause(item, &new->coverage.gaps, rule.key);
        pair->lost_rules++;
    }
    js_put_number(js_get(pair->json, "old"), "judged", json_object_object_length(before));
    js_put_number(js_get(pair->json, "new"), "judged", json_object_object_length(after));
    json_object_put(before);
    json_object_put(after);
}

static void put_side(json_object *pair, const char *key, const struct unit_view *unit)
{
    json_object *side = js_ensure(pair, key);
    char *name = report_unit_name(unit);

    js_put_text(side, "name", name);
    js_share(side, unit->device.json, JS_KEYS("vendor", "product", "revision", "serial", "paths"));
    js_put_flag(side, "has_errors", report_has_errors(unit));
    if (report_unit_error(unit))
        js_put_text(side, "error", report_unit_error(unit));
    free(name);
}

struct unit_diff compare_units(const struct unit_view *old, const struct unit_view *new)
{
    struct unit_diff pair = {.json = json_object_new_object(),
                             .is_partial = !new || (old && report_has_errors(new))};
    json_object_iter rule;

    if (old)
        put_side(pair.json, "old", old);
    if (new)
        put_side(pair.json, "new", new);
    if (!old || !new)
        return pair;

    struct unit_index before = compare_index(old);
    struct unit_index after = compare_index(new);
    json_object *changes = js_ensure_array(pair.json, "changes");

    for (enum change change = 0; change < CHANGE_COUNT; change++) {
        bool is_gone = change == CHANGE_FIX || change == CHANGE_UNSEEN;

        json_object_object_foreachC(is_gone ? before.checks : after.checks, rule)
        {
            pair.changes[change] +=
                add_change(changes, &before, &after, change, rule.key, rule.val);
        }
    }
    put_lost_rules(&pair, old, new);
    put_lost_results(&pair, &before, &after);
    compare_index_free(&before);
    compare_index_free(&after);
    return pair;
}

/* Serial numbers repeat across software targets, and paths change when disks are moved. */
enum likeness {
    SAME_SERIAL = 1,
    SAME_PATH = 2,
};

/* What alike units have in common, or NULL. The caller frees. */
static char *key_of(json_object *identities, size_t index, unsigned likeness)
{
    const char *identity = json_object_get_string(json_object_array_get_idx(identities, index));
    int serial = (int)strcspn(identity, "\n");

    if (likeness & SAME_SERIAL && !serial)
        return NULL;
    return xasprintf("%.*s%s", likeness & SAME_SERIAL ? serial : 0, identity,
                     likeness & SAME_PATH ? identity + serial : "");
}

json_object *compare_identity(const struct unit_view *unit)
{
    char *text = xasprintf("%s\n%s", unit->device.serial, report_first_path(unit));
    json_object *identity = json_object_new_string(text);

    free(text);
    return identity;
}

/* The old units wait in a stack for each key, with the first on top. Returns how many are paired.
 */
static size_t pair_alike(json_object *old, json_object *new, unsigned likeness, size_t *partners,
                         bool *taken)
{
    json_object *stacks = json_object_new_object();
    size_t paired = 0;

    for (size_t i = json_object_array_length(old); i--;) {
        char *key = taken[i] ? NULL : key_of(old, i, likeness);

        if (key)
            json_object_array_add(js_ensure_array(stacks, key), json_object_new_int64((int64_t)i));
        free(key);
    }
    for (size_t i = 0; i < json_object_array_length(new); i++) {
        char *key = partners[i] == NO_PARTNER ? key_of(new, i, likeness) : NULL;
        size_t height = key ? js_count(stacks, key) : 0;

        if (height) {
            partners[i] = (size_t)json_object_get_int64(js_at(stacks, key, height - 1));
            taken[partners[i]] = true;
            json_object_array_del_idx(js_get(stacks, key), height - 1, 1);
            paired++;
        }
        free(key);
    }
    json_object_put(stacks);
    return paired;
}

size_t *compare_pair_units(json_object *old, json_object *new, bool *taken)
{
    static const unsigned wanted[] = {SAME_SERIAL | SAME_PATH, SAME_SERIAL, SAME_PATH};
    size_t count = json_object_array_length(new);
    size_t *partners = xcalloc(count, sizeof *partners);
    size_t paired = 0;

    for (size_t i = 0; i < count; i++)
        partners[i] = NO_PARTNER;
    for (size_t round = 0; round < COUNT_OF(wanted); round++)
        paired += pair_alike(old, new, wanted[round], partners, taken);
    /* Units with nothing in common are compared if each report has just one left. */
    if (json_object_array_length(old) == paired + 1 && count == paired + 1)
        pair_alike(old, new, 0, partners, taken);
    return partners;
}

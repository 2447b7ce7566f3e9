#include "report/counts.h"

#include "report/report.h"
#include "util/words.h"

#include <string.h>
#include <sys/param.h>

/* A stored count may be any number. */
static int64_t add(int64_t sum, int64_t count)
{
    return sum + MIN(MAX(count, 0), INT64_MAX - sum);
}

struct count_view counts_of_result(const struct result_view *result, const char *rule)
{
    struct count_view sum = {.rule = rule};

    for (size_t i = 0; i < result->rounds.counts.count; i++) {
        const struct count_view *count = &result->rounds.counts.evidence[i];

        if (strcmp(count->rule, rule) == 0) {
            sum.tries = add(sum.tries, count->tries);
            sum.breaches = add(sum.breaches, count->breaches);
        }
    }
    return sum;
}

struct count_view counts_sum(const struct unit_view *unit, const char *rule, const char *within)
{
    struct count_view sum = {.rule = rule};

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        if (!result->rounds.counts.count || (within && !word_matches(within, result->id)))
            continue;

        struct count_view count = counts_of_result(result, rule);
        sum.tries = add(sum.tries, count.tries);
        sum.breaches = add(sum.breaches, count.breaches);
    }
    return sum;
}

/* A result that passes says nothing of its further tries, so it counts as one. */
static struct count_view count_result(const struct result_view *result, const char *rule)
{
    if (report_find_check(result, rule, VERDICT_FAIL) ||
        report_find_check(result, rule, VERDICT_WARN)) {
        struct count_view count = report_tries(result, rule);

        return count.breaches > 0 ? count : (struct count_view){.tries = 1, .breaches = 1};
    }
    return (struct count_view){.tries =
                                   verdict_is_judged(result->verdict) &&
                                   (report_find_check(result, rule, VERDICT_PASS) ||
                                    (strcmp(rule, RULE_WITHOUT_CHECKS) == 0 && !*result->error))};
}

void counts_add_tries(struct tries *sum, const struct unit_view *unit, const char *rule)
{
    for (size_t i = 0; i < unit->result_count; i++) {
        struct count_view count = counts_of_result(&unit->results[i], rule);

        sum->loaded = add(sum->loaded, count.tries);
        sum->breaches = add(sum->breaches, count.breaches);
        /* Rounds that put no load on the unit do not count, and are as good as one idle try. */
        if (count.tries)
            continue;
        count = count_result(&unit->results[i], rule);
        sum->idle = add(sum->idle, count.tries);
        sum->breaches = add(sum->breaches, count.breaches);
    }
}

/* With NULL for `within`, any item of the rule will do. */
static json_object *find_item(json_object *evidence, const char *rule, const char *within)
{
    for (size_t i = 0; i < json_object_array_length(evidence); i++) {
        json_object *item = json_object_array_get_idx(evidence, i);

        if (js_is(item, "rule", rule) && (!within || js_is(item, "in", within)))
            return item;
    }
    return NULL;
}

static json_object *append_item(json_object *evidence, struct count_view sum)
{
    json_object *item = js_append(evidence);

    js_put_text(item, "rule", sum.rule);
    js_put_number(item, "tries", sum.tries);
    js_put_number(item, "breaches", sum.breaches);
    return item;
}

/* Two profiles may ask for the same rounds. */
void counts_append_demand(json_object *evidence, const struct unit_view *unit,
                          const struct demand *demand)
{
    json_object *item = find_item(evidence, demand->rule->id, demand->within);

    if (!item)
        item = append_item(evidence, counts_sum(unit, demand->rule->id, demand->within));
    js_put_text(item, "in", demand->within);
    js_put_number(item, "required", MAX(js_number(item, "required"), demand->rounds));
    if (demand->counted)
        js_put_text(item, "name", demand->counted);
}

void counts_append_others(json_object *evidence, const struct unit_view *unit,
                          const struct requirement *requirement)
{
    for (size_t i = 0; i < requirement->count; i++) {
        struct count_view sum = counts_sum(unit, requirement->demands[i].rule->id, NULL);

        if (sum.tries && !find_item(evidence, sum.rule, NULL))
            append_item(evidence, sum);
    }
}

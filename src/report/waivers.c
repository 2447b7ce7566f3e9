#include "report/waivers.h"

#include "report/report.h"
#include "util/words.h"

#include <stdlib.h>

/* The waivers as they apply to one unit. */
struct marking {
    const struct waivers *waivers;
    const struct device_view *device;
    json_object *fitting; /* the index less the waivers for other units, for the ids met so far */
    unsigned *seen;       /* for each waiver, the set of verdicts on what it covers */
};

static bool fits_device(const struct waiver *waiver, const struct device_view *device)
{
    char *const *only = waiver->only;
    char *model = xasprintf("%s %s", device->vendor, device->product);
    const char *const found[] = {[ONLY_VENDOR] = device->vendor,
                                 [ONLY_MODEL] = device->product,
                                 [ONLY_FIRMWARE] = device->revision,
                                 [ONLY_SERIAL] = device->serial};
    bool fits = true;

    for (size_t i = 0; i < COUNT_OF(found); i++)
        fits &= !only[i] || word_matches(only[i], found[i]) ||
                (i == ONLY_MODEL && word_matches(only[i], model));
    free(model);
    return fits;
}

/* A result that does not vary a field ran with the unit's own value. */
static bool fits_result(const struct waiver *waiver, const struct device_view *device,
                        const struct result_view *result)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++) {
        int value = result->variant.value[fact];

        if (!selection_allows(&waiver->variant, fact,
                              value == UNKNOWN ? device->claims.value[fact] : value))
            return false;
    }
    return !waiver->only[ONLY_SCENARIO] || word_matches(waiver->only[ONLY_SCENARIO], result->id);
}

/* A rule may be checked a thousand times, and have a waiver for each serial number of a lab. */
static void find_fitting(struct marking *marking, const char *id)
{
    const struct waivers *waivers = marking->waivers;

    if (js_get(marking->fitting, id))
        return;

    json_object *places = js_ensure_array(marking->fitting, id);
    for (size_t i = 0; i < js_count(waivers->index, id); i++) {
        json_object *place = js_at(waivers->index, id, i);

        if (fits_device(&waivers->list[json_object_get_int64(place)], marking->device))
            json_object_array_add(places, json_object_get(place));
    }
}

/* The first waiver that fits, for the rule of a check or, with NULL, for the result's scenario. */
static const struct waiver *look_up(struct marking *marking, const struct result_view *result,
                                    const struct check_view *check)
{
    char *id = word_to_lower(xstrdup(check ? check->rule : result->id));
    const struct waiver *first = NULL;

    find_fitting(marking, id);
    for (size_t i = 0; i < js_count(marking->fitting, id); i++) {
        int64_t place = json_object_get_int64(js_at(marking->fitting, id, i));
        const struct waiver *waiver = &marking->waivers->list[place];

        if (!fits_result(waiver, marking->device, result))
            continue;
        marking->seen[place] |= 1U << (check ? check->verdict : result->verdict);
        first = first ? first : waiver;
    }
    free(id);
    return first;
}

static void mark(json_object *entry, const char *reason)
{
    if (reason)
        js_put_text(entry, "waived", reason);
    else
        json_object_object_del(entry, "waived");
}

static void mark_checks(struct marking *marking, const struct result_view *result)
{
    const struct waiver *of_scenario = look_up(marking, result, NULL);

    for (size_t i = 0; i < result->check_count; i++) {
        const struct check_view *check = &result->checks[i];
        const struct waiver *of_rule = look_up(marking, result, check);
        const struct waiver *waiver = of_rule ? of_rule : of_scenario;

        mark(check->json, waiver && verdict_is_finding(check->verdict) ? waiver->reason : NULL);
    }
}

/* A rule is waived only if it is so in each result that breaks it. Of one that was cut out of a
 * file, that is not known. */
static const char *find_common_waiver(const struct unit_view *unit,
                                      const struct broken_rule_view *broken)
{
    const char *reason = NULL;
    size_t count = 0;

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct check_view *check =
            report_find_check(&unit->results[i], broken->rule, broken->verdict);

        if (check && !*check->waived)
            return NULL;
        if (check && !count++)
            reason = check->waived;
    }
    return count < broken->results ? NULL : reason;
}

/* A rule that the run did not put to the test may well need its waiver still. */
static bool is_stale(const struct waiver *waiver, unsigned seen, bool has_errors)
{
    if (!seen)
        return waiver->unknown;
    return (seen & ~(1U << VERDICT_SKIP)) == 1U << VERDICT_PASS && !has_errors;
}

void waivers_apply(const struct waivers *waivers, struct unit_view *unit, bool *needed)
{
    unsigned *seen = xcalloc(waivers->count, sizeof *seen);
    struct marking marking = {waivers, &unit->device, json_object_new_object(), seen};
    json_object *stale = js_put(unit->json, "stale_waivers", json_object_new_array());
    bool has_errors = report_has_errors(unit);

    for (size_t i = 0; i < unit->result_count; i++)
        mark_checks(&marking, &unit->results[i]);
    json_object_put(marking.fitting);
    view_update_results(unit);
    for (size_t i = 0; i < unit->broken_rule_count; i++)
        mark(unit->broken_rules[i].json, find_common_waiver(unit, &unit->broken_rules[i]));
    for (size_t i = 0; unit->result_count && i < waivers->count; i++) {
        if (!is_stale(&waivers->list[i], seen[i], has_errors)) {
            if (needed && seen[i] & ~(1U << VERDICT_SKIP))
                needed[i] = true;
            continue;
        }

        json_object *entry = js_append(stale);
        js_put_text(entry, "rule", waivers->list[i].id);
        js_put_text(entry, "reason", waivers->list[i].reason);
        js_put_number(entry, "line", waivers->list[i].line);
        js_put_flag(entry, "unknown", !seen[i]);
    }
    free(seen);
    view_update(unit);
}

#include "format/overview.h"

#include "report/labels.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

static struct overview_rule *find_rule(struct overview *overview, const char *id)
{
    size_t place = js_get(overview->places, id) ? (size_t)js_number(overview->places, id)
                                                : overview->rule_count;

    if (place == overview->rule_count) {
        js_put_number(overview->places, id, (int64_t)place);
        overview->rules =
            array_grow(overview->rules, overview->rule_count++, sizeof *overview->rules);
        overview->rules[place] = (struct overview_rule){
            .index = place, .id = xstrdup(id), .about = json_object_new_object()};
    }
    return &overview->rules[place];
}

/* The first will do, unless another is graver, comes from a scenario that was written for the
 * rule, or has a far shorter trace. */
static bool is_clearer(const struct breach *one, const struct breach *other)
{
    if (one->compliance != other->compliance)
        return one->compliance > other->compliance;
    if (one->check.monitor != other->check.monitor)
        return other->check.monitor;
    return 2 * one->result.event_count < other->result.event_count;
}

/* Returns whether the breach becomes an exhibit, perhaps in the place of another. */
static bool takes_exhibit(struct overview_rule *rule, const struct breach *breach)
{
    size_t count = 0;

    for (size_t i = 0; i < rule->breach_count; i++) {
        struct breach *earlier = &rule->breaches[i];

        if (earlier->is_exhibit && earlier->unit->model == breach->unit->model) {
            earlier->is_exhibit = !is_clearer(breach, earlier);
            return !earlier->is_exhibit;
        }
        count += earlier->is_exhibit;
    }
    return count < MOST_EXHIBITS;
}

static void add_breach(struct overview_rule *rule, struct breach breach)
{
    breach.is_exhibit = takes_exhibit(rule, &breach);
    if (!breach.is_exhibit && breach.unit->number > 1 && rule->breach_count >= MOST_MENTIONS) {
        rule->untold_count++;
        return;
    }
    json_object_get(breach.check.json);
    if (breach.is_exhibit)
        json_object_get(breach.result.json);
    else
        breach.result = view_of_result(js_share(json_object_new_object(), breach.result.json,
                                                JS_KEYS("id", "variant", "reproduce")));
    breach.result.checks = NULL;
    breach.result.check_count = 0;
    breach.result.rounds.counts = (struct counts_view){0};
    rule->breaches = array_grow(rule->breaches, rule->breach_count, sizeof breach);
    rule->breaches[rule->breach_count++] = breach;
}

/* Of each rule's checks, the first of the worst stands for the result. */
static void add_result(struct overview *overview, struct overview_unit *unit,
                       const struct result_view *result)
{
    json_object *worst = json_object_new_object();
    json_object_iter entry;

    unit->results[result->verdict]++;
    for (size_t i = 0; i < result->check_count; i++) {
        const struct check_view *check = &result->checks[i];
        const struct check_view *earlier = js_pointer(worst, check->rule);

        if (compliance_of(check) > (earlier ? compliance_of(earlier) : COMPLIANCE_PASS))
            js_put_pointer(worst, check->rule, check);
    }
    json_object_object_foreachC(worst, entry)
    {
        const struct check_view *check = js_pointer(worst, entry.key);
        struct overview_rule *rule = find_rule(overview, check->rule);

        js_share(rule->about, check->json, JS_KEYS("source"));
        add_breach(rule, (struct breach){unit, *result, *check, compliance_of(check), false});
    }
    json_object_put(worst);
}

/* A rule that is waived may lack a scenario all the same. The caller frees. */
static char *describe_cause(const struct unit_view *unit, const struct cause_view *cause,
                            enum fulfilment fulfilment)
{
    struct buffer text = {0};

    if (fulfilment > FULFILMENT_WAIVED && texts_have(&unit->acceptance.waived, cause->rule))
        buffer_printf(&text, "broken, and waived: %s; ", acceptance_waiver(unit, cause->rule));
    if (*cause->in)
        buffer_printf(&text, "in %s, ", cause->in);
    buffer_printf(&text, "%s", cause->reason);
    return buffer_take(&text);
}

static void add_demand(struct overview *overview, const struct unit_view *unit, const char *id)
{
    struct overview_rule *rule = find_rule(overview, id);
    struct overview_demand *demand = &rule->demand;
    const char *statement = js_text(js_get(unit->acceptance.json, "statements"), id);
    struct cause_view cause;
    enum fulfilment fulfilment = acceptance_fulfilment(unit, id, &cause);

    if (!demand->place)
        demand->place = ++overview->required_count;
    if (!js_get(rule->about, "statement") && *statement)
        js_put_text(rule->about, "statement", statement);
    if (!demand->reason || fulfilment > demand->worst) {
        free(demand->reason);
        demand->worst = fulfilment;
        demand->reason = describe_cause(unit, &cause, fulfilment);
    }
    demand->units[fulfilment]++;
    rule->decided += fulfilment == FULFILMENT_REFUSED;
    counts_add_tries(&demand->tries, unit, id);
}

static void add_rules(struct overview *overview, struct overview_unit *unit)
{
    const struct broken_rule_view *broken = unit->view->broken_rules;
    json_object *by_rule = compliance_by_rule(unit->view, NULL);
    json_object_iter entry;

    for (size_t i = 0; i < unit->view->broken_rule_count; i++)
        js_share(find_rule(overview, broken[i].rule)->about, broken[i].json,
                 JS_KEYS("statement", "source", "source_titles"));
    json_object_object_foreachC(by_rule, entry) find_rule(overview, entry.key);
    for (size_t i = 0; i < unit->view->acceptance.rules.count; i++)
        add_demand(overview, unit->view, texts_at(&unit->view->acceptance.rules, i));
    unit->rule_count = overview->rule_count;
    unit->compliance = xcalloc(unit->rule_count, 1);
    for (size_t i = 0; i < overview->rule_count; i++) {
        struct overview_rule *rule = &overview->rules[i];
        enum compliance compliance = compliance_get(by_rule, rule->id);

        unit->compliance[i] = (uint8_t)compliance;
        rule->worst = MAX(rule->worst, compliance);
        rule->units[compliance]++;
        rule->decided += compliance_decides(unit->view, rule->id, compliance);
    }
    json_object_put(by_rule);
}

static void find_model(struct overview *overview, struct overview_unit *unit)
{
    char *name = xasprintf("%s\n%s\n%s", unit->view->device.vendor, unit->view->device.product,
                           unit->view->device.revision);

    unit->first_of_model = !js_get(overview->models, name);
    if (unit->first_of_model)
        js_put_number(overview->models, name, json_object_object_length(overview->models));
    unit->model = (size_t)js_number(overview->models, name);
    free(name);
}

static void count_text(json_object *counts, const char *text)
{
    if (*text)
        js_put_number(counts, text, js_number(counts, text) + 1);
}

static void count_notes(struct overview *overview, const struct overview_unit *unit)
{
    const struct strings *limits = &unit->summary.notes[NOTE_REACH];
    char *advice = summary_advise(unit->view);

    count_text(overview->remedies, advice);
    for (size_t i = 0; i < limits->count; i++)
        count_text(overview->limits, limits->items[i]);
    free(advice);
}

static void keep_shared_labels(struct overview *overview, const struct unit_view *view)
{
    struct strings own = labels_get(view->json);
    struct strings shared = {0};

    for (size_t i = 0; i < own.count; i += 2) {
        if (overview->unit_count == 1 ||
            labels_have(&overview->labels, own.items[i], own.items[i + 1])) {
            strings_add(&shared, xstrdup(own.items[i]));
            strings_add(&shared, xstrdup(own.items[i + 1]));
        }
    }
    strings_free(&own);
    strings_free(&overview->labels);
    overview->labels = shared;
}

static void keep_little(struct overview_unit *unit)
{
    json_object *little = js_share(json_object_new_object(), unit->view->json,
                                   JS_KEYS("error", "interrupted", "left_behind", "labels"));

    js_share(js_ensure(little, "device"), unit->view->device.json,
             JS_KEYS("vendor", "product", "revision", "serial", "paths", "simulated", "caveat"));
    view_free(unit->view);
    unit->view = view_of_draft(little);
    summary_free_notes(&unit->summary);
}

const struct overview_unit *overview_add(struct overview *overview, struct unit_view *view)
{
    struct overview_unit *unit = xcalloc(1, sizeof *unit);

    if (overview->unit_count) {
        keep_little(overview->units[overview->unit_count - 1]);
    } else {
        overview->places = json_object_new_object();
        overview->models = json_object_new_object();
        overview->limits = json_object_new_object();
        overview->remedies = json_object_new_object();
    }
    overview->units =
        array_grow(overview->units, overview->unit_count, sizeof(struct overview_unit *));
    overview->units[overview->unit_count++] = unit;
    *unit = (struct overview_unit){.number = overview->unit_count,
                                   .view = view,
                                   .has_stale_waivers = view->stale_waiver_count,
                                   .summary = summary_make(view)};
    overview->grades[unit->summary.grade]++;
    find_model(overview, unit);
    count_notes(overview, unit);
    keep_shared_labels(overview, view);
    for (size_t i = 0; i < view->result_count; i++)
        add_result(overview, unit, &view->results[i]);
    add_rules(overview, unit);

    /* Results that were cut out of a file still count. */
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        unit->results[verdict] = MAX(unit->results[verdict], view->summary.results[verdict]);
    return unit;
}

static bool leads(const struct overview_rule *rule)
{
    return rule->decided && rule->worst > COMPLIANCE_WAIVED;
}

static int compare_rules(const void *left, const void *right)
{
    const struct overview_rule *one = left;
    const struct overview_rule *other = right;

    if (leads(one) != leads(other))
        return leads(one) ? -1 : 1;
    return one->worst != other->worst ? (int)other->worst - (int)one->worst
                                      : strcmp(one->id, other->id);
}

void overview_sort(struct overview *overview)
{
    if (!overview->rules)
        return;
    qsort(overview->rules, overview->rule_count, sizeof *overview->rules, compare_rules);
    for (size_t i = 0; i < overview->rule_count; i++)
        overview->broken_count += overview->rules[i].worst > COMPLIANCE_PASS;
}

enum compliance overview_compliance(const struct overview_unit *unit,
                                    const struct overview_rule *rule)
{
    return rule->index < unit->rule_count ? unit->compliance[rule->index] : COMPLIANCE_UNJUDGED;
}

void overview_free(struct overview *overview)
{
    for (size_t i = 0; i < overview->rule_count; i++) {
        struct overview_rule *rule = &overview->rules[i];

        for (size_t j = 0; j < rule->breach_count; j++) {
            json_object_put(rule->breaches[j].result.json);
            json_object_put(rule->breaches[j].check.json);
        }
        free(rule->breaches);
        free(rule->demand.reason);
        free(rule->id);
        json_object_put(rule->about);
    }
    for (size_t i = 0; i < overview->unit_count; i++) {
        view_free(overview->units[i]->view);
        summary_free(&overview->units[i]->summary);
        free(overview->units[i]->compliance);
        free(overview->units[i]);
    }
    free(overview->rules);
    free(overview->units);
    strings_free(&overview->labels);
    json_object_put(overview->places);
    json_object_put(overview->models);
    json_object_put(overview->limits);
    json_object_put(overview->remedies);
}

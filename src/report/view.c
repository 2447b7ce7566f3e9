#include "report/view.h"

#include "report/migrate.h"
#include "trace/describe.h"
#include "transport/transports.h"

#include <stdlib.h>

const char *acceptance_word(enum acceptance acceptance)
{
    static const char *const words[ACCEPTANCE_COUNT] = {"", "accepted", "incomplete", "error",
                                                        "rejected"};

    return words[acceptance];
}

static void read_event(const struct place *at, struct event_view *event)
{
    event->json = at->json;
    MEMBER(at, event, time_us, NEED_REQUIRED);
    MEMBER(at, event, nexus, NEED_REQUIRED);
    MEMBER(at, event, event, NEED_REQUIRED);
    MEMBER_WORD(at, event, kind, NEED_COSMETIC, event_kind_word, EVENT_KIND_COUNT);
    MEMBER(at, event, tag, NEED_COSMETIC);
    MEMBER(at, event, function, NEED_COSMETIC);
    MEMBER(at, event, label, NEED_COSMETIC);
    MEMBER(at, event, cdb, NEED_COSMETIC);
    MEMBER(at, event, response, NEED_COSMETIC);
}

static const char *word_of_level(unsigned level)
{
    return level_word((int)level);
}

static void read_check(const struct place *at, void *item)
{
    struct check_view *check = item;

    check->json = at->json;
    MEMBER(at, check, rule, NEED_REQUIRED);
    MEMBER(at, check, source, NEED_REQUIRED);
    MEMBER(at, check, verdict, NEED_REQUIRED);
    MEMBER(at, check, expected, NEED_REQUIRED);
    MEMBER(at, check, observed, NEED_REQUIRED);
    MEMBER(at, check, waived, NEED_OPTIONAL);
    MEMBER_WORD(at, check, level, NEED_COSMETIC, word_of_level, LEVEL_COUNT);
    MEMBER(at, check, monitor, NEED_COSMETIC);
    MEMBER(at, check, trace_index, NEED_COSMETIC);
}

static void read_count(const struct place *at, void *item)
{
    struct count_view *count = item;

    MEMBER(at, count, rule, NEED_REQUIRED);
    MEMBER(at, count, tries, NEED_REQUIRED);
    MEMBER(at, count, breaches, NEED_REQUIRED);
    MEMBER(at, count, in, NEED_OPTIONAL);
    MEMBER(at, count, required, NEED_OPTIONAL);
    MEMBER(at, count, name, NEED_OPTIONAL);
    if (count->breaches < 0 || count->breaches > count->tries)
        place_complain(at, xstrdup(".breaches is out of range"));
}

static void read_rounds(const struct place *at, struct rounds_view *rounds)
{
    rounds->json = at->json;
    MEMBER(at, rounds, total, NEED_REQUIRED);
    MEMBER(at, rounds, counted, NEED_REQUIRED);
    MEMBER_ARRAY(at, &rounds->counts, evidence, count, NEED_REQUIRED, read_count);
}

static void read_result(const struct place *at, void *item)
{
    struct result_view *result = item;

    result->json = at->json;
    MEMBER(at, result, id, NEED_REQUIRED);
    MEMBER(at, result, variant, NEED_REQUIRED);
    MEMBER(at, result, verdict, NEED_REQUIRED);
    MEMBER(at, result, reason, NEED_REQUIRED);
    MEMBER(at, result, error, NEED_ADVERSE);
    MEMBER_WORD(at, result, skip_class,
                result->verdict == VERDICT_SKIP ? NEED_ADVERSE : NEED_OPTIONAL, gap_class_word,
                GAP_INCONCLUSIVE);
    MEMBER(at, result, remedy, NEED_OPTIONAL);
    MEMBER(at, result, refused, NEED_OPTIONAL);
    MEMBER(at, result, hidden, NEED_OPTIONAL);
    MEMBER(at, result, uncaught, NEED_OPTIONAL);
    MEMBER(at, result, lost_link, NEED_ADVERSE);
    MEMBER_OBJECT(at, result, rounds, NEED_OPTIONAL, read_rounds);
    MEMBER_ARRAY(at, result, checks, check_count, NEED_REQUIRED, read_check);
    MEMBER_JSON(at, result, trace, NEED_REQUIRED, json_type_array);
    MEMBER(at, result, reproduce, NEED_REQUIRED);
    result->event_count = result->trace ? json_object_array_length(result->trace) : 0;
    result->class_is_inferred =
        result->verdict == VERDICT_SKIP && result->skip_class == GAP_INCONCLUSIVE;
    if (result->class_is_inferred)
        result->skip_class = migrate_skip_class(result->reason, &result->remedy);
}

static void read_broken_rule(const struct place *at, void *item)
{
    struct broken_rule_view *broken = item;

    broken->json = at->json;
    MEMBER(at, broken, rule, NEED_REQUIRED);
    MEMBER(at, broken, verdict, NEED_REQUIRED);
    MEMBER(at, broken, statement, NEED_REQUIRED);
    MEMBER(at, broken, source, NEED_REQUIRED);
    MEMBER(at, broken, results, NEED_REQUIRED);
    MEMBER(at, broken, waived, NEED_OPTIONAL);
    MEMBER(at, broken, decides, NEED_COSMETIC);
}

static void read_stale_waiver(const struct place *at, void *item)
{
    struct stale_waiver_view *waiver = item;

    waiver->json = at->json;
    MEMBER(at, waiver, rule, NEED_REQUIRED);
    MEMBER(at, waiver, reason, NEED_REQUIRED);
    MEMBER(at, waiver, line, NEED_REQUIRED);
    MEMBER(at, waiver, unknown, NEED_COSMETIC);
}

static void read_gap(const struct place *at, void *item)
{
    struct gap_view *gap = item;

    MEMBER(at, gap, rule, NEED_REQUIRED);
    MEMBER(at, gap, level, NEED_COSMETIC);
    MEMBER(at, gap, class, NEED_REQUIRED);
    MEMBER(at, gap, reason, NEED_REQUIRED);
    MEMBER(at, gap, remedy, NEED_OPTIONAL);
    MEMBER(at, gap, event, NEED_COSMETIC);
    MEMBER(at, gap, in, NEED_COSMETIC);
}

static void read_coverage(const struct place *at, struct coverage_view *coverage)
{
    coverage->json = at->json;
    MEMBER(at, coverage, rules, NEED_REQUIRED);
    MEMBER(at, coverage, judged, NEED_REQUIRED);
    MEMBER_ARRAY(at, &coverage->gaps, not_judged, count, NEED_REQUIRED, read_gap);
}

static void read_outcome(const struct place *at, struct acceptance_view *acceptance)
{
    acceptance->json = at->json;
    MEMBER(at, acceptance, required, NEED_REQUIRED);
    MEMBER_WORD(at, acceptance, outcome, NEED_REQUIRED, acceptance_word, ACCEPTANCE_COUNT);
    if (acceptance->outcome == ACCEPTANCE_COUNT)
        acceptance->outcome = ACCEPTANCE_NONE;
}

static void read_cause(const struct place *at, void *item)
{
    struct cause_view *cause = item;

    MEMBER(at, cause, rule, NEED_REQUIRED);
    MEMBER(at, cause, class, NEED_COSMETIC);
    MEMBER(at, cause, reason, NEED_REQUIRED);
    MEMBER(at, cause, in, NEED_COSMETIC);
}

static void read_required_rules(const struct place *at, struct acceptance_view *acceptance,
                                enum need need)
{
    MEMBER(at, acceptance, rules, need);
    MEMBER(at, acceptance, missing, need);
    MEMBER(at, acceptance, unsupported, need);
    MEMBER_ARRAY(at, &acceptance->gaps, not_judged, count, need, read_gap);
    MEMBER(at, acceptance, left_out, NEED_OPTIONAL);
    MEMBER(at, acceptance, need_third_path, NEED_OPTIONAL);
    MEMBER_ARRAY(at, acceptance, refused, refused_count, NEED_OPTIONAL, read_cause);
}

/* That of a run which reached no unit has no rules. */
static void read_acceptance(const struct place *at, struct acceptance_view *acceptance)
{
    read_outcome(at, acceptance);
    MEMBER(at, acceptance, rules, NEED_OPTIONAL);

    bool is_reached = acceptance->rules.json || acceptance->outcome != ACCEPTANCE_ERROR;
    enum need need = is_reached ? NEED_REQUIRED : NEED_OPTIONAL;
    read_required_rules(at, acceptance, need);
    MEMBER(at, acceptance, broken, need);
    MEMBER(at, acceptance, waived, need);
    MEMBER_ARRAY(at, acceptance, unobservable, unobservable_count, NEED_OPTIONAL, read_cause);
    MEMBER_ARRAY(at, &acceptance->counts, evidence, count, NEED_OPTIONAL, read_count);
}

static void read_forecast(const struct place *at, struct acceptance_view *acceptance)
{
    acceptance->json = at->json;
    MEMBER(at, acceptance, required, NEED_REQUIRED);
    read_required_rules(at, acceptance, NEED_REQUIRED);
}

static void read_probe(const struct place *at, struct probe_view *probe)
{
    probe->json = at->json;
    MEMBER_OBJECT(at, probe, coverage, NEED_OPTIONAL, read_coverage);
    MEMBER_OBJECT(at, probe, acceptance, NEED_OPTIONAL, read_forecast);
}

static void read_kept(const struct place *at, json_object **kept)
{
    json_object_iter rule;

    *kept = at->json;
    if (!at->json)
        return;
    json_object_object_foreachC(at->json, rule)
    {
        if (!json_object_is_type(rule.val, json_type_int) || json_object_get_int64(rule.val) < 1)
            place_complain(at, xstrdup(" has a rule that no history is counted for"));
    }
}

static void read_exploration(const struct place *at, struct exploration_view *exploration)
{
    exploration->json = at->json;
    MEMBER_OBJECT(at, exploration, kept, NEED_OPTIONAL, read_kept);
}

static void read_device(const struct place *at, struct device_view *device)
{
    device->json = at->json;
    MEMBER(at, device, vendor, NEED_REQUIRED);
    MEMBER(at, device, product, NEED_REQUIRED);
    MEMBER(at, device, revision, NEED_REQUIRED);
    MEMBER(at, device, serial, NEED_REQUIRED);
    MEMBER(at, device, paths, NEED_REQUIRED);
    MEMBER(at, device, block_size, NEED_REQUIRED);
    MEMBER(at, device, transport, NEED_OPTIONAL);
    MEMBER(at, device, caveat, NEED_OPTIONAL);
    MEMBER(at, device, events, NEED_ADVERSE);
    MEMBER(at, device, hazardous, NEED_ADVERSE);
    MEMBER(at, device, has_second_lun, NEED_ADVERSE);
    MEMBER(at, device, simulated, NEED_ADVERSE);
    MEMBER(at, device, claims, NEED_OPTIONAL);
    MEMBER(at, device, changeable, NEED_OPTIONAL);

    const struct transport *transport = transport_named(device->transport);
    device->shares_paths = transport && transport->abilities & CAN_SHARE_PATH;
    device->usable_paths = 0;
    for (size_t i = 0; i < device->paths.count; i++)
        device->usable_paths += !js_flag(
            js_get(js_get(device->json, "access_states"), texts_at(&device->paths, i)), "left_out");
}

static void read_summary(const struct place *at, struct summary_view *summary)
{
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        member_count(at, verdict_word(verdict), NEED_REQUIRED, &summary->results[verdict]);
}

static void read_all_but_results(const struct place *at, struct unit_view *unit)
{
    MEMBER_OBJECT(at, unit, device, NEED_REQUIRED, read_device);
    MEMBER_OBJECT(at, unit, summary, NEED_REQUIRED, read_summary);
    MEMBER_ARRAY(at, unit, broken_rules, broken_rule_count, NEED_ADVERSE, read_broken_rule);
    MEMBER_ARRAY(at, unit, stale_waivers, stale_waiver_count, NEED_OPTIONAL, read_stale_waiver);
    MEMBER(at, unit, error, NEED_ADVERSE);
    MEMBER(at, unit, left_behind, NEED_ADVERSE);
    MEMBER(at, unit, first_format, NEED_COSMETIC);
    MEMBER(at, unit, interrupted, NEED_ADVERSE);
    MEMBER(at, unit, intrusion, NEED_ADVERSE);
    MEMBER(at, unit, strict, NEED_ADVERSE);
    MEMBER_OBJECT(at, unit, coverage, NEED_OPTIONAL, read_coverage);
    MEMBER_OBJECT(at, unit, acceptance, NEED_ADVERSE, read_acceptance);
    MEMBER_OBJECT(at, unit, probe, NEED_OPTIONAL, read_probe);
    MEMBER_OBJECT(at, unit, exploration, NEED_OPTIONAL, read_exploration);
    unit->error_names_path = migrate_names_path(unit->error, texts_at(&unit->device.paths, 0));
}

static void read_results(const struct place *at, struct unit_view *unit)
{
    MEMBER_ARRAY(at, unit, results, result_count, NEED_REQUIRED, read_result);
}

static void free_acceptance(struct acceptance_view *acceptance)
{
    free(acceptance->gaps.not_judged);
    free(acceptance->refused);
    free(acceptance->unobservable);
    free(acceptance->counts.evidence);
}

static void free_parts(struct result_view *result)
{
    free(result->checks);
    free(result->rounds.counts.evidence);
}

static void free_all_but_results(struct unit_view *unit)
{
    free(unit->broken_rules);
    free(unit->stale_waivers);
    free(unit->coverage.gaps.not_judged);
    free_acceptance(&unit->acceptance);
    free(unit->probe.coverage.gaps.not_judged);
    free_acceptance(&unit->probe.acceptance);
}

static void free_results(struct unit_view *unit)
{
    for (size_t i = 0; i < unit->result_count; i++)
        free_parts(&unit->results[i]);
    free(unit->results);
}

static struct unit_view *read_unit(const struct place *at)
{
    struct unit_view *unit = xcalloc(1, sizeof *unit);

    unit->json = at->json;
    read_all_but_results(at, unit);
    read_results(at, unit);
    return unit;
}

static void check_events(const struct place *at, const struct unit_view *unit)
{
    struct place results = place_of_member(at, "results");

    for (size_t i = 0; i < unit->result_count; i++) {
        struct place result = place_of_item(&results, i, json_type_object);
        struct place trace = place_of_member(&result, "trace");

        for (size_t j = 0; j < unit->results[i].event_count; j++) {
            struct place event = place_of_item(&trace, j, json_type_object);

            read_event(&event, &(struct event_view){0});
        }
    }
}

char *view_read_unit(struct unit_view **unit, json_object *json, size_t index)
{
    char *violation = NULL;
    struct place document = {.violation = &violation};
    struct place devices = place_of_member(&document, "devices");
    struct place at = {json, &violation, &devices, NULL, index};

    *unit = read_unit(&at);
    check_events(&at, *unit);
    return violation;
}

/* Frees `violation`, which may be NULL. The error keeps the unit from being accepted. */
static void note_violation(struct unit_view *unit, char *violation)
{
    if (violation && !*unit->error && !unit->is_draft) {
        char *error = xasprintf("its results cannot be read: %s", violation);

        js_put_text(unit->json, "error", error);
        unit->error = js_text(unit->json, "error");
        free(error);
    }
    free(violation);
}

static struct unit_view *read_own_unit(json_object *json, bool is_draft)
{
    char *violation = NULL;
    struct unit_view *unit = read_unit(&(struct place){json, .violation = &violation});

    unit->is_draft = is_draft;
    note_violation(unit, violation);
    return unit;
}

struct unit_view *view_of_unit(json_object *json)
{
    return read_own_unit(json, false);
}

struct unit_view *view_of_draft(json_object *json)
{
    return read_own_unit(json, true);
}

void view_update(struct unit_view *unit)
{
    char *violation = NULL;

    free_all_but_results(unit);
    read_all_but_results(&(struct place){unit->json, .violation = &violation}, unit);
    note_violation(unit, violation);
}

void view_update_results(struct unit_view *unit)
{
    char *violation = NULL;

    free_results(unit);
    read_results(&(struct place){unit->json, .violation = &violation}, unit);
    note_violation(unit, violation);
}

void view_free(struct unit_view *unit)
{
    if (!unit)
        return;
    free_all_but_results(unit);
    free_results(unit);
    json_object_put(unit->json);
    free(unit);
}

struct result_view view_of_result(json_object *json)
{
    char *violation = NULL;
    struct result_view result;

    read_result(&(struct place){json, .violation = &violation}, &result);
    free(violation);
    return result;
}

void view_free_result(struct result_view *result)
{
    free_parts(result);
    json_object_put(result->json);
}

struct event_view view_event(const struct result_view *result, size_t index)
{
    char *violation = NULL;
    struct place trace = {result->trace, .violation = &violation};
    struct place at = place_of_item(&trace, index, json_type_object);
    struct event_view event;

    read_event(&at, &event);
    free(violation);
    return event;
}

static void read_utility(const struct place *at, struct utility_view *utility)
{
    MEMBER(at, utility, version, NEED_REQUIRED);
    MEMBER(at, utility, argv, NEED_REQUIRED);
}

char *view_read_document(struct document_view *document, json_object *json)
{
    char *violation = NULL;
    const struct place *at = &(struct place){json, .violation = &violation};

    *document = (struct document_view){.json = json};
    MEMBER_OBJECT(at, document, utility_invoked, NEED_REQUIRED, read_utility);
    MEMBER_JSON(at, document, devices, NEED_REQUIRED, json_type_array);
    MEMBER(at, document, exit_status, NEED_REQUIRED);
    MEMBER(at, document, started, NEED_COSMETIC);
    MEMBER(at, document, error, NEED_ADVERSE);
    MEMBER_OBJECT(at, document, acceptance, NEED_ADVERSE, read_outcome);
    return violation;
}

struct document_view view_of_document(json_object *json)
{
    struct document_view document;

    free(view_read_document(&document, json));
    return document;
}

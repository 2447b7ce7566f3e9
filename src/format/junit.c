#include "format/junit.h"

#include "format/ladder_text.h"
#include "format/text.h"
#include "format/text_findings.h"
#include "report/labels.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

struct test_case {
    const char *group;
    const char *name;
    int64_t time;
    enum case_outcome outcome;
    const char *type;
    const char *message;
    const char *details;
};

struct children {
    struct buffer xml;
    struct junit_totals totals;
};

/* The strings of a report have no control characters, but XML forbids U+FFFE and U+FFFF too. */
static void append_text(struct buffer *xml, const char *text)
{
    for (; *text; text++) {
        if (strncmp(text, "\xef\xbf\xbe", 3) == 0 || strncmp(text, "\xef\xbf\xbf", 3) == 0) {
            buffer_printf(xml, "\\xef\\xbf\\x%02x", (uint8_t)text[2]);
            text += 2;
        } else if (strchr("<>&\"", *text)) {
            buffer_printf(xml, "&#%d;", *text);
        } else {
            buffer_append(xml, text, 1);
        }
    }
}

static void append_attribute(struct buffer *xml, const char *name, const char *value)
{
    buffer_printf(xml, " %s=\"", name);
    append_text(xml, value);
    buffer_printf(xml, "\"");
}

static void append_totals(struct buffer *xml, const struct junit_totals *totals)
{
    const size_t *counts = totals->counts;

    buffer_printf(
        xml, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\"",
        counts[CASE_PASSED] + counts[CASE_FAILURE] + counts[CASE_ERROR] + counts[CASE_SKIPPED],
        counts[CASE_FAILURE], counts[CASE_ERROR], counts[CASE_SKIPPED], totals->seconds);
}

static void add_case(struct children *cases, const struct test_case *test)
{
    static const char *const elements[CASE_COUNT] = {"system-out", "failure", "error", "skipped"};
    struct buffer *xml = &cases->xml;
    double seconds = test->time > 0 ? (double)test->time / SECOND : 0;

    cases->totals.counts[test->outcome]++;
    cases->totals.seconds += seconds;
    buffer_printf(xml, "    <testcase");
    append_attribute(xml, "classname", test->group);
    append_attribute(xml, "name", test->name);
    buffer_printf(xml, " time=\"%.3f\"", seconds);
    if (test->outcome == CASE_PASSED && !*test->details) {
        buffer_printf(xml, "/>\n");
        return;
    }
    buffer_printf(xml, ">\n      <%s", elements[test->outcome]);
    if (test->outcome == CASE_FAILURE || test->outcome == CASE_ERROR)
        append_attribute(xml, "type", test->type);
    if (test->outcome != CASE_PASSED)
        append_attribute(xml, "message", test->message);
    buffer_printf(xml, ">");
    append_text(xml, test->details);
    buffer_printf(xml, "</%s>\n    </testcase>\n", elements[test->outcome]);
}

static void describe_findings(struct buffer *text, const struct result_view *result)
{
    for (size_t i = 0; i < result->check_count; i++) {
        const struct check_view *check = &result->checks[i];

        if (!verdict_is_finding(check->verdict))
            continue;
        buffer_printf(text, "%s %s (%s)\n", verdict_word(check->verdict), check->rule,
                      check->source);
        text_check(text, result, check);
    }
    if (text->length)
        ladder_text(text, result, LADDER_TEXT_RUNGS, false);
}

/* The first rule that is broken, is not waived, and counts for the exit status; or NULL. */
static const char *failed_rule(const struct unit_view *unit, const struct result_view *result)
{
    for (size_t i = 0; i < result->check_count; i++) {
        const struct check_view *check = &result->checks[i];

        if (compliance_decides(unit, check->rule, compliance_of(check)))
            return check->rule;
    }
    return NULL;
}

static enum case_outcome judge_result(const struct unit_view *unit,
                                      const struct result_view *result, struct buffer *message)
{
    enum verdict verdict = result->verdict;
    const char *waiver = verdict == VERDICT_FAIL ? report_waiver(result) : NULL;
    bool counts = failed_rule(unit, result) ||
                  (verdict == VERDICT_FAIL && !waiver && !unit->acceptance.outcome);

    if (!counts && *result->error) {
        buffer_printf(message, "%s", result->error);
        return CASE_ERROR;
    }
    if (!counts && verdict == VERDICT_FAIL) {
        buffer_printf(message, "%s: %s", waiver ? "waived" : "not required",
                      waiver ? waiver : result->reason);
        return CASE_SKIPPED;
    }

    const char *class =
        verdict == VERDICT_INCONCLUSIVE ? "inconclusive" : report_skip_class(result);
    buffer_printf(message, "%s%s%s", class, *class ? ": " : "", result->reason);
    if (counts || verdict == VERDICT_ERROR)
        return counts ? CASE_FAILURE : CASE_ERROR;
    return verdict_is_judged(result->verdict) ? CASE_PASSED : CASE_SKIPPED;
}

static int64_t find_duration(const struct result_view *result)
{
    if (result->rounds.json)
        return (int64_t)(js_seconds(result->rounds.json, "seconds") * SECOND);
    return result->event_count ? view_event(result, result->event_count - 1).time_us : 0;
}

static void add_result(struct children *cases, const char *package, const struct unit_view *unit,
                       const struct result_view *result)
{
    const char *id = result->id;
    char *group = xasprintf("%s.%.*s", package, (int)strcspn(id, "/"), id);
    char *name = report_result_name(result);
    int64_t time = find_duration(result);
    struct buffer message = {0};
    struct buffer details = {0};
    enum case_outcome outcome = judge_result(unit, result, &message);
    const char *rule = failed_rule(unit, result);

    describe_findings(&details, result);
    add_case(cases,
             &(struct test_case){
                 group, name, time, outcome,
                 rule ? rule : verdict_word(outcome == CASE_FAILURE ? VERDICT_FAIL : VERDICT_ERROR),
                 buffer_text(&message), buffer_text(&details)});
    buffer_free(&details);
    buffer_free(&message);
    free(name);
    free(group);
}

/* A CI server must not show green for a run that did not take place. */
static void add_run_error(struct children *cases, const char *package, const char *error)
{
    char *group = xasprintf("%s.run", package);

    add_case(cases, &(struct test_case){group, "run", 0, CASE_ERROR, "error", error, ""});
    free(group);
}

static void append_property(struct buffer *xml, const char *name, const char *value)
{
    if (!*value)
        return;
    buffer_printf(xml, "      <property");
    append_attribute(xml, "name", name);
    append_attribute(xml, "value", value);
    buffer_printf(xml, "/>\n");
}

static void append_labels(struct buffer *xml, const struct unit_view *unit)
{
    struct strings labels = labels_get(unit->json);

    for (size_t i = 0; i < labels.count; i += 2) {
        char *name = xasprintf("label.%s", labels.items[i]);

        append_property(xml, name, labels.items[i + 1]);
        free(name);
    }
    strings_free(&labels);
}

static void append_decisive(struct buffer *xml, const struct unit_view *unit)
{
    json_object *rules = compliance_list_decisive(unit);
    struct texts names = {rules, json_object_array_length(rules)};
    struct buffer text = {0};

    for (size_t i = 0; i < names.count; i++)
        buffer_printf(&text, "%s%s", i ? " " : "", texts_at(&names, i));
    append_property(xml, "decided_by", buffer_text(&text));
    buffer_free(&text);
    json_object_put(rules);
}

static void append_properties(struct buffer *xml, const struct overview_unit *unit)
{
    const struct device_view *device = &unit->view->device;
    const struct coverage_view *coverage = &unit->view->coverage;
    const struct acceptance_view *acceptance = &unit->view->acceptance;

    buffer_printf(xml, "    <properties>\n");
    append_property(xml, "outcome", unit->summary.outcome);
    append_property(xml, "acceptance", acceptance_word(acceptance->outcome));
    append_decisive(xml, unit->view);
    if (coverage->json)
        buffer_printf(xml,
                      "      <property name=\"rules\" value=\"%zu\"/>\n"
                      "      <property name=\"rules_judged\" value=\"%zu\"/>\n",
                      coverage->rules, coverage->judged);
    for (size_t i = 0; i < acceptance->unobservable_count; i++) {
        char *name = xasprintf("unobservable.%s", acceptance->unobservable[i].rule);

        append_property(xml, name, acceptance->unobservable[i].reason);
        free(name);
    }
    append_property(xml, "remedy", summary_best_remedy(unit->view));
    append_property(xml, "path", report_first_path(unit->view));
    append_property(xml, "vendor", device->vendor);
    append_property(xml, "product", device->product);
    append_property(xml, "revision", device->revision);
    append_property(xml, "serial", device->serial);
    append_property(xml, "caveat", device->caveat);
    append_labels(xml, unit->view);
    buffer_printf(xml, "    </properties>\n");
}

/* An incomplete unit has only passes and skips, and must not show green either. */
static void add_acceptance(struct children *cases, const char *package,
                           const struct overview_unit *unit)
{
    static const enum case_outcome outcomes[] = {[ACCEPTANCE_ACCEPTED] = CASE_PASSED,
                                                 [ACCEPTANCE_INCOMPLETE] = CASE_ERROR,
                                                 [ACCEPTANCE_ERROR] = CASE_ERROR,
                                                 [ACCEPTANCE_REJECTED] = CASE_FAILURE};
    enum acceptance acceptance = unit->view->acceptance.outcome;
    const struct texts *broken = &unit->view->acceptance.broken;
    char *group = xasprintf("%s.run", package);
    struct text text = {0};
    struct buffer message = {0};

    buffer_printf(&message, "%s", unit->summary.outcome);
    for (size_t i = 0; i < broken->count; i++)
        buffer_printf(&message, "%s%s", i ? ", " : ": ", texts_at(broken, i));
    if (unit->view->acceptance.refused_count)
        buffer_printf(&message, "%s %s", broken->count ? ";" : ":",
                      unit->view->acceptance.refused[0].reason);
    text_outcome(&text, &unit->summary);
    add_case(cases, &(struct test_case){group, "acceptance", 0, outcomes[acceptance],
                                        acceptance_word(acceptance), buffer_text(&message),
                                        buffer_text(&text.out)});
    buffer_free(&text.out);
    buffer_free(&message);
    free(group);
}

/* Takes over `cases`. `unit` is NULL for what concerns the whole run. */
static void add_suite(struct junit *junit, const struct overview_unit *unit, const char *started,
                      struct children *cases)
{
    char *name = unit ? report_unit_name(unit->view) : xstrdup("tmfcheck");
    struct buffer xml = {0};

    buffer_printf(&xml, "  <testsuite");
    append_attribute(&xml, "name", name);
    append_totals(&xml, &cases->totals);
    if (*started)
        append_attribute(&xml, "timestamp", started);
    buffer_printf(&xml, ">\n");
    if (unit)
        append_properties(&xml, unit);
    buffer_printf(&cases->xml, "  </testsuite>\n");
    spool_take(&junit->suites, &xml);
    spool_take(&junit->suites, &cases->xml);
    for (enum case_outcome outcome = 0; outcome < CASE_COUNT; outcome++)
        junit->totals.counts[outcome] += cases->totals.counts[outcome];
    junit->totals.seconds += cases->totals.seconds;
    free(name);
}

/* Servers tell cases apart by their class and name alone, so among several a unit is in the class.
 */
void junit_add_unit(struct junit *junit, json_object *document, const struct overview_unit *unit,
                    bool several)
{
    char *package = several ? xasprintf("tmfcheck.unit%zu", unit->number) : xstrdup("tmfcheck");
    struct children cases = {0};

    if (unit->view->acceptance.outcome)
        add_acceptance(&cases, package, unit);
    for (int decides = 1; decides >= 0; decides--)
        for (size_t i = 0; i < unit->view->result_count; i++)
            if ((failed_rule(unit->view, &unit->view->results[i]) != NULL) == decides)
                add_result(&cases, package, unit->view, &unit->view->results[i]);
    if (report_unit_error(unit->view))
        add_run_error(&cases, package, report_unit_error(unit->view));
    add_suite(junit, unit, report_started(document, unit->view), &cases);
    free(package);
}

void junit_add_stale_waivers(struct junit *junit, json_object *document, const char *message)
{
    struct children cases = {0};

    add_case(&cases,
             &(struct test_case){"tmfcheck.run", "waivers", 0, CASE_FAILURE, "stale", message, ""});
    add_suite(junit, NULL, js_text(document, "started"), &cases);
}

char *junit_save(struct junit *junit, json_object *document, const char *path)
{
    struct buffer xml = {0};

    if (*js_text(document, "error")) {
        struct children cases = {0};

        add_run_error(&cases, "tmfcheck", js_text(document, "error"));
        add_suite(junit, NULL, js_text(document, "started"), &cases);
    }
    buffer_printf(&xml,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"tmfcheck\"");
    append_totals(&xml, &junit->totals);
    buffer_printf(&xml, ">\n");

    char *cause = spool_save(&junit->suites, buffer_text(&xml), "</testsuites>\n", path);
    buffer_free(&xml);
    return cause;
}

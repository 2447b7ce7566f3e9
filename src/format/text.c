#include "format/text.h"

#include "format/ladder_text.h"
#include "format/summary_rack.h"
#include "format/text_findings.h"
#include "format/text_unit.h"
#include "report/printable.h"
#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    VERDICT_WIDTH = 12,
    GRADE_WIDTH = 16,
    /* An error stays on one line, for grep, unless it is longer than this. */
    LONGEST_UNWRAPPED = 200,
    /* Of results in a row with one reason; the rest are counted. */
    MOST_ALIKE = 2,
    /* Among more than these, a brief text only counts the units that have nothing to tell. */
    MOST_UNITS = 12,
};

static void add_checks(struct text *text, const struct result_view *result)
{
    for (size_t i = 0; i < result->check_count; i++) {
        const struct check_view *check = &result->checks[i];

        if (check->monitor && check->verdict == VERDICT_PASS && text->verbosity < VERBOSITY_TRACES)
            continue;
        buffer_printf(&text->out, "%*s  ", VERDICT_WIDTH, "");
        text_verdict(text, check->verdict, 0);
        buffer_printf(&text->out, " %s: %s\n", check->rule, check->observed);
    }
}

static void add_scenario_file(struct buffer *out, const struct result_view *result)
{
    json_object *finding = js_get(result->json, "finding");
    size_t steps = (size_t)js_number(finding, "steps");

    buffer_printf(out, "%*s %s: ", VERDICT_WIDTH, "", js_text(finding, "file"));
    if (result->verdict == VERDICT_ERROR && !js_number(finding, "tries"))
        buffer_printf(out, "the last history before it\n");
    else if (js_get(finding, "harm"))
        buffer_printf(out, "%zu step%s, and the unit failed in %" PRId64 " of %" PRId64 " tries\n",
                      steps, word_plural(steps), js_number(finding, "reproduced"),
                      js_number(finding, "tries"));
    else
        buffer_printf(
            out, "%zu step%s, and it broke the rule in %" PRId64 " of %" PRId64 " tries\n", steps,
            word_plural(steps), js_number(finding, "reproduced"), js_number(finding, "tries"));
    if (js_count(finding, "earlier"))
        buffer_printf(out, "%*s the histories before that are in the same folder, from %s on\n",
                      VERDICT_WIDTH, "", js_text_at(finding, "earlier", 0));
}

void text_end_results(struct text *text)
{
    if (text->alike > MOST_ALIKE)
        buffer_printf(&text->out, "%*s and %zu more, for the same reason\n", VERDICT_WIDTH, "",
                      text->alike - MOST_ALIKE);
    free(text->reason);
    text->reason = NULL;
    text->alike = 0;
}

/* Once a target is dead, all that is left ends in one way. */
static bool follows_fault(const struct result_view *result)
{
    return result->verdict == VERDICT_ERROR ||
           (result->skip_class == GAP_DEPENDS && !result->class_is_inferred);
}

/* Returns whether it is only counted. */
static bool repeats(struct text *text, const struct result_view *result)
{
    const char *reason = result->reason;

    if (!text->reason || strcmp(text->reason, reason) != 0 || !follows_fault(result)) {
        text_end_results(text);
        text->reason = xstrdup(reason);
    }
    return text->verbosity < VERBOSITY_CHECKS && ++text->alike > MOST_ALIKE;
}

void text_result(struct text *text, const struct result_view *result, const char *remark)
{
    enum verdict verdict = result->verdict;
    const char *reason = result->reason;
    bool is_counted =
        text->verbosity == VERBOSITY_QUIET || (text->is_brief && !js_get(result->json, "finding"));

    if ((is_counted && verdict != VERDICT_ERROR) || repeats(text, result))
        return;

    char *name = report_result_name(result);
    char *line = xasprintf(" %s%s%s%s", name, remark, *reason ? ": " : "", reason);

    text_verdict(text, verdict, VERDICT_WIDTH);
    if (follows_fault(result) && strlen(line) > LONGEST_UNWRAPPED)
        text_wrap(&text->out, line, VERDICT_WIDTH, VERDICT_WIDTH + 1, text->width);
    else
        buffer_printf(&text->out, "%s\n", line);
    free(line);
    free(name);
    if (text->verbosity >= VERBOSITY_CHECKS)
        add_checks(text, result);
    if (text->verbosity >= VERBOSITY_TRACES)
        ladder_text(&text->out, result, LADDER_WHOLE, text->colour);
    else if (text->verbosity == VERBOSITY_CHECKS && verdict > VERDICT_SKIP)
        ladder_text(&text->out, result, LADDER_TEXT_RUNGS, text->colour);
    if (text->verbosity > VERBOSITY_QUIET && js_get(result->json, "finding"))
        add_scenario_file(&text->out, result);
}

void text_omissions(struct text *text, json_object *exploration)
{
    json_object *left_out = js_get(exploration, "left_out");
    json_object_iter kind;

    if (!json_object_is_type(left_out, json_type_object) || !json_object_object_length(left_out))
        return;
    if (text->verbosity == VERBOSITY_NORMAL)
        buffer_printf(&text->out, "%*s without %d of the kinds of step; -v says why\n",
                      VERDICT_WIDTH, "", json_object_object_length(left_out));
    if (text->verbosity < VERBOSITY_CHECKS)
        return;
    json_object_object_foreachC(left_out, kind)
    {
        /* The reader of a saved report makes its values safe to print, but not its keys. */
        char *name = printable(kind.key);

        buffer_printf(&text->out, "%*s without %s: %s\n", VERDICT_WIDTH, "", name,
                      js_text(left_out, kind.key));
        free(name);
    }
}

static void add_counts(struct text *text, const struct unit_view *unit,
                       const struct summary *summary)
{
    static const enum verdict order[] = {VERDICT_PASS, VERDICT_FAIL,         VERDICT_WARN,
                                         VERDICT_SKIP, VERDICT_INCONCLUSIVE, VERDICT_ERROR};
    struct buffer findings = {0};

    for (size_t i = 0; i < COUNT_OF(order); i++) {
        size_t count = unit->summary.results[order[i]];

        buffer_printf(&text->out, "%s%zu ", i ? ", " : "", count);
        if (count)
            text_verdict(text, order[i], 0);
        else
            buffer_printf(&text->out, "%s", verdict_word(order[i]));
    }
    summary_count_findings(&findings, unit, summary->rules, true);
    if (unit->broken_rules && !text->is_brief)
        buffer_printf(&text->out, "; %s", buffer_text(&findings));
    buffer_free(&findings);
    if (unit->device.simulated)
        buffer_printf(&text->out, " (simulated disk)");
}

/* A brief text has just named the broken rules, and once they decide, what was seen of the others
 * matters little. */
static bool shows_notes(const struct text *text, const struct summary *summary, enum note_kind kind)
{
    if (kind == NOTE_WAIVED)
        return text->verbosity > VERBOSITY_QUIET;
    if (kind == NOTE_BROKEN || kind == NOTE_MISSING || kind == NOTE_COUNTS)
        return !text->is_brief || summary->grade > GRADE_FAILED;
    return true;
}

void text_outcome(struct text *text, const struct summary *summary)
{
    char *rest = xasprintf("%s%s", summary->joint, summary->counts);

    buffer_printf(&text->out, text->colour ? "\033[1m%s\033[0m" : "%s", summary->outcome);
    if (text->is_brief)
        text_wrap(&text->out, rest, (int)strlen(summary->outcome), 2, text->width);
    else
        buffer_printf(&text->out, "%s\n", rest);
    free(rest);
    for (enum note_kind kind = 0; kind < NOTE_KIND_COUNT; kind++) {
        for (size_t i = 0; shows_notes(text, summary, kind) && i < summary->notes[kind].count;
             i++) {
            buffer_printf(&text->out, "  ");
            text_wrap(&text->out, summary->notes[kind].items[i], 2, 4, text->width);
        }
    }
}

static void add_gaps(struct text *text, const struct gaps_view *gaps)
{
    for (size_t i = 0; i < gaps->count; i++) {
        const struct gap_view *gap = &gaps->not_judged[i];

        buffer_printf(&text->out, "%snot judged %s (%s): %s\n", i ? "" : "\n", gap->rule,
                      gap->class, gap->reason);
    }
}

void text_ending(struct text *text, const struct unit_view *unit)
{
    struct summary summary = summary_make(unit);
    bool lists_waivers = text->verbosity > VERBOSITY_QUIET && !text->is_brief;
    json_object *entry;

    text_end_results(text);
    text_findings(text, unit);
    if (text->verbosity >= VERBOSITY_CHECKS)
        text_times(&text->out, unit);
    if (text->verbosity >= VERBOSITY_TRACES && !unit->exploration.json)
        add_gaps(text, &unit->coverage.gaps);
    if (text->verbosity > VERBOSITY_QUIET || text_count_findings(text, unit))
        buffer_printf(&text->out, "\n");
    text_outcome(text, &summary);
    for (size_t i = 0; lists_waivers && i < unit->broken_rule_count; i++)
        if (*unit->broken_rules[i].waived)
            buffer_printf(&text->out, "waived %s: %s\n", unit->broken_rules[i].rule,
                          unit->broken_rules[i].waived);
    for (size_t i = 0; (entry = js_at(unit->json, "notes", i)); i++)
        buffer_printf(&text->out, "note: %" PRId64 " x %s (%s)\n", js_number(entry, "count"),
                      js_text(entry, "text"), js_text(entry, "meaning"));
    add_counts(text, unit, &summary);
    buffer_printf(&text->out, "\n");
    summary_free(&summary);
}

static void add_results(struct text *text, const struct unit_view *unit)
{
    struct text results = *text;

    results.out = (struct buffer){0};
    for (size_t i = 0; i < unit->result_count; i++)
        if (unit->results[i].verdict > VERDICT_SKIP || text->verbosity >= VERBOSITY_CHECKS)
            text_result(&results, &unit->results[i], "");
    text_end_results(&results);
    text_omissions(&results, unit->exploration.json);
    if (results.out.length)
        buffer_printf(&text->out, "\n%s", buffer_text(&results.out));
    buffer_free(&results.out);
}

void text_report(struct text *text, json_object *document, const struct unit_view *unit)
{
    text_unit(&text->out, unit);
    text_field(&text->out, "started:", report_started(document, unit));
    text_field(&text->out, "error:", unit->error);
    text_field(&text->out, "stopped:", unit->intrusion);
    text_field(&text->out, "left behind:", unit->left_behind);
    text_field(&text->out, "note:", unit->interrupted ? "the run was interrupted" : "");
    for (size_t i = 0; i < unit->stale_waiver_count; i++)
        buffer_printf(&text->out, "stale waiver %s: %s\n", unit->stale_waivers[i].rule,
                      unit->stale_waivers[i].reason);
    text_decisive(text, unit);
    add_results(text, unit);
    if (!*unit->error && (!unit->probe.json || unit->acceptance.outcome))
        text_ending(text, unit);
}

char *text_unit_line(const struct summary *summary, const char *path)
{
    return xasprintf("%-*s %s%s%s", GRADE_WIDTH, grade_word(summary->grade),
                     summary->names_path ? "" : path,
                     summary->names_path || !*summary->counts ? "" : ": ", summary->counts);
}

void text_rack(struct text *text, const struct overview *overview, json_object *document)
{
    struct summary summary = summary_of_rack(overview, document);
    const char *joint = ":";

    text_outcome(text, &summary);
    summary_free(&summary);
    for (size_t i = 0; i < overview->unit_count; i++) {
        const struct overview_unit *unit = overview->units[i];

        if (text->is_brief && overview->unit_count > MOST_UNITS &&
            unit->summary.grade >= GRADE_CLEAN)
            continue;

        char *line = text_unit_line(&unit->summary, report_first_path(unit->view));

        buffer_printf(&text->out, "%4zu  %s\n", unit->number, line);
        free(line);
    }
    buffer_printf(&text->out, "%zu unit%s", overview->unit_count,
                  word_plural(overview->unit_count));
    for (enum grade grade = 0; grade < GRADE_COUNT; grade++) {
        if (overview->grades[grade]) {
            buffer_printf(&text->out, "%s %zu %s", joint, overview->grades[grade],
                          grade_word(grade));
            joint = ",";
        }
    }
    buffer_printf(&text->out, "\n");
}

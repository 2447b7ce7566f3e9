#include "format/text_findings.h"

#include "util/words.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define DECISIVE "These rules decide the outcome"

enum {
    /* In a brief text, more rules than the first get two lines each, and than the second one. */
    MOST_IN_FULL = 2,
    MOST_OBSERVED = 6,
    FIELD_COLUMN = sizeof "  observed:  " - 1,
    LINE_COLUMN = sizeof "  fail " - 1,
};

void text_evidence(struct buffer *out, const char *expected, const char *observed,
                   const char *reproduce)
{
    buffer_printf(out, "    expected:  %s\n    observed:  %s\n    repeat:    %s\n", expected,
                  observed, reproduce);
}

void text_check(struct buffer *out, const struct result_view *result,
                const struct check_view *check)
{
    struct count_view count = report_tries(result, check->rule);

    text_evidence(out, check->expected, check->observed, result->reproduce);
    if (count.tries)
        buffer_printf(out, "    tries:     it broke the rule in %" PRId64 " of %" PRId64 "\n",
                      count.breaches, count.tries);
    if (*check->waived)
        buffer_printf(out, "    waived:    %s\n", check->waived);
}

static bool shows(const struct text *text, const char *waived)
{
    return !*waived || text->verbosity > VERBOSITY_QUIET;
}

size_t text_count_findings(const struct text *text, const struct unit_view *unit)
{
    size_t count = 0;

    for (size_t i = 0; i < unit->broken_rule_count; i++)
        count += shows(text, unit->broken_rules[i].waived);
    return count;
}

/* The result that stands for a rule in a brief text. */
struct example {
    const struct result_view *result; /* NULL if all were cut out of a file */
    const struct check_view *check;
    size_t others;
};

/* The first that is not waived, unless a later one's scenario was written for the rule. */
static struct example find_example(const struct unit_view *unit,
                                   const struct broken_rule_view *rule)
{
    struct example example = {0};

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct check_view *check =
            report_find_check(&unit->results[i], rule->rule, rule->verdict);

        if (!check || (*check->waived && !*rule->waived))
            continue;
        example.others += example.check != NULL;
        if (!example.check || (example.check->monitor && !check->monitor))
            example = (struct example){&unit->results[i], check, example.others};
    }
    return example;
}

static void add_heading(struct text *text, const struct unit_view *unit,
                        const struct broken_rule_view *rule)
{
    buffer_printf(&text->out, "\n");
    text_verdict(text, rule->verdict, 0);
    buffer_printf(&text->out, " %s%s\n", rule->rule, *rule->waived ? " (waived)" : "");
    if (!rule->decides)
        return;
    buffer_printf(&text->out, "  decides:   the unit %s",
                  unit->acceptance.outcome ? "is rejected" : "fails");
    summary_add_required(&text->out, &unit->acceptance);
    buffer_printf(&text->out, " because of this rule\n");
}

/* The caller frees. */
static char *describe_source(const struct broken_rule_view *rule, const struct check_view *check)
{
    return check && check->level != LEVEL_COUNT
               ? xasprintf("%s (%s)", rule->source, level_word(check->level))
               : xstrdup(rule->source);
}

static void add_whole(struct text *text, const struct unit_view *unit,
                      const struct broken_rule_view *rule)
{
    char *source = describe_source(rule, find_example(unit, rule).check);

    add_heading(text, unit, rule);
    buffer_printf(&text->out, "  rule:      %s\n  source:    %s\n", rule->statement, source);
    free(source);
    for (size_t i = 0;
         text->verbosity >= VERBOSITY_CHECKS && i < js_count(rule->json, "source_titles"); i++)
        buffer_printf(&text->out, "%*s%s\n", FIELD_COLUMN, "",
                      js_text_at(rule->json, "source_titles", i));
    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];
        const struct check_view *check = report_find_check(result, rule->rule, rule->verdict);

        if (!check || !shows(text, check->waived))
            continue;

        char *name = report_result_name(result);
        buffer_printf(&text->out, "  in %s\n", name);
        text_check(&text->out, result, check);
        free(name);
    }
}

/* Takes over `words`. */
static void add_field(struct text *text, const char *label, char *words)
{
    buffer_printf(&text->out, "  %-*s", FIELD_COLUMN - 2, label);
    text_wrap(&text->out, words, FIELD_COLUMN, FIELD_COLUMN, text->width);
    free(words);
}

static char *describe_extent(const struct example *example)
{
    struct count_view count = report_tries(example->result, example->check->rule);
    struct buffer text = {0};
    char *name = report_result_name(example->result);

    buffer_printf(&text, "%s", name);
    if (count.tries)
        buffer_printf(&text, ", in %" PRId64 " of %" PRId64 " tries", count.breaches, count.tries);
    if (example->others)
        buffer_printf(&text, "; and %zu more result%s", example->others,
                      word_plural(example->others));
    free(name);
    return buffer_take(&text);
}

/* The command stays on one line, to be copied. */
static void add_example(struct text *text, const struct unit_view *unit,
                        const struct broken_rule_view *rule)
{
    struct example example = find_example(unit, rule);

    add_heading(text, unit, rule);
    add_field(text, "rule:", xstrdup(rule->statement));
    add_field(text, "source:", describe_source(rule, example.check));
    if (!example.check)
        return;
    add_field(text, "in:", describe_extent(&example));
    add_field(text, "expected:", xstrdup(example.check->expected));
    add_field(text, "observed:", xstrdup(example.check->observed));
    buffer_printf(&text->out, "  repeat:    %s\n", example.result->reproduce);
}

/* Takes over `words`, and cuts them off at the edge of a terminal. */
static void end_line(struct text *text, char *words)
{
    int room = text->width ? MAX(text->width - LINE_COLUMN, (int)sizeof "...") : INT_MAX;

    buffer_printf(&text->out, "%s\n", text_cut(words, (size_t)room));
    free(words);
}

static void add_line(struct text *text, enum verdict verdict, char *words)
{
    buffer_printf(&text->out, "  ");
    text_verdict(text, verdict, LINE_COLUMN - 2);
    end_line(text, words);
}

/* Of the first `count` rules that are not waived. */
static void add_lines(struct text *text, const struct unit_view *unit, size_t count)
{
    bool has_room = text->is_brief && count <= MOST_OBSERVED;

    buffer_printf(&text->out, "\n%s:\n", unit->broken_rules->decides ? DECISIVE : "Findings");
    for (const struct broken_rule_view *rule = unit->broken_rules; count; rule++) {
        const struct check_view *check = find_example(unit, rule).check;

        if (*rule->waived)
            continue;
        add_line(text, rule->verdict, xasprintf("%s: %s", rule->rule, rule->statement));
        if (check && has_room) {
            buffer_printf(&text->out, "%*s", LINE_COLUMN, "");
            end_line(text, xasprintf("But %s", check->observed));
        }
        count--;
    }
}

static size_t count_decisive(const struct unit_view *unit)
{
    size_t count = 0;

    for (size_t i = 0; i < unit->broken_rule_count; i++)
        count += unit->broken_rules[i].decides && !*unit->broken_rules[i].waived;
    return count;
}

void text_decisive(struct text *text, const struct unit_view *unit)
{
    if (!text->is_brief && count_decisive(unit))
        add_lines(text, unit, count_decisive(unit));
}

static void add_names(struct text *text, const struct unit_view *unit, enum compliance compliance)
{
    static const char *const leads[COMPLIANCE_COUNT] = {
        [COMPLIANCE_WAIVED] = "Waived: ",
        [COMPLIANCE_WARN] = "Warnings that do not decide it: ",
        [COMPLIANCE_FAIL] = "Failures that do not decide it: "};
    struct buffer names = {0};

    for (size_t i = 0; i < unit->broken_rule_count; i++) {
        const struct broken_rule_view *rule = &unit->broken_rules[i];

        if (!rule->decides && compliance_of_rule(rule) == compliance)
            buffer_printf(&names, "%s%s", names.length ? ", " : leads[compliance], rule->rule);
    }
    if (names.length)
        text_wrap(&text->out, buffer_text(&names), 0, 2, text->width);
    buffer_free(&names);
}

/* Where no rule decides, the others take their place. */
static void add_brief(struct text *text, const struct unit_view *unit)
{
    bool any_decides = unit->broken_rules->decides;
    size_t count = count_decisive(unit);

    for (size_t i = 0; !any_decides && i < unit->broken_rule_count; i++)
        count += !*unit->broken_rules[i].waived;
    if (count > MOST_IN_FULL)
        add_lines(text, unit, count);
    for (size_t i = 0, shown = 0; count <= MOST_IN_FULL && shown < count; i++) {
        if (!*unit->broken_rules[i].waived) {
            add_example(text, unit, &unit->broken_rules[i]);
            shown++;
        }
    }
    if (text_count_findings(text, unit) > count)
        buffer_printf(&text->out, "\n");
    if (any_decides) {
        add_names(text, unit, COMPLIANCE_FAIL);
        add_names(text, unit, COMPLIANCE_WARN);
    }
    if (text->verbosity > VERBOSITY_QUIET)
        add_names(text, unit, COMPLIANCE_WAIVED);
}

void text_findings(struct text *text, const struct unit_view *unit)
{
    bool has_heading = false;

    if (text->is_brief && unit->broken_rule_count) {
        add_brief(text, unit);
        return;
    }
    for (size_t i = 0; i < unit->broken_rule_count; i++) {
        const struct broken_rule_view *rule = &unit->broken_rules[i];

        if (!shows(text, rule->waived))
            continue;
        if (!rule->decides && unit->broken_rules->decides && !has_heading) {
            buffer_printf(&text->out, "\nThe other findings do not decide the outcome.\n");
            has_heading = true;
        }
        add_whole(text, unit, rule);
    }
}

void text_rack_findings(struct text *text, const struct overview *overview)
{
    static const enum verdict verdicts[COMPLIANCE_COUNT] = {
        VERDICT_SKIP, VERDICT_SKIP, VERDICT_SKIP, VERDICT_WARN, VERDICT_FAIL};
    size_t count = 0;

    for (size_t i = 0; i < overview->rule_count; i++) {
        const struct overview_rule *rule = &overview->rules[i];

        if (!rule->decided)
            continue;
        if (!count++)
            buffer_printf(&text->out, DECISIVE ":\n");
        add_line(text, verdicts[rule->worst],
                 xasprintf("%s, %s %zu unit%s: %s", rule->id,
                           rule->worst > COMPLIANCE_WAIVED ? "on" : "refused by", rule->decided,
                           word_plural(rule->decided), js_text(rule->about, "statement")));
    }
    if (count)
        buffer_printf(&text->out, "\n");
}

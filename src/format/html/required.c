#include "format/html/required.h"

#include "format/html/markup.h"
#include "format/text_lines.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* In ems: all columns but the rule's. */
#define OTHER_COLUMNS 21.0
#define ROW_PADDING 0.3 /* in lines */
#define ID_SCALE 0.9

enum {
    /* The rest of the page has it whole. */
    LONGEST_REASON = 220,
};

static const struct {
    const char *word, *tone;
} fulfilments[FULFILMENT_COUNT] = {
    [FULFILMENT_KEPT] = {"kept", "pass"},
    [FULFILMENT_UNSUPPORTED] = {"left out", "skip"},
    [FULFILMENT_UNOBSERVABLE] = {"unobservable", "inconclusive"},
    [FULFILMENT_WAIVED] = {"waived", "waived"},
    [FULFILMENT_MISSING] = {"not judged", "warn"},
    [FULFILMENT_REFUSED] = {"refused", "fail"},
    [FULFILMENT_BROKEN] = {"broken", "fail"},
};

static int compare_demands(const void *left, const void *right)
{
    const struct overview_demand *one = &(*(const struct overview_rule *const *)left)->demand;
    const struct overview_demand *other = &(*(const struct overview_rule *const *)right)->demand;

    if (one->worst != other->worst)
        return one->worst > other->worst ? -1 : 1;
    return one->place < other->place ? -1 : 1;
}

static void describe_counts(struct buffer *text, const size_t counts[FULFILMENT_COUNT])
{
    const char *joint = "";

    for (int fulfilment = FULFILMENT_COUNT - 1; fulfilment >= 0; fulfilment--) {
        if (counts[fulfilment]) {
            buffer_printf(text, "%s%zu %s", joint, counts[fulfilment],
                          fulfilments[fulfilment].word);
            joint = ", ";
        }
    }
}

static const char *find_reason(const struct overview_rule *rule)
{
    for (size_t i = 0; rule->demand.worst == FULFILMENT_BROKEN && i < rule->breach_count; i++)
        if (rule->breaches[i].is_exhibit && rule->breaches[i].compliance > COMPLIANCE_WAIVED)
            return rule->breaches[i].check.observed;
    return rule->demand.reason;
}

/* Empty for a rule that each unit keeps. The caller frees. */
static char *explain(const struct overview *overview, const struct overview_rule *rule)
{
    struct buffer text = {0};
    size_t others = overview->unit_count;

    for (enum fulfilment fulfilment = 0; fulfilment < FULFILMENT_COUNT; fulfilment++)
        others -= MIN(others, rule->demand.units[fulfilment]);
    if (rule->demand.units[FULFILMENT_KEPT] < overview->unit_count && overview->unit_count > 1) {
        buffer_printf(&text, "Units: ");
        describe_counts(&text, rule->demand.units);
        if (others)
            buffer_printf(&text, ", %zu not tested", others);
        buffer_printf(&text, ". ");
    }
    if (rule->decided)
        buffer_printf(&text, "Decides the outcome%s", *find_reason(rule) ? ": " : "");
    if (rule->demand.worst == FULFILMENT_UNOBSERVABLE)
        buffer_printf(&text, "the counts stand in, as ");
    buffer_printf(&text, "%s", find_reason(rule));
    return text_cut(buffer_take(&text), LONGEST_REASON);
}

static void add_number(struct buffer *page, int64_t number, bool is_known)
{
    if (is_known)
        markup(page, "<td>%zu</td>", (size_t)number);
    else
        markup(page, "<td>\u2013</td>");
}

/* Only the reason of a rule that decides has a line to itself. */
static void add_words(struct sheet *sheet, const struct overview *overview,
                      const struct overview_rule *rule, const char *reason)
{
    const char *statement = js_text(rule->about, "statement");
    size_t place = (size_t)(rule - overview->rules);
    double width = sheet_measure(statement) + 1 + ID_SCALE * sheet_measure(rule->id);

    markup(&sheet->page, "%s ", statement);
    if (place < overview->broken_count)
        markup(&sheet->page, "<a href='#rule-%zu'><small>%s</small></a>", place + 1, rule->id);
    else
        markup(&sheet->page, "<small>%s</small>", rule->id);
    if (*reason)
        markup(&sheet->page, rule->decided ? "<br><i>%s</i>" : " <i>%s</i>", reason);
    if (rule->decided)
        sheet->lines += sheet_count_lines(sheet, sheet_measure(reason), OTHER_COLUMNS);
    else
        width += sheet_measure(reason);
    sheet->lines += ROW_PADDING + sheet_count_lines(sheet, width, OTHER_COLUMNS);
}

static void add_row(struct sheet *sheet, const struct overview *overview,
                    const struct overview_rule *rule, const char *reason)
{
    const struct tries *tries = &rule->demand.tries;
    struct buffer *page = &sheet->page;

    markup(page, "<tr class='%s%s'><th>%s</th><td>", fulfilments[rule->demand.worst].tone,
           rule->decided ? " decides" : "", fulfilments[rule->demand.worst].word);
    add_words(sheet, overview, rule, reason);
    markup(page, "</td>");
    add_number(page, tries->idle, tries->idle);
    add_number(page, tries->loaded, tries->loaded);
    add_number(page, tries->breaches, tries->idle || tries->loaded);
    markup(page, "</tr>\n");
}

static void add_rows(struct sheet *sheet, const struct overview *overview,
                     const struct overview_rule *const *rules, size_t count)
{
    char *previous = xstrdup("");

    for (size_t i = 0; i < count; i++) {
        char *reason = explain(overview, rules[i]);
        bool is_repeated = *reason && !rules[i]->decided && strcmp(reason, previous) == 0;

        add_row(sheet, overview, rules[i], is_repeated ? "as above" : reason);
        free(previous);
        previous = reason;
    }
    free(previous);
}

static void add_rest(struct sheet *sheet, const struct overview_rule *const *rules, size_t count)
{
    size_t counts[FULFILMENT_COUNT] = {0};
    struct buffer text = {0};

    for (size_t i = 0; i < count; i++)
        counts[rules[i]->demand.worst]++;
    describe_counts(&text, counts);
    markup(&sheet->page,
           "<tr><th></th><td colspan='4'><b>And %zu more: %s.</b> The next sheets list "
           "all.</td></tr>\n",
           count, buffer_text(&text));
    sheet->lines += ROW_PADDING + 2;
    buffer_free(&text);
}

void html_required(struct sheet *sheet, const struct overview *overview, size_t most)
{
    const struct overview_rule **rules =
        xcalloc(overview->required_count, sizeof(struct overview_rule *));
    size_t count = 0;

    for (size_t i = 0; i < overview->rule_count; i++)
        if (overview->rules[i].demand.place)
            rules[count++] = &overview->rules[i];
    qsort(rules, count, sizeof(struct overview_rule *), compare_demands);
    markup(&sheet->page,
           "<table class='required'>\n<thead><tr><th>Result</th><th>Required rule</th>"
           "<th>Idle tries</th><th>Load tries</th><th>Breaches</th></tr></thead>\n");
    sheet->lines += 3;
    add_rows(sheet, overview, rules, MIN(count, most));
    if (count > most)
        add_rest(sheet, rules + most, count - most);
    markup(&sheet->page, "</table>\n");
    free(rules);
}

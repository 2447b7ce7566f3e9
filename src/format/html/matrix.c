#include "format/html/matrix.h"

#include "format/html/markup.h"
#include "format/html/unit.h"

#include <sys/param.h>

enum {
    /* As many as fit across a sheet of paper. Further rules get a table of their own. */
    MOST_COLUMNS = 24,
};

/* Each has its own sign, for a page in black and white. */
static const struct {
    const char *sign;
    const char *meaning;
} cells[COMPLIANCE_COUNT] = {
    [COMPLIANCE_UNJUDGED] = {"\u2013", "not judged"},
    [COMPLIANCE_PASS] = {"\u2713", "kept"},
    [COMPLIANCE_WAIVED] = {"w", "broken, but waived"},
    [COMPLIANCE_WARN] = {"!", "warning"},
    [COMPLIANCE_FAIL] = {"F", "failure"},
};

struct columns {
    size_t first, end;
};

static void add_head(struct buffer *page, const struct overview *overview, struct columns columns)
{
    markup(page, "<thead><tr><th></th><th>Unit</th><th>Rev.</th><th>Outcome</th>");
    for (size_t i = columns.first; i < columns.end; i++)
        markup(page, "<th class='turned%s'><a href='#rule-%zu' title='%s'>%zu. %s</a></th>",
               overview->rules[i].decided ? " decides" : "", i + 1,
               js_text(overview->rules[i].about, "statement"), i + 1, overview->rules[i].id);
    markup(page, "</tr></thead>\n");
}

static void add_remarks(struct buffer *page, const struct overview_unit *unit)
{
    if (unit->view->device.simulated)
        markup(page, " <i>simulated</i>");
    if (unit->view->interrupted)
        markup(page, " <i>partial</i>");
    if (*unit->view->device.caveat)
        markup(page, " <i>caveat</i>");
    if (*unit->view->left_behind)
        markup(page, " <i>not put back</i>");
}

static void add_row(struct buffer *page, const struct overview *overview,
                    const struct overview_unit *unit, struct columns columns)
{
    enum grade grade = unit->summary.grade;
    struct buffer labels = {0};

    html_unit_own_labels(&labels, overview, unit);
    markup(page, "<tr><th>%zu</th><td class='name'><a href='#unit-%zu'>", unit->number,
           unit->number);
    html_unit_name(page, unit);
    markup(page, "</a> <small>%s%s</small>", html_unit_mark(unit), buffer_text(&labels));
    buffer_free(&labels);
    add_remarks(page, unit);
    markup(page, "</td><td>%s</td><td>", unit->view->device.revision);
    markup_badge(page, grade_tone(grade), grade_word(grade));
    markup(page, "</td>");
    if (*unit->view->error)
        markup(page, "<td class='why' colspan='%zu'>%s</td>", columns.end - columns.first + 1,
               unit->view->error);
    for (size_t i = columns.first; !*unit->view->error && i < columns.end; i++) {
        enum compliance compliance = overview_compliance(unit, &overview->rules[i]);

        markup(page, "<td class='cell %s'>%s</td>", compliance_word(compliance),
               cells[compliance].sign);
    }
    markup(page, "</tr>\n");
}

static bool breaks_any(const struct overview *overview, size_t unit, struct columns columns)
{
    for (size_t i = columns.first; i < columns.end; i++)
        if (overview_compliance(overview->units[unit], &overview->rules[i]) > COMPLIANCE_PASS)
            return true;
    return false;
}

static void add_table(struct buffer *page, const struct overview *overview, struct columns columns)
{
    if (columns.first)
        markup(page, "<h3>Rules %zu to %zu<small>: only the units that break one</small></h3>\n",
               columns.first + 1, columns.end);
    markup(page, "<div class='scroll'><table class='matrix'>\n");
    add_head(page, overview, columns);
    for (size_t i = 0; i < overview->unit_count; i++)
        if (!columns.first || breaks_any(overview, i, columns))
            add_row(page, overview, overview->units[i], columns);
    markup(page, "</table></div>\n");
}

static void add_key(struct buffer *page)
{
    markup(page, "<p class='key'>");
    for (int compliance = COMPLIANCE_FAIL; compliance >= 0; compliance--)
        markup(page, "<span><span class='cell %s'>%s</span> %s</span> ",
               compliance_word(compliance), cells[compliance].sign, cells[compliance].meaning);
    markup(page, "<span>A rule in bold decides an outcome. One that no unit breaks has no "
                 "column.</span></p>\n");
}

void html_matrix(struct buffer *page, const struct overview *overview)
{
    struct columns columns = {0};

    markup(page, "<h2>Units by rules</h2>\n");
    if (overview->broken_count)
        add_key(page);
    do {
        columns.first = columns.end;
        columns.end = MIN(overview->broken_count, columns.first + MOST_COLUMNS);
        add_table(page, overview, columns);
    } while (columns.end < overview->broken_count);
}

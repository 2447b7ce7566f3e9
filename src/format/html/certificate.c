#include "format/html/certificate.h"

#include "format/html/identity.h"
#include "format/html/markup.h"
#include "format/html/rack.h"
#include "format/html/required.h"
#include "format/html/unit.h"
#include "format/summary_evidence.h"
#include "util/name_list.h"

#include <stdlib.h>
#include <string.h>

/* In lines: the heading, the frame of the outcome, and the signatures. */
#define FIXED_LINES 12.5
#define HEADLINE_SCALE 1.45

enum {
    /* In half pixels, from 9 points down to 6. style.c has a class for each. */
    LARGEST_TYPE = 24,
    SMALLEST_TYPE = 16,
    /* That of a sheet which has too many rules for any. */
    TYPE_WITH_ANNEX = 18,
    MOST_NAMED = 8,
};

struct certified {
    const struct overview *overview;
    const struct summary *summary;
    json_object *document;
};

bool html_has_certificate(const struct overview *overview, json_object *document)
{
    return overview->required_count && js_get(document, "acceptance");
}

/* Each line of markup from `start` on is a paragraph. Its tags make up for its bold type. */
static void count_notices(struct sheet *sheet, size_t start)
{
    for (const char *next = buffer_text(&sheet->page) + start; *next;) {
        size_t length = strcspn(next, "\n");
        char *paragraph = xasprintf("%.*s", (int)length, next);

        sheet->lines += 0.7 + sheet_count_lines(sheet, sheet_measure(paragraph), 0);
        next += length + (next[length] == '\n');
        free(paragraph);
    }
}

static void add_outcome(struct sheet *sheet, const struct certified *certified)
{
    const struct summary *summary = certified->summary;
    const struct overview *overview = certified->overview;
    const struct unit_view *last = overview->units[overview->unit_count - 1]->view;
    double width =
        HEADLINE_SCALE * (sheet_measure(summary->outcome) + sheet_measure(summary->counts));

    markup(&sheet->page, "<section class='outcome %s'><p class='headline'><b>%s</b>%s%s</p>\n",
           grade_tone(summary->grade), summary->outcome, summary->joint, summary->counts);
    sheet->lines += HEADLINE_SCALE * sheet_count_lines(sheet, width, 4);
    sheet_paragraph(sheet, "Profile:", js_text(last->acceptance.json, "title"));
    markup(&sheet->page, "</section>\n");

    size_t start = sheet->page.length;
    if (overview->unit_count == 1)
        html_unit_notices(&sheet->page, overview->units[0]);
    else
        html_rack_notices(&sheet->page, overview);
    count_notices(sheet, start);
}

static void add_notes(struct sheet *sheet, const char *lead, const struct strings *notes)
{
    struct buffer text = {0};
    bool is_listing = false;

    for (size_t i = 0; i < notes->count; i++) {
        const char *note = notes->items[i];
        bool is_count = strncmp(note, NOTE_COUNTED, strlen(NOTE_COUNTED)) == 0;

        /* The counts make one sentence. */
        if (is_count && is_listing) {
            text.length -= strlen(".");
            buffer_printf(&text, "; %s", note + strlen(NOTE_COUNTED));
        } else {
            buffer_printf(&text, "%s%s", i ? " " : "", note);
        }
        is_listing = is_count;
    }
    sheet_paragraph(sheet, lead, buffer_text(&text));
    buffer_free(&text);
}

static void add_other_findings(struct sheet *sheet, const struct overview *overview)
{
    struct name_list list = {.most = MOST_NAMED};

    for (size_t i = 0; i < overview->broken_count; i++) {
        const struct overview_rule *rule = &overview->rules[i];

        if (!rule->demand.place && name_list_next(&list))
            buffer_printf(&list.text, "%s (%s)", rule->id, compliance_word(rule->worst));
    }
    if (!list.count)
        return;

    char *names = name_list_take(&list);
    char *sentences = xasprintf("%s. The profile does not require these.", names);

    sheet_paragraph(sheet, "Other findings:", sentences);
    free(sentences);
    free(names);
}

static void add_signatures(struct sheet *sheet, json_object *document)
{
    markup(&sheet->page,
           "<p class='remark'><small>An idle try is one scenario of a few commands. A load try is "
           "one round under load in which the rule was at stake. Made by tmfcheck %s.</small></p>\n"
           "<div class='signatures'><p>Tested by</p><p>Approved by</p><p>Date</p></div>\n",
           js_text(js_get(document, "utility_invoked"), "version"));
}

static struct sheet make_sheet(const struct certified *certified, int size, size_t most_rules)
{
    struct sheet sheet = {.size = size, .lines = FIXED_LINES};

    markup(&sheet.page,
           "<section class='sheet type%d'><header><p class='kind'>SCSI task management test "
           "certificate</p>\n<h1>",
           size);
    html_identity_title(&sheet.page, certified->overview);
    markup(&sheet.page, "</h1></header>\n");
    html_identity(&sheet, certified->overview, certified->document);
    add_outcome(&sheet, certified);
    html_required(&sheet, certified->overview, most_rules);
    add_notes(&sheet, "Evidence.", &certified->summary->notes[NOTE_COUNTS]);
    add_notes(&sheet, "Limits.", &certified->summary->notes[NOTE_REACH]);
    add_other_findings(&sheet, certified->overview);
    add_signatures(&sheet, certified->document);
    markup(&sheet.page, "</section>\n");
    return sheet;
}

static bool fits(const struct certified *certified, int size, size_t most_rules)
{
    struct sheet sheet = make_sheet(certified, size, most_rules);

    buffer_free(&sheet.page);
    return sheet_fits(&sheet);
}

static void add_annex(struct buffer *page, const struct overview *overview)
{
    struct sheet annex = {.size = TYPE_WITH_ANNEX};

    markup(page, "<section class='annex'><h2>All required rules</h2>\n");
    html_required(&annex, overview, SIZE_MAX);
    buffer_append(page, annex.page.bytes, annex.page.length);
    markup(page, "</section>\n");
    buffer_free(&annex.page);
}

void html_certificate(struct buffer *page, const struct overview *overview,
                      const struct summary *summary, json_object *document)
{
    struct certified certified = {overview, summary, document};
    size_t most_rules = SIZE_MAX;
    int size = LARGEST_TYPE;

    while (size >= SMALLEST_TYPE && !fits(&certified, size, most_rules))
        size--;
    if (size < SMALLEST_TYPE) {
        size = TYPE_WITH_ANNEX;
        most_rules = 0;
        while (fits(&certified, size, most_rules + 1) && most_rules + 1 < overview->required_count)
            most_rules++;
    }

    struct sheet sheet = make_sheet(&certified, size, most_rules);
    buffer_append(page, sheet.page.bytes, sheet.page.length);
    buffer_free(&sheet.page);
    if (most_rules < overview->required_count)
        add_annex(page, overview);
}

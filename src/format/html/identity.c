#include "format/html/identity.h"

#include "format/html/markup.h"
#include "format/html/unit.h"
#include "format/summary_evidence.h"
#include "util/words.h"

#include <stdlib.h>
#include <time.h>

/* In ems: those of a unit's name and revision. */
#define MODEL_COLUMNS 28.0

enum {
    MOST_PORTS = 8,
    /* More units than this are counted by model. */
    MOST_LISTED = 12,
};

void html_identity_title(struct buffer *page, const struct overview *overview)
{
    if (overview->unit_count == 1)
        html_unit_name(page, overview->units[0]);
    else if (overview->unit_count)
        markup(page, "%zu units", overview->unit_count);
    else
        markup(page, "No unit");
}

/* The caller frees. */
static char *describe_date(json_object *document)
{
    const char *started = js_text(document, "started");
    char text[sizeof "2026-01-01 00:00 UTC"];
    struct tm time = {0};
    bool understood = strptime(started, "%Y-%m-%dT%H:%M:%SZ", &time) &&
                      strftime(text, sizeof text, "%Y-%m-%d %H:%M UTC", &time);

    return xstrdup(understood ? text : started);
}

static void add_brief(struct buffer *page, const char *term, const char *description)
{
    if (*description)
        markup(page, "<span>%s <b>%s</b></span>\n", term, description);
}

void html_identity_heading(struct buffer *page, const struct overview *overview,
                           json_object *document)
{
    const struct unit_view *unit = overview->unit_count == 1 ? overview->units[0]->view : NULL;
    const struct strings *labels = &overview->labels;
    char *date = describe_date(document);

    markup(page, "<header><p class='kind'>SCSI task management report</p>\n<h1>");
    html_identity_title(page, overview);
    markup(page, "</h1>\n<p class='brief'>");
    add_brief(page, "Revision", unit ? unit->device.revision : "");
    add_brief(page, "Serial", unit ? unit->device.serial : "");
    add_brief(page, "Tested", date);
    add_brief(page, "Path", unit ? report_first_path(unit) : "");
    for (size_t i = 0; i < labels->count; i += 2)
        add_brief(page, labels->items[i], labels->items[i + 1]);
    markup(page, "</p></header>\n");
    free(date);
}

/* Frees the text. */
static void add_fact(struct sheet *sheet, const char *term, struct buffer *text)
{
    sheet_fact(sheet, term, buffer_text(text));
    buffer_free(text);
}

/* Appends what the nexuses have for a key, each value once. */
static void add_distinct(struct buffer *text, const struct unit_view *unit, const char *lead,
                         const char *key)
{
    json_object *nexuses = js_get(js_get(unit->json, "evidence"), "nexuses");
    json_object *values = json_object_new_array();

    for (int i = 0; i < NEXUS_COUNT; i++)
        if (*js_text(js_get(nexuses, nexus_name(i)), key))
            js_append_once(values, js_text(js_get(nexuses, nexus_name(i)), key));

    struct texts texts = {values, json_object_array_length(values)};
    for (size_t i = 0; i < texts.count; i++) {
        buffer_separate(text, i ? ", " : "; ");
        buffer_printf(text, "%s%s", i ? "" : lead, texts_at(&texts, i));
    }
    json_object_put(values);
}

static void add_ports(struct sheet *sheet, const struct unit_view *unit)
{
    size_t count = js_count(unit->device.json, "target_ports");
    struct buffer text = {0};

    for (size_t i = 0; i < count && i < MOST_PORTS; i++) {
        json_object *port = js_at(unit->device.json, "target_ports", i);

        buffer_separate(&text, "; ");
        summary_describe_port(&text, port);
        if (js_get(port, "tested"))
            buffer_printf(&text, ": %s", js_flag(port, "tested") ? "tested" : "not tested");
    }
    if (count > MOST_PORTS)
        buffer_printf(&text, "; and %zu more", count - MOST_PORTS);
    sheet_fact(sheet, "Target ports", text.length ? buffer_text(&text) : "not reported");
    buffer_free(&text);
}

static void add_unit(struct sheet *sheet, const struct unit_view *unit)
{
    const struct device_view *device = &unit->device;
    json_object *host = js_get(js_get(unit->json, "evidence"), "host");
    struct buffer text = {0};

    sheet_fact(sheet, "Firmware revision", *device->revision ? device->revision : "not given");
    sheet_fact(sheet, "Serial number", *device->serial ? device->serial : "not given");
    add_ports(sheet, unit);
    for (size_t i = 0; i < device->paths.count; i++)
        buffer_printf(&text, "%s%s", i ? ", " : "", texts_at(&device->paths, i));
    add_fact(sheet, "Paths", &text);
    if (host)
        buffer_printf(&text, "%s, %s", js_text(host, "name"), js_text(host, "kernel"));
    add_distinct(&text, unit, "adapter ", "adapter");
    add_distinct(&text, unit, "driver ", "driver");
    add_fact(sheet, "Host", &text);
}

/* The row has been begun. */
static void end_row(struct sheet *sheet, const struct overview_unit *unit, const char *which,
                    const char *outcome)
{
    html_unit_name(&sheet->page, unit);
    markup(&sheet->page, "</td><td>%s</td><td>%s</td><td>%s</td></tr>\n",
           unit->view->device.revision, which, outcome);
    sheet->lines += 0.3 + sheet_count_lines(sheet, sheet_measure(which) + sheet_measure(outcome),
                                            MODEL_COLUMNS);
}

static void add_listed(struct sheet *sheet, const struct overview *overview,
                       const struct overview_unit *unit)
{
    struct buffer which = {0};

    buffer_printf(&which, "%s", html_unit_mark(unit));
    html_unit_own_labels(&which, overview, unit);
    markup(&sheet->page, "<tr><td>%zu. ", unit->number);
    end_row(sheet, unit, buffer_text(&which), grade_word(unit->summary.grade));
    buffer_free(&which);
}

static void add_model(struct sheet *sheet, const struct overview *overview,
                      const struct overview_unit *first)
{
    size_t grades[GRADE_COUNT] = {0};
    size_t count = 0;
    struct buffer outcomes = {0};

    for (size_t i = 0; i < overview->unit_count; i++) {
        grades[overview->units[i]->summary.grade] += overview->units[i]->model == first->model;
        count += overview->units[i]->model == first->model;
    }
    for (enum grade grade = 0; grade < GRADE_COUNT; grade++)
        if (grades[grade])
            buffer_printf(&outcomes, "%s%zu %s", outcomes.length ? ", " : "", grades[grade],
                          grade_word(grade));

    char *which = xasprintf("%zu unit%s, listed after this sheet", count, word_plural(count));
    markup(&sheet->page, "<tr><td>");
    end_row(sheet, first, which, buffer_text(&outcomes));
    free(which);
    buffer_free(&outcomes);
}

static void add_units(struct sheet *sheet, const struct overview *overview)
{
    size_t models = (size_t)json_object_object_length(overview->models);

    markup(&sheet->page, "<table class='lot'>\n<thead><tr><th>Unit</th><th>Firmware</th>"
                         "<th>Serial number</th><th>Outcome</th></tr></thead>\n");
    for (size_t i = 0; i < overview->unit_count; i++) {
        const struct overview_unit *unit = overview->units[i];

        if (overview->unit_count <= MOST_LISTED)
            add_listed(sheet, overview, unit);
        else if (unit->first_of_model && unit->model < MOST_LISTED)
            add_model(sheet, overview, unit);
    }
    if (models > MOST_LISTED)
        markup(&sheet->page, "<tr><td colspan='4'>And %zu more models.</td></tr>\n",
               models - MOST_LISTED);
    markup(&sheet->page, "</table>\n");
    sheet->lines += 2 + (models > MOST_LISTED);
}

void html_identity(struct sheet *sheet, const struct overview *overview, json_object *document)
{
    const struct strings *labels = &overview->labels;
    char *date = describe_date(document);

    markup(&sheet->page, "<dl class='facts'>\n");
    if (overview->unit_count == 1)
        add_unit(sheet, overview->units[0]->view);
    sheet_fact(sheet, "Tested", date);
    for (size_t i = 0; i < labels->count; i += 2)
        sheet_fact(sheet, labels->items[i], labels->items[i + 1]);
    markup(&sheet->page, "</dl>\n");
    if (overview->unit_count > 1)
        add_units(sheet, overview);
    free(date);
}

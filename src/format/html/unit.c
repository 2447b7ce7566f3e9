#include "format/html/unit.h"

#include "format/html/markup.h"
#include "report/labels.h"

#include <sys/param.h>

enum {
    MOST_STALE = 3,
};

void html_unit_name(struct buffer *page, const struct overview_unit *unit)
{
    const char *vendor = unit->view->device.vendor;
    const char *product = unit->view->device.product;

    if (*vendor || *product)
        markup(page, "%s%s%s", vendor, *vendor && *product ? " " : "", product);
    else
        markup(page, "Unidentified unit");
}

const char *html_unit_mark(const struct overview_unit *unit)
{
    const char *serial = unit->view->device.serial;

    return *serial ? serial : report_first_path(unit->view);
}

void html_unit_own_labels(struct buffer *text, const struct overview *overview,
                          const struct overview_unit *unit)
{
    struct strings labels = labels_get(unit->view->json);

    for (size_t i = 0; i < labels.count; i += 2)
        if (!labels_have(&overview->labels, labels.items[i], labels.items[i + 1]))
            buffer_printf(text, ", %s %s", labels.items[i], labels.items[i + 1]);
    strings_free(&labels);
}

static void add_notice(struct buffer *page, const char *tone, const char *lead, const char *text)
{
    if (*text)
        markup(page, "<p class='notice %s'><b>%s</b> %s</p>\n", tone, lead, text);
}

static void add_stale_waiver(struct buffer *page, const struct stale_waiver_view *waiver)
{
    markup(page,
           "<p class='notice waived'><b>A waiver no longer applies:</b> <code>%s</code> %s. "
           "Its reason was: %s</p>\n",
           waiver->rule, waiver->unknown ? "is no rule or scenario" : "passes", waiver->reason);
}

void html_unit_notices(struct buffer *page, const struct overview_unit *unit)
{
    add_notice(page, "error", "The unit could not be tested:", unit->view->error);
    if (unit->view->device.simulated)
        add_notice(page, "inconclusive", "Simulated disk.",
                   "These results say nothing about any real device.");
    if (unit->view->interrupted)
        add_notice(page, "error", "Partial run.", "It was interrupted, so results are missing.");
    add_notice(page, "error",
               "The unit was not put back as it was found:", unit->view->left_behind);
    add_notice(page, "warn", "Caveat:", unit->view->device.caveat);
    for (size_t i = 0; i < js_count(unit->view->device.json, "paths"); i++) {
        const char *path = js_text_at(unit->view->device.json, "paths", i);
        json_object *access = js_get(js_get(unit->view->device.json, "access_states"), path);

        if (js_flag(access, "left_out"))
            markup(page, "<p class='notice warn'><b>A path is left out:</b> %s is %s.</p>\n", path,
                   js_text(access, "state"));
    }
    for (size_t i = 0; i < MIN(unit->view->stale_waiver_count, MOST_STALE); i++)
        add_stale_waiver(page, &unit->view->stale_waivers[i]);
    if (unit->view->stale_waiver_count > MOST_STALE)
        markup(page, "<p class='notice waived'>The JSON report has %zu more such waivers.</p>\n",
               unit->view->stale_waiver_count - MOST_STALE);
}

static void add_list(struct buffer *page, const char *term, json_object *device, const char *key)
{
    if (!js_count(device, key))
        return;
    markup(page, "<dt>%s</dt><dd>", term);
    markup_list(page, device, key, ", ");
    markup(page, "</dd>\n");
}

static void add_size(struct buffer *page, json_object *device)
{
    int64_t count = js_number(device, "block_count");
    int64_t size = js_number(device, "block_size");

    if (count > 0 && size > 0)
        markup(page, "<dt>Size</dt><dd>%zu blocks of %zu bytes%s</dd>\n", (size_t)count,
               (size_t)size, js_flag(device, "write_protected") ? ", write-protected" : "");
}

static void add_claims(struct buffer *page, json_object *device)
{
    json_object *claims = js_get(device, "claims");

    if (!json_object_is_type(claims, json_type_object))
        return;
    markup(page, "<dt>Claims</dt><dd>");
    markup_values(page, claims);
    if (js_get(claims, "sam") && !js_flag(device, "sam_claimed"))
        markup(page, " (the SAM version is inferred)");
    markup(page, "</dd>\n");
}

static void add_initiators(struct buffer *page, json_object *initiators)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const char *port = js_text(initiators, nexus_name(nexus));

        if (*port)
            markup(page, "<dt>Initiator %s</dt><dd>%s</dd>\n", nexus_name(nexus), port);
    }
}

static void add_exploration(struct buffer *page, json_object *exploration)
{
    if (exploration)
        markup(page, "<dt>Explored</dt><dd>%zu rounds with %zu initiators, from seed %zu</dd>\n",
               (size_t)js_number(exploration, "rounds"),
               (size_t)js_number(exploration, "initiators"),
               (size_t)js_number(exploration, "seed"));
}

static void add_notes(struct buffer *page, json_object *entry)
{
    json_object *note;

    for (size_t i = 0; (note = js_at(entry, "notes", i)); i++)
        markup(page, "<dt>Other sense</dt><dd>%zu &times; %s (%s)</dd>\n",
               (size_t)js_number(note, "count"), js_text(note, "text"), js_text(note, "meaning"));
}

void html_unit_facts(struct buffer *page, const struct overview_unit *unit)
{
    add_list(page, "Path", unit->view->device.json, "paths");
    markup_fact(page, "Transport", unit->view->device.transport);
    add_size(page, unit->view->device.json);
    add_claims(page, unit->view->device.json);
    add_list(page, "Changeable", unit->view->device.json, "changeable");
    add_list(page, "Functions", unit->view->device.json, "reported_functions");
    if (js_number(unit->view->device.json, "foreign_keys") > 0)
        markup(page, "<dt>Other hosts' keys</dt><dd>%zu</dd>\n",
               (size_t)js_number(unit->view->device.json, "foreign_keys"));
    add_initiators(page, js_get(unit->view->json, "initiators"));
    add_notes(page, unit->view->json);
    add_exploration(page, js_get(unit->view->json, "exploration"));

    /* A unit has these where reports were merged. */
    markup_fact(page, "Tested", js_text(unit->view->json, "started"));
    if (js_get(unit->view->json, "utility_invoked")) {
        markup(page, "<dt>Made by</dt><dd>");
        markup_utility(page, js_get(unit->view->json, "utility_invoked"));
        markup(page, "</dd>\n");
    }
}

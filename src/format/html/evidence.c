#include "format/html/evidence.h"

#include "format/html/markup.h"
#include "util/clock.h"

static void add_bytes(struct buffer *page, const char *term, const char *name, const char *hex)
{
    if (!*hex)
        return;
    markup(page, "<dt>%s%s</dt><dd><code>", term, name);
    markup_bytes(page, hex);
    markup(page, "</code></dd>\n");
}

static void add_nexus(struct buffer *page, const char *name, json_object *nexus)
{
    static const char *const texts[][2] = {
        {"path", "Path"},
        {"address", "SCSI address"},
        {"target_port", "Target port"},
        {"reservation_key", "Reservation key"},
        {"driver", "Driver"},
        {"driver_version", "Driver version"},
        {"adapter", "Adapter"},
        {"adapter_firmware", "Adapter firmware"},
    };
    static const char *const lists[][2] = {{"login_sent", "Login keys sent"},
                                           {"login_received", "Login keys received"}};

    markup(page, "<dt>Nexus %s</dt><dd>", name);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (*js_text(nexus, texts[i][0]))
            markup(page, "%s: <code>%s</code><br>", texts[i][1], js_text(nexus, texts[i][0]));
    for (size_t i = 0; i < COUNT_OF(lists) && js_count(nexus, lists[i][0]); i++) {
        markup(page, "%s: <code>", lists[i][1]);
        markup_list(page, nexus, lists[i][0], " ");
        markup(page, "</code><br>");
    }
    markup(page, "</dd>\n");
}

void html_evidence_facts(struct buffer *page, json_object *unit)
{
    json_object *evidence = js_get(unit, "evidence");
    json_object *device = js_get(unit, "device");
    json_object *pages = js_get(evidence, "vpd");
    json_object *nexus;
    json_object_iter vpd;

    markup_fact(page, "Host", js_text(js_get(evidence, "host"), "name"));
    markup_fact(page, "Kernel", js_text(js_get(evidence, "host"), "kernel"));
    for (int i = 0; i < NEXUS_COUNT; i++)
        if ((nexus = js_get(js_get(evidence, "nexuses"), nexus_name(i))))
            add_nexus(page, nexus_name(i), nexus);
    add_bytes(page, "INQUIRY data", "", js_text(evidence, "inquiry"));
    if (json_object_is_type(pages, json_type_object))
        json_object_object_foreachC(pages, vpd)
            add_bytes(page, "VPD page ", vpd.key, js_text(pages, vpd.key));
    for (size_t i = 0; i < js_count(device, "mode_pages"); i++)
        add_bytes(page, "Mode page", "", js_text_at(device, "mode_pages", i));
    add_bytes(page, "Supported functions", "", js_text(evidence, "supported_functions"));
}

static double milliseconds(json_object *object, const char *key)
{
    return (double)js_number(object, key) / MILLISECOND;
}

static void add_times(struct buffer *page, json_object *times)
{
    if (times)
        markup(page, "<td>%f / %f / %f <small>(%zu)</small></td>", milliseconds(times, "least_us"),
               milliseconds(times, "median_us"), milliseconds(times, "most_us"),
               (size_t)js_number(times, "count"));
    else
        markup(page, "<td>\u2013</td>");
}

void html_evidence_times(struct buffer *page, json_object *unit)
{
    json_object *entry;

    if (!js_count(unit, "response_times"))
        return;
    markup(page,
           "<h3>Response times of functions<small>: least / median / most in ms, and how "
           "many</small></h3>\n"
           "<div class='scroll'><table class='list'>\n<tr><th>Function</th><th>Idle</th>"
           "<th>With commands in flight</th><th>Unanswered</th><th>Declared timeout</th></tr>\n");
    for (size_t i = 0; (entry = js_at(unit, "response_times", i)); i++) {
        markup(page, "<tr><td>%s</td>", js_text(entry, "function"));
        add_times(page, js_get(entry, "idle"));
        add_times(page, js_get(entry, "loaded"));
        markup(page, "<td>%zu</td>", (size_t)js_number(entry, "unanswered"));
        if (js_get(entry, "timeout_us"))
            markup(page, "<td>%zu</td></tr>\n",
                   (size_t)(js_number(entry, "timeout_us") / MILLISECOND));
        else
            markup(page, "<td>none</td></tr>\n");
    }
    markup(page, "</table></div>\n");
}

void html_evidence_scenario(struct buffer *page, json_object *result)
{
    if (!js_count(result, "scenario"))
        return;
    markup(page, "<details class='trace'><summary>The scenario</summary><pre>");
    for (size_t i = 0; i < js_count(result, "scenario"); i++)
        markup(page, "%s\n", js_text_at(result, "scenario", i));
    markup(page, "</pre><p>It ran with <code>");
    markup_values(page, js_get(result, "facts"));
    markup(page, "</code>.</p></details>\n");
}

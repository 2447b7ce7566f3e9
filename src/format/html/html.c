#include "format/html/html.h"

#include "format/html/evidence.h"
#include "format/html/markup.h"
#include "format/html/rack.h"
#include "format/html/results.h"
#include "format/html/rule.h"
#include "format/html/style.h"
#include "format/html/unit.h"

#include <time.h>

static void add_title(struct buffer *page, const struct overview *overview)
{
    if (overview->unit_count == 1)
        html_unit_name(page, overview->units[0]);
    else if (overview->unit_count)
        markup(page, "%zu units", overview->unit_count);
    else
        markup(page, "No unit");
}

static void add_head(struct buffer *page, const struct overview *overview)
{
    markup(page, "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
                 "<meta http-equiv='Content-Security-Policy' "
                 "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
                 "<meta name='viewport' content='width=device-width, initial-scale=1'>\n<title>");
    add_title(page, overview);
    markup(page, ": SCSI task management report</title>\n");
    html_style(page);
    markup(page, "</head>\n");
}

static void add_brief(struct buffer *page, const char *term, const char *description)
{
    if (*description)
        markup(page, "<span>%s <b>%s</b></span>\n", term, description);
}

static void add_date(struct buffer *page, const char *started)
{
    char text[sizeof "2026-01-01 00:00 UTC"];
    struct tm time = {0};
    bool understood = strptime(started, "%Y-%m-%dT%H:%M:%SZ", &time) &&
                      strftime(text, sizeof text, "%Y-%m-%d %H:%M UTC", &time);

    add_brief(page, "Tested", understood ? text : started);
}

static void add_heading(struct buffer *page, const struct overview *overview, json_object *document)
{
    const struct unit_view *unit = overview->unit_count == 1 ? overview->units[0]->view : NULL;

    markup(page, "<header><p class='kind'>SCSI task management report</p>\n<h1>");
    add_title(page, overview);
    markup(page, "</h1>\n<p class='brief'>");
    add_brief(page, "Revision", unit ? unit->device.revision : "");
    add_brief(page, "Serial", unit ? unit->device.serial : "");
    add_date(page, js_text(document, "started"));
    add_brief(page, "Path", unit ? report_first_path(unit) : "");
    markup(page, "</p></header>\n");
}

static void add_one(struct buffer *page, const struct overview *overview)
{
    static const enum verdict order[] = {VERDICT_ERROR, VERDICT_INCONCLUSIVE, VERDICT_PASS,
                                         VERDICT_SKIP};
    const struct overview_unit *unit = overview->units[0];

    html_results_outcome(page, &unit->summary, *unit->view->error ? NULL : unit->results);
    html_unit_notices(page, unit);
    html_rule_index(page, overview);
    if (overview->broken_count)
        markup(page, "<h2>Broken rules</h2>\n");
    html_rule_evidence(page, overview);
    if (unit->results[VERDICT_PASS] || unit->results[VERDICT_SKIP] ||
        unit->results[VERDICT_INCONCLUSIVE] ||
        (unit->results[VERDICT_ERROR] && !*unit->view->error))
        markup(page, "<h2>%s</h2>\n", overview->broken_count ? "Other results" : "Results");
    for (size_t i = 0; i < COUNT_OF(order); i++)
        html_results_list(page, unit, order[i], SIZE_MAX);
    html_results_gaps(page, unit->view);
    markup(page, "<h2>The unit</h2>\n<dl class='facts'>\n");
    html_unit_facts(page, unit);
    html_evidence_facts(page, unit->view->json);
    markup(page, "</dl>\n");
    html_evidence_times(page, unit->view->json);
}

static void add_footer(struct buffer *page, json_object *document)
{
    markup(page,
           "<footer><p>A <b>fail</b> is the breach of a &ldquo;shall&rdquo; in the cited text, "
           "proved by the trace. A <b>warn</b> is the same for a recommendation, or for a rule "
           "whose text was not at hand. A <b>skip</b> or an <b>inconclusive</b> result is no pass. "
           "Clause numbers are those of the cited text. Times are the tester's.</p>\n"
           "<p>Made by ");
    markup_utility(page, js_get(document, "utility_invoked"));
    markup(page, "</p></footer>\n");
}

void html_spool_unit(struct spool *units, const struct overview_unit *unit)
{
    struct buffer page = {0};

    html_rack_unit(&page, unit);
    spool_take(units, &page);
}

char *html_save(const struct overview *overview, const struct spool *units, json_object *document,
                const char *path)
{
    static const struct spool none;
    bool several = overview->unit_count > 1;
    struct buffer page = {0};
    struct buffer end = {0};

    add_head(&page, overview);
    markup(&page, "<body><main>\n");
    add_heading(&page, overview, document);
    if (!overview->unit_count)
        markup(
            &page,
            "<section class='outcome error'><p class='headline'><b>Not tested</b></p></section>\n");
    if (*js_text(document, "error"))
        markup(&page, "<p class='notice error'><b>The run did not take place:</b> %s</p>\n",
               js_text(document, "error"));
    if (several) {
        html_rack(&page, overview, document);
        markup(&page, "<section class='units'><h2>The units</h2>\n");
        markup(&end, "</section>\n");
    } else if (overview->unit_count) {
        add_one(&page, overview);
    }
    add_footer(&end, document);
    markup(&end, "</main></body>\n</html>\n");

    char *cause = spool_save(several ? units : &none, buffer_text(&page), buffer_text(&end), path);
    buffer_free(&page);
    buffer_free(&end);
    return cause;
}

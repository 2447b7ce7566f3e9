#include "format/html/html.h"

#include "format/html/certificate.h"
#include "format/html/evidence.h"
#include "format/html/identity.h"
#include "format/html/markup.h"
#include "format/html/matrix.h"
#include "format/html/plot.h"
#include "format/html/rack.h"
#include "format/html/results.h"
#include "format/html/rule.h"
#include "format/html/style.h"
#include "format/html/unit.h"
#include "format/summary_rack.h"

static void add_rules(struct buffer *page, const struct overview *overview)
{
    if (overview->broken_count)
        markup(page, "<h2>Broken rules</h2>\n");
    html_rule_index(page, overview);
    html_rule_evidence(page, overview);
}

static void add_top(struct buffer *page, const struct overview *overview,
                    const struct summary *summary, json_object *document)
{
    const struct overview_unit *only = overview->unit_count == 1 ? overview->units[0] : NULL;
    size_t results[VERDICT_COUNT] = {0};

    for (size_t i = 0; i < overview->unit_count; i++)
        for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
            results[verdict] += overview->units[i]->results[verdict];
    if (html_has_certificate(overview, document)) {
        html_certificate(page, overview, summary, document);
        html_results_rest(page, summary, results);
        return;
    }
    html_identity_heading(page, overview, document);
    html_results_outcome(page, summary, only && *only->view->error ? NULL : results);
    if (only)
        html_unit_notices(page, only);
    else
        html_rack_notices(page, overview);
}

static void add_none(struct buffer *page, const struct overview *overview, json_object *document)
{
    html_identity_heading(page, overview, document);
    markup(page,
           "<section class='outcome error'><p class='headline'><b>Not tested</b></p></section>\n");
    if (*js_text(document, "error"))
        markup(page, "<p class='notice error'><b>The run did not take place:</b> %s</p>\n",
               js_text(document, "error"));
}

static void add_one(struct buffer *page, const struct overview *overview, json_object *document)
{
    static const enum verdict order[] = {VERDICT_ERROR, VERDICT_INCONCLUSIVE, VERDICT_PASS,
                                         VERDICT_SKIP};
    const struct overview_unit *unit = overview->units[0];

    add_top(page, overview, &unit->summary, document);
    add_rules(page, overview);
    html_plot_times(page, unit->view->json);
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

static void add_several(struct buffer *page, const struct overview *overview, json_object *document)
{
    struct summary summary = summary_of_rack(overview, document);

    add_top(page, overview, &summary, document);
    summary_free(&summary);
    html_matrix(page, overview);
    add_rules(page, overview);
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

    html_style_begin_title(&page);
    html_identity_title(&page, overview);
    markup(&page, ": SCSI task management report");
    html_style_begin_body(&page);
    if (several) {
        add_several(&page, overview, document);
        markup(&page, "<section class='units'><h2>The units</h2>\n");
        markup(&end, "</section>\n");
    } else if (overview->unit_count) {
        add_one(&page, overview, document);
    } else {
        add_none(&page, overview, document);
    }
    add_footer(&end, document);
    markup(&end, "</main></body>\n</html>\n");

    char *cause = spool_save(several ? units : &none, buffer_text(&page), buffer_text(&end), path);
    buffer_free(&page);
    buffer_free(&end);
    return cause;
}

#include "format/html/rack.h"

#include "format/html/evidence.h"
#include "format/html/markup.h"
#include "format/html/plot.h"
#include "format/html/results.h"
#include "format/html/unit.h"
#include "report/labels.h"
#include "util/words.h"

#include <string.h>

enum {
    /* Of the reasons for one verdict on one unit, and of the results with each. */
    MOST_LISTED = 5,
    /* The first unit of each has its pages, its logins and its times. */
    MOST_MODELS = 50,
};

enum notice {
    NOTICE_UNTESTED,
    NOTICE_SIMULATED,
    NOTICE_INTERRUPTED,
    NOTICE_LEFT_BEHIND,
    NOTICE_STALE_WAIVER,
    NOTICE_CAVEAT,
};

/* `caveat` is only for NOTICE_CAVEAT. */
static bool has_notice(const struct overview_unit *unit, enum notice notice, const char *caveat)
{
    const struct unit_view *view = unit->view;
    const bool holds[] = {
        [NOTICE_UNTESTED] = *view->error,
        [NOTICE_SIMULATED] = view->device.simulated,
        [NOTICE_INTERRUPTED] = view->interrupted,
        [NOTICE_LEFT_BEHIND] = *view->left_behind,
        [NOTICE_STALE_WAIVER] = unit->has_stale_waivers,
        [NOTICE_CAVEAT] = caveat && strcmp(view->device.caveat, caveat) == 0,
    };

    return holds[notice];
}

/* Names the units that have a notice. */
static void add_units(struct buffer *page, const struct overview *overview, enum notice notice,
                      const char *caveat)
{
    struct buffer links = {0};
    size_t count = 0;

    for (size_t i = 0; i < overview->unit_count; i++)
        if (has_notice(overview->units[i], notice, caveat))
            markup(&links, "%s<a href='#unit-%zu'>%zu</a>", count++ ? ", " : "", i + 1, i + 1);
    if (count == overview->unit_count) {
        markup(page, "all units");
    } else {
        markup(page, "unit%s ", word_plural(count));
        buffer_append(page, links.bytes, links.length);
    }
    buffer_free(&links);
}

static void add_caveats(struct buffer *page, const struct overview *overview)
{
    for (size_t i = 0; i < overview->unit_count; i++) {
        const char *caveat = overview->units[i]->view->device.caveat;
        size_t first = 0;

        while (!has_notice(overview->units[first], NOTICE_CAVEAT, caveat))
            first++;
        if (!*caveat || first < i)
            continue;
        markup(page, "<p class='notice warn'><b>Caveat</b> for ");
        add_units(page, overview, NOTICE_CAVEAT, caveat);
        markup(page, ": %s</p>\n", caveat);
    }
}

void html_rack_notices(struct buffer *page, const struct overview *overview)
{
    static const struct {
        const char *tone, *lead;
    } notices[] = {
        [NOTICE_UNTESTED] = {"error", "Could not be tested"},
        [NOTICE_SIMULATED] = {"inconclusive", "Simulated, not a real device"},
        [NOTICE_INTERRUPTED] = {"error", "Partial run, so results are missing"},
        [NOTICE_LEFT_BEHIND] = {"error", "Not put back as found"},
        [NOTICE_STALE_WAIVER] = {"waived", "A waiver no longer applies"},
    };

    for (enum notice i = 0; i < COUNT_OF(notices); i++) {
        size_t first = 0;

        while (first < overview->unit_count && !has_notice(overview->units[first], i, NULL))
            first++;
        if (first == overview->unit_count)
            continue;
        markup(page, "<p class='notice %s'><b>%s:</b> ", notices[i].tone, notices[i].lead);
        add_units(page, overview, i, NULL);
        markup(page, "</p>\n");
    }
    add_caveats(page, overview);
}

static void add_labels(struct buffer *page, const struct unit_view *unit)
{
    struct strings labels = labels_get(unit->json);

    for (size_t i = 0; i < labels.count; i += 2)
        markup_fact(page, labels.items[i], labels.items[i + 1]);
    strings_free(&labels);
}

/* Passes and skips are only counted: a hundred lists of them would bury the rest. */
void html_rack_unit(struct buffer *page, const struct overview_unit *unit)
{
    enum grade grade = unit->summary.grade;
    bool in_full = unit->first_of_model && unit->model < MOST_MODELS;
    bool unfolded = *unit->view->error || unit->results[VERDICT_ERROR] ||
                    *unit->view->left_behind || unit->has_stale_waivers;

    markup(page, "<details class='unit'%s><summary>%zu. <b>", unfolded ? " open" : "",
           unit->number);
    html_unit_name(page, unit);
    markup(page, "</b> %s ", html_unit_mark(unit));
    markup_badge(page, grade_tone(grade), grade_word(grade));
    markup(page, "</summary><div id='unit-%zu'>\n", unit->number);
    html_unit_notices(page, unit);
    if (!*unit->view->error)
        html_results_outcome(page, &unit->summary, unit->results);
    markup(page, "<dl class='facts'>\n");
    add_labels(page, unit->view);
    html_unit_facts(page, unit);
    if (in_full)
        html_evidence_facts(page, unit->view->json);
    markup(page, "</dl>\n");
    if (in_full) {
        html_plot_times(page, unit->view->json);
        html_evidence_times(page, unit->view->json);
    }
    html_results_list(page, unit, VERDICT_ERROR, MOST_LISTED);
    html_results_list(page, unit, VERDICT_INCONCLUSIVE, MOST_LISTED);
    markup(page, "</div></details>\n");
}

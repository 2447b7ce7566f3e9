#include "format/html/diff.h"

#include "format/diff.h"
#include "format/html/ladder.h"
#include "format/html/markup.h"
#include "format/html/style.h"
#include "report/labels.h"

#include <stdlib.h>

enum {
    /* These keep the page small enough to mail. */
    MOST_LADDERS = 30,
    MOST_LISTED = 10,
};

static const char *const trend_tones[TREND_COUNT] = {[TREND_WORSE] = "fail",
                                                     [TREND_MIXED] = "fail",
                                                     [TREND_UNKNOWN] = "inconclusive",
                                                     [TREND_BETTER] = "pass",
                                                     [TREND_SAME] = "skip"};

static const char *tone_of(json_object *entry)
{
    static const char *const tones[CHANGE_COUNT] = {
        [CHANGE_REGRESSION] = "fail",     [CHANGE_WARNING] = "warn",
        [CHANGE_NEWLY_TESTED] = "warn",   [CHANGE_FIX] = "pass",
        [CHANGE_UNSEEN] = "inconclusive", [CHANGE_SAME] = "skip"};
    enum change change = 0;

    while (change < CHANGE_SAME && !js_is(entry, "change", change_word(change)))
        change++;
    return tones[change];
}

static void add_side(struct buffer *page, const char *term, json_object *side)
{
    if (!side)
        return;

    struct strings labels = labels_get(side);
    markup(page, "<dt>%s</dt><dd>%s", term, js_text(side, "name"));
    for (size_t i = 0; i < labels.count; i += 2)
        markup(page, "; %s %s", labels.items[i], labels.items[i + 1]);
    if (js_get(side, "error"))
        markup(page, "<br>%s", js_text(side, "error"));
    markup(page, "</dd>\n");
    strings_free(&labels);
}

/* `item` is one of the "results" of a change. */
static void add_ladder(struct buffer *page, const struct unit_view *unit, const char *rule,
                       json_object *item)
{
    enum verdict verdict = js_is(item, "new", "fail") ? VERDICT_FAIL : VERDICT_WARN;

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct check_view *check = report_find_check(&unit->results[i], rule, verdict);
        char *name = check ? report_result_name(&unit->results[i]) : NULL;
        bool is_found = name && js_is(item, "name", name);

        free(name);
        if (is_found) {
            html_ladder(page, &(struct breach){.result = unit->results[i], .check = *check});
            return;
        }
    }
}

static void add_evidence(struct html_diff *diff, struct buffer *page, const struct unit_view *unit,
                         json_object *entry)
{
    json_object *first = js_at(entry, "results", 0);

    markup(page, "<div class='exhibit'><div class='sides'><dl>\n");
    markup_fact(page, "Expected", js_text(first, "expected"));
    markup(page, "<dt>Observed</dt><dd class='observed'>%s</dd>\n", js_text(first, "observed"));
    markup_fact(page, "Scenario", js_text(first, "name"));
    markup(page, "</dl>\n");
    if (diff->ladders++ < MOST_LADDERS)
        add_ladder(page, unit, js_text(entry, "rule"), first);
    markup(page, "</div>\n<div class='repeat'><b>To repeat</b><pre>%s</pre></div></div>\n",
           js_text(first, "reproduce"));
}

/* The results or rules in the array at `key`, each with what has become of it. */
static void add_items(struct buffer *page, json_object *holder, const char *key)
{
    size_t count = js_count(holder, key);
    json_object *item;

    markup(page, "<ul>\n");
    for (size_t i = 0; i < MOST_LISTED && (item = js_at(holder, key, i)); i++) {
        markup(page, "<li><code>%s%s</code>", js_text(item, "name"), js_text(item, "rule"));
        if (js_get(item, "new"))
            markup(page, ": %s \u2192 %s", js_get(item, "old") ? js_text(item, "old") : "pass",
                   js_text(item, "new"));
        if (*js_text(item, "reason"))
            markup(page, ": %s", js_text(item, "reason"));
        markup(page, "</li>\n");
    }
    if (count > MOST_LISTED)
        markup(page, "<li>and %zu more</li>\n", count - MOST_LISTED);
    markup(page, "</ul>\n");
}

static void add_change(struct html_diff *diff, struct buffer *page, const struct unit_view *unit,
                       json_object *entry)
{
    markup(page, "<section class='rule %s'><header><h3><code>%s</code> ", tone_of(entry),
           js_text(entry, "rule"));
    markup_badge(page, tone_of(entry),
                 js_flag(entry, "partly") ? "fixed in part" : js_text(entry, "change"));
    markup(page,
           "</h3>\n<p class='statement'>%s</p>\n<p class='source'>Source: <b>%s</b></p></header>\n",
           js_text(entry, "statement"), js_text(entry, "source"));
    if (js_get(js_at(entry, "results", 0), "observed"))
        add_evidence(diff, page, unit, entry);
    markup(page, "<div class='more'>");
    add_items(page, entry, "results");
    markup(page, "</div></section>\n");
}

static void add_list(struct buffer *page, const char *heading, json_object *pair, const char *key)
{
    if (!js_count(pair, key))
        return;
    markup(page, "<h3>%s</h3>\n<div class='results'>", heading);
    add_items(page, pair, key);
    markup(page, "</div>\n");
}

static void add_outcome(struct buffer *page, const struct unit_diff *pair, const char *headline)
{
    char *counts = diff_counts(pair);

    markup(page, "<section class='outcome %s'><p class='headline'><b>%s</b></p>\n",
           trend_tones[pair->trend], headline);
    if (js_get(pair->json, "changes"))
        markup(page, "<p>%s</p>\n", counts);
    markup(page, "</section>\n<dl class='facts'>\n");
    add_side(page, "Old", js_get(pair->json, "old"));
    add_side(page, "New", js_get(pair->json, "new"));
    markup(page, "</dl>\n");
    if (*diff_caveat(pair))
        markup(page, "<p class='notice warn'>%s</p>\n", diff_caveat(pair));
    free(counts);
}

void html_diff_add(struct html_diff *diff, const struct unit_pair *units,
                   const struct unit_diff *pair, const char *headline)
{
    struct buffer page = {0};
    json_object *entry;

    markup(&diff->index,
           "<tr class='%s'><td><a href='#pair-%zu'>%s</a></td><td><b>%s</b></td></tr>\n",
           trend_tones[pair->trend], ++diff->count,
           js_text(js_get(pair->json, units->new ? "new" : "old"), "name"), headline);
    markup(&page, "<section class='pair' id='pair-%zu'>\n", diff->count);
    add_outcome(&page, pair, headline);
    add_list(&page, "Required, and now refused", pair->json, "refused");
    for (size_t i = 0; units->new && (entry = js_at(pair->json, "changes", i)); i++)
        add_change(diff, &page, units->new, entry);
    add_list(&page, "Required, and no longer refused", pair->json, "no_longer_refused");
    add_list(&page, "Rules that are no longer judged", pair->json, "lost_coverage");
    add_list(&page, "Results that passed, and are not judged again", pair->json, "lost_results");
    markup(&page, "</section>\n");
    spool_take(&diff->pairs, &page);
}

static void add_index(struct buffer *page, const struct html_diff *diff,
                      const size_t trends[TREND_COUNT])
{
    char *counts = diff_count_units(trends);
    enum trend worst = 0;

    while (!trends[worst])
        worst++;
    markup(page,
           "<section class='outcome %s'><p class='headline'><b>%s</b></p></section>\n"
           "<table class='list trends'>\n",
           trend_tones[worst], counts);
    buffer_append(page, diff->index.bytes, diff->index.length);
    markup(page, "</table>\n");
    free(counts);
}

char *html_diff_save(const struct html_diff *diff, const size_t trends[TREND_COUNT],
                     json_object *document, const char *path)
{
    struct buffer page = {0};
    struct buffer end = {0};

    html_style_begin_title(&page);
    markup(&page, "Comparison of two SCSI task management reports");
    html_style_begin_body(&page);
    markup(&page, "<header><p class='kind'>SCSI task management</p>\n"
                  "<h1>Comparison of two reports</h1></header>\n");
    if (diff->count > 1)
        add_index(&page, diff, trends);
    if (!diff->count)
        markup(&page, "<p class='notice error'>Neither report has a unit.</p>\n");
    markup(&end, "<footer><p>Rules are compared without regard to waivers. Made by ");
    markup_utility(&end, js_get(document, "utility_invoked"));
    markup(&end, "</p></footer>\n</main></body>\n</html>\n");

    char *cause = spool_save(&diff->pairs, buffer_text(&page), buffer_text(&end), path);
    buffer_free(&page);
    buffer_free(&end);
    return cause;
}

void html_diff_free(struct html_diff *diff)
{
    spool_free(&diff->pairs);
    buffer_free(&diff->index);
}

#include "format/html/results.h"

#include "format/html/markup.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

static void add_tally(struct buffer *page, const size_t counts[VERDICT_COUNT])
{
    static const enum verdict order[] = {VERDICT_PASS,  VERDICT_FAIL,         VERDICT_WARN,
                                         VERDICT_ERROR, VERDICT_INCONCLUSIVE, VERDICT_SKIP};

    markup(page, "<div class='bar'>");
    for (size_t i = 0; i < COUNT_OF(order); i++)
        if (counts[order[i]])
            markup(page, "<span class='%s' style='flex:%zu'></span>", verdict_word(order[i]),
                   counts[order[i]]);
    markup(page, "</div>\n<p class='tally'>Results:");
    for (size_t i = 0; i < COUNT_OF(order); i++)
        markup(page, " <span class='%s'><b>%zu</b> %s</span>",
               counts[order[i]] ? verdict_word(order[i]) : "none", counts[order[i]],
               verdict_word(order[i]));
    markup(page, "</p>\n");
}

static void add_notes(struct buffer *page, const struct strings *notes)
{
    for (size_t i = 0; i < notes->count; i++)
        markup(page, "<p>%s</p>\n", notes->items[i]);
}

void html_results_outcome(struct buffer *page, const struct summary *summary, const size_t *counts)
{
    markup(page, "<section class='outcome %s'><p class='headline'><b>%s</b>%s%s</p>\n",
           grade_tone(summary->grade), summary->outcome, summary->joint, summary->counts);
    for (enum note_kind kind = 0; kind < NOTE_KIND_COUNT; kind++)
        add_notes(page, &summary->notes[kind]);
    if (counts)
        add_tally(page, counts);
    markup(page, "</section>\n");
}

void html_results_rest(struct buffer *page, const struct summary *summary, const size_t *counts)
{
    markup(page, "<section class='outcome skip'>\n");
    add_notes(page, &summary->notes[NOTE_EXCUSED]);
    add_notes(page, &summary->notes[NOTE_ADVICE]);
    add_tally(page, counts);
    markup(page, "</section>\n");
}

static const char *describe_demand(const struct acceptance_view *acceptance, const char *rule)
{
    if (report_find_cause(acceptance->unobservable, acceptance->unobservable_count, rule))
        return " (required, and unobservable)";
    return texts_have(&acceptance->missing, rule) ? " (required)" : "";
}

void html_results_gaps(struct buffer *page, const struct unit_view *unit)
{
    const struct gaps_view *gaps = &unit->coverage.gaps;

    if (!gaps->count || *unit->error)
        return;
    markup(page, "<h2>Rules that were not judged</h2>\n<div class='scroll'><table class='list'>\n"
                 "<tr><th>Rule</th><th>Level</th><th>Class</th><th>Why</th></tr>\n");
    for (const struct gap_view *gap = gaps->not_judged; gap < gaps->not_judged + gaps->count; gap++)
        markup(page, "<tr><td><code>%s</code>%s</td><td>%s</td><td>%s</td><td>%s</td></tr>\n",
               gap->rule, describe_demand(&unit->acceptance, gap->rule), gap->level, gap->class,
               gap->reason);
    markup(page, "</table></div>\n");
}

/* The results that share a line. */
struct group {
    char *key; /* their reason. Passes have none, and go by suite. */
    const struct result_view **results;
    size_t count;
};

struct groups {
    struct group *all;
    size_t count;
};

static struct groups group_results(const struct unit_view *unit, enum verdict verdict)
{
    json_object *places = json_object_new_object();
    struct groups groups = {xcalloc(unit->result_count, sizeof(struct group)), 0};

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        if (result->verdict != verdict)
            continue;

        char *key = verdict == VERDICT_PASS
                        ? xasprintf("%.*s", (int)strcspn(result->id, "/"), result->id)
                        : xstrdup(result->reason);
        if (!js_get(places, key))
            js_put_number(places, key, (int64_t)groups.count++);

        struct group *group = &groups.all[js_number(places, key)];
        free(group->key);
        group->key = key;
        group->results = array_grow(group->results, group->count, sizeof(struct result_view *));
        group->results[group->count++] = result;
    }
    json_object_put(places);
    return groups;
}

static void groups_free(struct groups *groups)
{
    for (size_t i = 0; i < groups->count; i++) {
        free(groups->all[i].key);
        free(groups->all[i].results);
    }
    free(groups->all);
}

/* The variants of a scenario follow one another, and are named once. */
static void add_suite(struct buffer *page, const struct group *suite)
{
    markup(page, "<div class='suite'><p>%s</p><p class='names'>", suite->key);
    for (size_t i = 0, end = 0; i < suite->count; i = end) {
        const char *id = suite->results[i]->id;
        const char *slash = strchr(id, '/');

        while (end < suite->count && strcmp(suite->results[end]->id, id) == 0)
            end++;
        markup(page, "%s%s", i ? ", " : "", slash ? slash + 1 : id);
        if (end - i > 1)
            markup(page, "&nbsp;&times;%zu", end - i);
    }
    markup(page, "</p></div>\n");
}

static void add_names(struct buffer *page, const struct group *group, size_t most)
{
    markup(page, "<p class='names'>");
    for (size_t i = 0; i < MIN(group->count, most); i++) {
        markup(page, "%s", i ? ", " : "");
        markup_result(page, group->results[i]);
    }
    if (group->count > most)
        markup(page, " and %zu more", group->count - most);
    markup(page, "</p>");
}

static void add_group(struct buffer *page, enum verdict verdict, const struct group *group,
                      size_t most)
{
    if (verdict == VERDICT_PASS) {
        add_suite(page, group);
    } else if (verdict == VERDICT_SKIP) {
        markup(page, "<details><summary><b>%zu</b> %s <small>%s</small></summary>", group->count,
               group->key, report_skip_class(group->results[0]));
        add_names(page, group, most);
        markup(page, "</details>\n");
    } else {
        markup(page, "<div>");
        add_names(page, group, most);
        markup(page, "<p>%s</p></div>\n", group->key);
    }
}

void html_results_list(struct buffer *page, const struct overview_unit *unit, enum verdict verdict,
                       size_t most)
{
    static const char *const meanings[VERDICT_COUNT] = {
        [VERDICT_PASS] = "the situation arose, and the unit did as it should",
        [VERDICT_SKIP] = "not tested, because something that it needs is missing",
        [VERDICT_INCONCLUSIVE] = "the situation could not be brought about, or not be proved",
        [VERDICT_ERROR] = "the tool or the link failed",
    };
    struct groups groups = group_results(unit->view, verdict);

    if (groups.count) {
        markup(page, "<h3>");
        markup_badge(page, verdict_word(verdict), verdict_word(verdict));
        markup(page, " ");
        markup_count(page, unit->results[verdict], "result");
        markup(page, "<small>: %s</small></h3>\n<div class='results'>\n",
               meanings[verdict] ? meanings[verdict] : "a rule is broken");
        for (size_t i = 0; i < MIN(groups.count, most); i++)
            add_group(page, verdict, &groups.all[i], most);
        if (groups.count > most)
            markup(page, "<p>The JSON report has %zu more reasons.</p>", groups.count - most);
        markup(page, "</div>\n");
    }
    groups_free(&groups);
}

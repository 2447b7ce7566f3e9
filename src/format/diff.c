#include "format/diff.h"

#include "format/text_findings.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

enum {
    LOST_SHOWN = 10,
};

static const struct {
    const char *headline, *counted;
} trends[TREND_COUNT] = {
    [TREND_WORSE] = {"Worse", "worse"},
    [TREND_MIXED] = {"Worse in some rules, better in others", "worse in some rules"},
    [TREND_UNKNOWN] = {"Cannot tell", "in doubt"},
    [TREND_BETTER] = {"Better", "better"},
    [TREND_SAME] = {"No better and no worse", "no better and no worse"},
};

char *diff_headline(const struct unit_diff *pair, const char *old, const char *new)
{
    const char *headline = trends[pair->trend].headline;

    if (!js_get(pair->json, "old") || !js_get(pair->json, "new"))
        return xasprintf("Only in the %s report", js_get(pair->json, "old") ? "old" : "new");
    if (!old || !new)
        return xstrdup(headline);
    if (strcmp(old, new) == 0)
        return xasprintf("%s: %s, as before", headline, new);
    return xasprintf("%s: %s -> %s", headline, old, new);
}

char *diff_counts(const struct unit_diff *pair)
{
    struct buffer text = {0};

    buffer_printf(&text,
                  "%zu result%s compared; rules: %zu regressed, %zu fixed, %zu still broken, %zu "
                  "no longer judged",
                  pair->compared, word_plural(pair->compared), pair->changes[CHANGE_REGRESSION],
                  pair->changes[CHANGE_FIX], pair->changes[CHANGE_SAME], pair->lost_rules);
    if (pair->changes[CHANGE_WARNING])
        buffer_printf(&text, ", %zu with a new warning", pair->changes[CHANGE_WARNING]);
    if (pair->changes[CHANGE_NEWLY_TESTED])
        buffer_printf(&text, ", %zu newly tested and broken", pair->changes[CHANGE_NEWLY_TESTED]);
    return buffer_take(&text);
}

const char *diff_caveat(const struct unit_diff *pair)
{
    return js_flag(pair->json, "upgrade") ? "The reports are of different releases of tmfcheck. To "
                                            "compare two firmware levels in "
                                            "full, test both with one release."
                                          : "";
}

char *diff_count_units(const size_t counts[TREND_COUNT])
{
    struct buffer text = {0};
    size_t total = 0;

    for (enum trend trend = 0; trend < TREND_COUNT; trend++) {
        if (counts[trend])
            buffer_printf(&text, "%s%zu %s", total ? ", " : "", counts[trend],
                          trends[trend].counted);
        total += counts[trend];
    }

    char *line = xasprintf("%zu unit%s: %s", total, word_plural(total), buffer_text(&text));
    buffer_free(&text);
    return line;
}

/* A finding shows its first result in full. */
static void add_change(struct buffer *text, json_object *change)
{
    size_t count = js_count(change, "results");
    bool is_same = js_is(change, "change", change_word(CHANGE_SAME));
    json_object *result;

    buffer_printf(text, "\n%s: %s (%s)\n", js_text(change, "change"), js_text(change, "rule"),
                  js_text(change, "source"));
    if (is_same)
        buffer_printf(text, "  in %zu result%s\n", count, word_plural(count));
    if (js_flag(change, "partly"))
        buffer_printf(text, "  only in part: other results still break it\n");
    for (size_t i = 0; !is_same && (result = js_at(change, "results", i)); i++) {
        buffer_printf(text, "  in %s: %s -> %s\n", js_text(result, "name"), js_text(result, "old"),
                      js_text(result, "new"));
        if (!i && js_get(result, "observed"))
            text_evidence(text, js_text(result, "expected"), js_text(result, "observed"),
                          js_text(result, "reproduce"));
    }
}

static void add_losses(struct buffer *text, json_object *pair)
{
    size_t count = js_count(pair, "lost_results");
    json_object *lost;

    for (size_t i = 0; (lost = js_at(pair, "lost_coverage", i)); i++)
        buffer_printf(
            text, "%s  %s%s%s\n", i ? "" : "\nlost coverage: rules that are no longer judged\n",
            js_text(lost, "rule"), js_get(lost, "reason") ? ": " : "", js_text(lost, "reason"));
    for (size_t i = 0; i < LOST_SHOWN && (lost = js_at(pair, "lost_results", i)); i++)
        buffer_printf(text, "%s  %s: %s%s%s\n", i ? "" : "\npassed, and not judged again\n",
                      js_text(lost, "name"), js_text(lost, "new"),
                      js_get(lost, "reason") ? ": " : "", js_text(lost, "reason"));
    if (count > LOST_SHOWN)
        buffer_printf(text, "  and %zu more\n", count - LOST_SHOWN);
}

static void name_unit(struct buffer *text, const char *label, json_object *side)
{
    if (side)
        buffer_printf(text, "%s: %s%s%s\n", label, js_text(side, "name"),
                      js_get(side, "error") ? ": " : "", js_text(side, "error"));
}

static void add_refusals(struct buffer *text, json_object *pair, const char *key, const char *lead)
{
    json_object *item;

    for (size_t i = 0; (item = js_at(pair, key, i)); i++)
        buffer_printf(text, "\n%s: %s\n  %s\n", lead, js_text(item, "rule"),
                      js_text(item, "reason"));
}

void diff_text(struct buffer *text, const struct unit_diff *pair, const char *headline)
{
    json_object *old = js_get(pair->json, "old");
    json_object *new = js_get(pair->json, "new");
    json_object *change;

    if (old && new)
        buffer_printf(text, "%s\n", headline);
    name_unit(text, new ? "old" : "only in the old report", old);
    name_unit(text, old ? "new" : "only in the new report", new);
    if (!old || !new)
        return;
    if (*diff_caveat(pair))
        text_wrap(text, diff_caveat(pair), 0, 0, 0);
    add_refusals(text, pair->json, "refused", "now refused");
    for (size_t i = 0; (change = js_at(pair->json, "changes", i)); i++)
        add_change(text, change);
    add_refusals(text, pair->json, "no_longer_refused", "no longer refused");
    add_losses(text, pair->json);

    char *counts = diff_counts(pair);
    buffer_printf(text, "\n%s\n", counts);
    free(counts);
}

#include "format/diff.h"

#include "format/text.h"
#include "util/words.h"

enum {
    LOST_SHOWN = 10,
};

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

void diff_text(struct buffer *text, const struct unit_diff *pair)
{
    json_object *old = js_get(pair->json, "old");
    json_object *new = js_get(pair->json, "new");
    json_object *change;

    name_unit(text, new ? "old" : "only in the old report", old);
    name_unit(text, old ? "new" : "only in the new report", new);
    if (!old || !new)
        return;
    for (size_t i = 0; (change = js_at(pair->json, "changes", i)); i++)
        add_change(text, change);
    add_losses(text, pair->json);
    buffer_printf(text,
                  "\n%zu result%s compared; rules: %zu regressed, %zu fixed, %zu still broken, %zu "
                  "no longer judged\n",
                  pair->compared, word_plural(pair->compared), pair->changes[CHANGE_REGRESSION],
                  pair->changes[CHANGE_FIX], pair->changes[CHANGE_SAME], pair->lost_rules);
}

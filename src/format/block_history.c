#include "format/block_history.h"

#include "util/clock.h"
#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    /* Bounds the work on a report from a file. */
    MOST_ROWS = 32,
};

size_t block_history_count(const struct check_view *check)
{
    return MIN(js_count(js_get(check->json, "block"), "history"), MOST_ROWS);
}

char *block_history_title(const struct check_view *check)
{
    json_object *block = js_get(check->json, "block");
    size_t left_out = (size_t)js_number(block, "left_out");
    struct buffer text = {0};

    buffer_printf(&text, "history of block %" PRId64, js_number(block, "lba"));
    if (left_out)
        buffer_printf(&text, ", without %zu older or refused write%s", left_out,
                      word_plural(left_out));
    return buffer_take(&text);
}

static json_object *entry_at(const struct check_view *check, size_t index)
{
    return js_at(js_get(check->json, "block"), "history", index);
}

static char *describe_time(json_object *entry, const char *key)
{
    return js_get(entry, key) ? xasprintf("%.3f", (double)js_number(entry, key) / MILLISECOND)
                              : xstrdup("-");
}

static const char *explain_role(json_object *entry)
{
    static const char *const meanings[][2] = {
        {"found", "its data is what was found"},
        {"cause", "this should have stopped it"},
        {"due", "its data should have been found"},
        {"read", "this read found it"},
    };

    if (js_flag(entry, "uncertain"))
        return "this could explain what was found";
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (js_is(entry, "role", meanings[i][0]))
            return meanings[i][1];
    return "";
}

struct history_row block_history_row(const struct check_view *check, size_t index)
{
    json_object *entry = entry_at(check, index);
    struct buffer request = {0};

    buffer_printf(&request, "%s", js_text(entry, "exchange"));
    if (js_get(entry, "tag"))
        buffer_printf(&request, " (tag %08" PRIX32 "h)", (uint32_t)js_number(entry, "tag"));
    if (js_flag(entry, "earlier_round"))
        buffer_printf(&request, ", in an earlier round");
    return (struct history_row){{describe_time(entry, "sent_us"), describe_time(entry, "ended_us"),
                                 buffer_take(&request), xstrdup(explain_role(entry))}};
}

void history_row_free(struct history_row *row)
{
    for (enum history_column column = 0; column < HISTORY_COLUMN_COUNT; column++)
        free(row->cells[column]);
}

bool block_history_names(const struct check_view *check, const struct event_view *event)
{
    for (size_t i = 0; i < block_history_count(check); i++) {
        json_object *entry = entry_at(check, i);

        if (js_get(entry, "role") && !js_flag(entry, "earlier_round") && js_get(entry, "tag") &&
            js_number(entry, "tag") == event->tag && js_is(entry, "nexus", event->nexus))
            return true;
    }
    return false;
}

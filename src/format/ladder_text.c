#include "format/ladder_text.h"

#include "format/block_history.h"
#include "format/text_lines.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* In columns. The margin holds the mark and the time. */
    MARGIN = 14,
    RAIL_PITCH = 3,
    DISK_RAIL = 63,
    TEXT_INSET = 4,
    HISTORY_COLUMN = 2 * MARGIN - 2,
};

struct row {
    char columns[DISK_RAIL + 2];
};

static int rail_column(int rail)
{
    return rail * RAIL_PITCH;
}

static struct row draw_rails(const struct ladder *ladder, unsigned held)
{
    struct row row = {0};

    memset(row.columns, ' ', DISK_RAIL);
    for (int rail = 0; rail < ladder->rail_count; rail++)
        row.columns[rail_column(rail)] = held & 1U << ladder->rails[rail] ? '#' : '|';
    row.columns[DISK_RAIL] = '|';
    return row;
}

/* The line passes behind the rails that it crosses. */
static void draw_line(struct row *row, int from, const struct rung *rung)
{
    char stroke = '-';

    if (rung->line == RUNG_SCSI_EVENT)
        stroke = '~';
    else if (rung->topic == TOPIC_FUNCTION)
        stroke = '=';
    for (int column = from + 1; column < DISK_RAIL; column++)
        if (row->columns[column] == ' ')
            row->columns[column] = stroke;
    if (rung->line == RUNG_TO_DISK)
        row->columns[DISK_RAIL - 1] = '>';
    if (rung->line == RUNG_FROM_DISK)
        row->columns[from + 1] = '<';
    else
        row->columns[from] = '+';
}

/* Writes the next line of the text, and moves on. */
static void draw_words(struct row *row, const struct ladder *ladder, const char **text)
{
    int left = rail_column(ladder->rail_count ? ladder->rail_count - 1 : 0) + TEXT_INSET;
    const char *start = *text;
    int length = text_next_line(text, DISK_RAIL - left - TEXT_INSET + 1);

    memset(&row->columns[left - 1], ' ', (size_t)length + 2);
    memcpy(&row->columns[left], start, (size_t)length);
}

static void print_rung(struct buffer *out, const struct ladder *ladder, const struct rung *rung,
                       bool colour)
{
    const char *on = colour && rung->marked ? "\033[1;31m" : "";
    const char *off = *on ? "\033[0m" : "";
    int rail = ladder_rail(ladder, rung);
    struct row row = draw_rails(ladder, rung->held);
    const char *text = rung->text;

    if (rail != NO_RAIL && rung->line == RUNG_REMARK)
        row.columns[rail_column(rail)] = 'o';
    else if (rail != NO_RAIL)
        draw_line(&row, rail_column(rail), rung);
    if (rung->line != RUNG_GAP) {
        draw_words(&row, ladder, &text);
        buffer_printf(out, "%s%3s%9.3f  %s%s\n", on, rung->marked ? "==>" : "",
                      (double)rung->time / MILLISECOND, row.columns, off);
    }
    while (*text) {
        row = draw_rails(ladder, rung->held);
        draw_words(&row, ladder, &text);
        buffer_printf(out, "%s%*s%s%s\n", on, MARGIN, "", row.columns, off);
    }
}

static void print_names(struct buffer *out, const struct ladder *ladder)
{
    buffer_printf(out, "%*s", MARGIN, "ms  ");
    for (int rail = 0; rail < ladder->rail_count; rail++)
        buffer_printf(out, "%-*s", RAIL_PITCH, nexus_name(ladder->rails[rail]));
    buffer_printf(out, "%*s\n", DISK_RAIL + 2 - rail_column(ladder->rail_count), "disk");
}

static void print_history(struct buffer *out, const struct check_view *check)
{
    if (!block_history_count(check))
        return;

    char *title = block_history_title(check);
    buffer_printf(out, "%*s%*s  the %s\n", MARGIN - 2, "sent", MARGIN - 2, "ended", title);
    free(title);
    for (size_t i = 0; i < block_history_count(check); i++) {
        struct history_row row = block_history_row(check, i);

        buffer_printf(out, "%*s%*s  ", MARGIN - 2, row.cells[HISTORY_SENT], MARGIN - 2,
                      row.cells[HISTORY_ENDED]);
        text_wrap(out, row.cells[HISTORY_REQUEST], HISTORY_COLUMN, HISTORY_COLUMN,
                  MARGIN + DISK_RAIL + 3);
        if (*row.cells[HISTORY_MEANING])
            buffer_printf(out, "%*s^ %s\n", HISTORY_COLUMN, "", row.cells[HISTORY_MEANING]);
        history_row_free(&row);
    }
}

void ladder_text(struct buffer *out, const struct result_view *result, size_t most, bool colour)
{
    struct ladder ladder = ladder_make(result, NULL, most);

    if (ladder.count)
        print_names(out, &ladder);
    for (size_t i = 0; i < ladder.count; i++)
        print_rung(out, &ladder, &ladder.rungs[i], colour);
    if (ladder.keys) {
        struct buffer keys = {0};

        detail_explain_keys(&keys, ladder.keys);
        buffer_printf(out, "%*s", MARGIN, "");
        text_wrap(out, buffer_text(&keys), MARGIN, MARGIN, MARGIN + DISK_RAIL);
        buffer_free(&keys);
    }
    for (size_t i = 0; i < result->check_count; i++)
        print_history(out, &result->checks[i]);
    ladder_free(&ladder);
}

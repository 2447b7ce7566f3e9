#include "format/html/ladder.h"

#include "format/block_history.h"
#include "format/html/markup.h"
#include "format/ladder.h"
#include "format/text_lines.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_RUNGS = 20,

    /* In pixels. The width is the same for any trace, so that it still reads on a telephone. */
    WIDTH = 480,
    TIME_RIGHT = 58,
    FIRST_RAIL = 78,
    RAIL_PITCH = 28,
    DISK_RAIL = 458,
    HEAD_HEIGHT = 22,
    LINE_HEIGHT = 15,
    RUNG_SPACE = 12,
    TEXT_INSET = 12,
    ARROW_LENGTH = 8,
    /* No font is known, so these allow for a wide one. */
    LETTER_WIDTH = 6,
    CAPITAL_WIDTH = 8,
};

/* The rails lie over the grounds and under the rungs, and their length is known last. */
struct drawing {
    const struct ladder *ladder;
    struct buffer grounds;
    struct buffer rungs;
    int left; /* of the text */
    int y;
};

static int rail_x(int rail)
{
    return FIRST_RAIL + rail * RAIL_PITCH;
}

/* How many characters of the text fit between the rails. */
static int room_for(const struct drawing *drawing, const char *text)
{
    int room = DISK_RAIL - TEXT_INSET - drawing->left;
    int count = 0;

    for (; text[count] && room > 0; count++)
        room -= text[count] >= '@' && text[count] <= 'Z' ? CAPITAL_WIDTH : LETTER_WIDTH;
    return count;
}

static void draw_text(struct drawing *drawing, const char *text)
{
    do {
        const char *start = text;
        int length = text_next_line(&text, room_for(drawing, start));
        char *line = xasprintf("%.*s", length, start);

        drawing->y += LINE_HEIGHT;
        markup(&drawing->rungs, "<text x='%d' y='%d'>%s</text>", drawing->left, drawing->y, line);
        free(line);
    } while (*text);
}

static void draw_arrow(struct drawing *drawing, int from, int to, int y)
{
    int back = to > from ? -ARROW_LENGTH : ARROW_LENGTH;

    markup(&drawing->rungs,
           "<path class='shaft' d='M%d %dH%d'/><path class='tip' d='M%d %dl%d -4v8z'/>", from, y,
           to + back, to, y, back);
}

/* Thickens the rails that are in `held`. */
static void draw_held(struct drawing *drawing, unsigned held, int from, int to)
{
    for (int rail = 0; rail < drawing->ladder->rail_count; rail++)
        if (held & 1U << drawing->ladder->rails[rail])
            markup(&drawing->grounds, "<path class='held' d='M%d %dV%d'/>", rail_x(rail), from, to);
}

static const char *class_of(const struct rung *rung)
{
    if (rung->line == RUNG_REMARK)
        return "remark";
    if (rung->line == RUNG_SCSI_EVENT)
        return "scsi-event";
    if (rung->topic == TOPIC_FUNCTION)
        return "function";
    return rung_is_data(rung) ? "data" : "command";
}

static void draw_rung(struct drawing *drawing, const struct rung *rung, unsigned held_before)
{
    int rail = ladder_rail(drawing->ladder, rung);
    bool arrow = rung->line == RUNG_TO_DISK || rung->line == RUNG_FROM_DISK;
    int top = drawing->y;

    markup(&drawing->rungs, "<g class='%s%s'>", class_of(rung), rung->marked ? " marked" : "");
    draw_text(drawing, rung->text);

    int y = arrow ? drawing->y + 6 : top + LINE_HEIGHT - 4;
    drawing->y += arrow ? RUNG_SPACE : RUNG_SPACE / 2;
    if (rung->line == RUNG_TO_DISK)
        draw_arrow(drawing, rail_x(rail), DISK_RAIL, y);
    if (rung->line == RUNG_FROM_DISK)
        draw_arrow(drawing, DISK_RAIL, rail_x(rail), y);
    if (rail != NO_RAIL && rung->line != RUNG_FROM_DISK)
        markup(&drawing->rungs, "<circle cx='%d' cy='%d' r='3'/>", rail_x(rail), y);
    markup(&drawing->rungs, "<text class='time' x='%d' y='%d'>%f</text></g>\n", TIME_RIGHT, y + 3,
           (double)rung->time / MILLISECOND);
    if (rung->marked || rung->line == RUNG_SCSI_EVENT)
        markup(&drawing->grounds, "<rect class='%s' x='1' y='%d' width='%d' height='%d' rx='4'/>",
               rung->marked ? "mark" : "band", top + 1, WIDTH - 2, drawing->y - top);
    draw_held(drawing, held_before, top, y);
    draw_held(drawing, rung->held, y, drawing->y);
}

static void draw_gap(struct drawing *drawing, const struct rung *gap)
{
    int top = drawing->y;

    markup(&drawing->rungs, "<g class='gap'>");
    draw_text(drawing, gap->text);
    markup(&drawing->rungs, "</g>\n");
    drawing->y += RUNG_SPACE / 2;
    draw_held(drawing, gap->held, top, drawing->y);
}

static void draw_rail(struct buffer *page, int x, const char *name, int bottom)
{
    int half = 8 + 3 * (int)strlen(name);

    markup(page,
           "<g class='rail'><path d='M%d %dV%d'/><rect x='%d' width='%d' height='%d' rx='4'/>"
           "<text x='%d' y='15'>%s</text></g>\n",
           x, HEAD_HEIGHT, bottom, x - half, 2 * half, HEAD_HEIGHT, x, name);
}

static void draw(struct buffer *page, const struct ladder *ladder)
{
    struct drawing drawing = {.ladder = ladder,
                              .left = rail_x(ladder->rail_count - 1) + TEXT_INSET,
                              .y = HEAD_HEIGHT + 4};

    for (size_t i = 0; i < ladder->count; i++) {
        if (ladder->rungs[i].line == RUNG_GAP)
            draw_gap(&drawing, &ladder->rungs[i]);
        else
            draw_rung(&drawing, &ladder->rungs[i], i ? ladder->rungs[i - 1].held : 0);
    }
    drawing.y += 4;
    markup(page, "<svg viewBox='0 0 %d %d' width='%d' height='%d' aria-label='Ladder diagram'>\n",
           WIDTH, drawing.y, WIDTH, drawing.y);
    buffer_append(page, drawing.grounds.bytes, drawing.grounds.length);
    markup(page, "<text class='time' x='%d' y='15'>ms</text>\n", TIME_RIGHT);
    for (int rail = 0; rail < ladder->rail_count; rail++)
        draw_rail(page, rail_x(rail), nexus_name(ladder->rails[rail]), drawing.y);
    draw_rail(page, DISK_RAIL, "disk", drawing.y);
    buffer_append(page, drawing.rungs.bytes, drawing.rungs.length);
    markup(page, "</svg>\n");
    buffer_free(&drawing.grounds);
    buffer_free(&drawing.rungs);
}

static void add_caption(struct buffer *page, const struct ladder *ladder)
{
    bool marked = false;
    bool held = false;
    struct buffer keys = {0};

    for (size_t i = 0; i < ladder->count; i++) {
        marked = marked || ladder->rungs[i].marked;
        held = held || ladder->rungs[i].held;
    }
    detail_explain_keys(&keys, ladder->keys);
    markup(page, "<figcaption>%s%s%s %s</figcaption>",
           marked ? "Framed: the deciding event." : "No single event decides.",
           held ? " Thick rail: a command is held in flight." : "",
           ladder->lacks_data ? " Ordinary data transfers are not drawn." : "", buffer_text(&keys));
    buffer_free(&keys);
}

void html_ladder(struct buffer *page, const struct breach *breach)
{
    struct ladder ladder = ladder_make(&breach->result, &breach->check, MOST_RUNGS);

    if (ladder.count) {
        markup(page, "<figure>");
        draw(page, &ladder);
        add_caption(page, &ladder);
        markup(page, "</figure>\n");
    }
    ladder_free(&ladder);
}

void html_block_history(struct buffer *page, const struct check_view *check)
{
    if (!block_history_count(check))
        return;

    char *title = block_history_title(check);
    markup(
        page,
        "<div class='history'><b>The %s</b><div class='scroll'>"
        "<table class='list'>\n<tr><th>Sent, ms</th><th>Ended</th><th>Request</th><th></th></tr>\n",
        title);
    free(title);
    for (size_t i = 0; i < block_history_count(check); i++) {
        struct history_row row = block_history_row(check, i);

        markup(page, "<tr>");
        for (enum history_column column = 0; column < HISTORY_COLUMN_COUNT; column++)
            markup(page, "<td>%s</td>", row.cells[column]);
        markup(page, "</tr>\n");
        history_row_free(&row);
    }
    markup(page, "</table></div></div>\n");
}

/* All else that went over the wire. */
static void add_wire(struct buffer *page, json_object *event)
{
    static const char *const numbers[][2] = {{"lun", "LUN"},
                                             {"cmd_sn", "CmdSN"},
                                             {"referenced_tag", "referenced tag"},
                                             {"referenced_cmd_sn", "RefCmdSN"}};
    static const char *const bytes[][2] = {
        {"cdb", "CDB"}, {"data_out", "data"}, {"data_in", "data"}, {"sense_data", "sense"}};
    const char *joint = "";

    for (size_t i = 0; i < COUNT_OF(bytes); i++) {
        if (!*js_text(event, bytes[i][0]))
            continue;
        markup(page, "%s%s ", joint, bytes[i][1]);
        markup_bytes(page, js_text(event, bytes[i][0]));
        joint = "; ";
    }
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (!js_get(event, numbers[i][0]))
            continue;
        markup(page, "%s%s %x", joint, numbers[i][1], (unsigned)js_number(event, numbers[i][0]));
        joint = "; ";
    }
}

static void add_event(struct buffer *page, const struct breach *breach, size_t index)
{
    struct event_view event = view_event(&breach->result, index);

    markup(page, ladder_decides(&breach->check, index) ? "<tr class='marked'>" : "<tr>");
    markup(page, "<td>%f</td><td>%s</td><td>%s</td><td>", (double)event.time_us / MILLISECOND,
           event.nexus, event.event);
    if (event.tag != UNKNOWN)
        markup(page, "%x", (unsigned)event.tag);
    markup(page, "</td><td>");
    add_wire(page, event.json);
    markup(page, "</td></tr>\n");
}

void html_trace(struct buffer *page, const struct breach *breach)
{
    size_t count = breach->result.event_count;
    bool is_whole = !ladder_is_long(&breach->result);

    if (!count)
        return;

    struct ladder ladder = ladder_make(&breach->result, &breach->check, LADDER_WHOLE);
    markup(page, "<details class='trace'><summary>%s, with tags, CDBs and sense (%s",
           is_whole ? "The whole trace" : "The trace around the evidence",
           is_whole ? "" : "the JSON report has all ");
    markup_count(page, count, "event");
    markup(page, ")</summary><div class='scroll'><table>\n"
                 "<tr><th>ms</th><th>Nexus</th><th>Event</th><th>Tag</th><th>On the wire, in "
                 "hex</th></tr>\n");
    for (const struct rung *rung = ladder.rungs; rung < ladder.rungs + ladder.count; rung++) {
        if (rung->line == RUNG_GAP)
            markup(page, "<tr><td></td><td></td><td colspan='3'>%s</td></tr>\n", rung->text);
        else
            add_event(page, breach, rung->index);
    }
    markup(page, "</table></div></details>\n");
    ladder_free(&ladder);
}

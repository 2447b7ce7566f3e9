#include "format/html/plot.h"

#include "format/html/markup.h"
#include "util/clock.h"

#include <math.h>
#include <sys/param.h>

enum {
    /* In pixels. */
    WIDTH = 900,
    NAME_RIGHT = 118,
    LEFT = 130,
    RIGHT = 620,
    FIRST_FIGURE = 690,
    FIGURE_PITCH = 68,
    HEAD_HEIGHT = 20,
    ROW_HEIGHT = 34,
    TALLEST_BAR = 26,
    SHORTEST_BAR = 3,
    AXIS_HEIGHT = 20,

    /* The axis ends at powers of ten, in microseconds. */
    LAST_DECADE = 12,
    /* These bound the work on a report from a file. */
    MOST_ROWS = 32,
    MOST_BARS = 512,
};

struct plot {
    struct buffer *page;
    json_object *unit, *load;
    size_t rows;
    int first, last; /* the decades at the ends of the axis */
};

static double decade_of(int64_t duration)
{
    return fmin(log10((double)MAX(duration, 1)), LAST_DECADE);
}

static int x_of(const struct plot *plot, double decade)
{
    double share = (decade - plot->first) / (plot->last - plot->first);

    return LEFT + (int)lround(fmin(fmax(share, 0), 1) * (RIGHT - LEFT));
}

/* 0 if the unit declares none for this function. */
static int64_t find_timeout(const struct plot *plot, json_object *row)
{
    json_object *entry;

    for (size_t i = 0; i < MOST_ROWS && (entry = js_at(plot->unit, "response_times", i)); i++)
        if (js_is(entry, "function", js_text(row, "request")))
            return js_number(entry, "timeout_us");
    return 0;
}

static void find_axis(struct plot *plot)
{
    plot->first = LAST_DECADE - 1;
    for (size_t i = 0; i < plot->rows; i++) {
        json_object *row = js_at(plot->load, "response_times", i);
        int64_t most = MAX(js_number(row, "most_us"), find_timeout(plot, row));

        plot->first = MIN(plot->first, (int)decade_of(js_number(row, "least_us")));
        plot->last = MAX(plot->last, (int)decade_of(most) + 1);
    }
    plot->last = MAX(plot->last, plot->first + 1);
}

static void draw_axis(const struct plot *plot, int bottom)
{
    static const char *const units[] = {"\u00b5s", "ms", "s"};
    static const char *const figures[] = {"count", "median", "99%", "most, ms"};

    for (int decade = plot->first; decade <= plot->last; decade++) {
        int unit = MIN(decade / 3, (int)COUNT_OF(units) - 1);
        int x = x_of(plot, decade);

        markup(plot->page,
               "<g class='axis'><path d='M%d %dV%d'/><text x='%d' y='%d'>%d %s</text></g>\n", x,
               HEAD_HEIGHT, bottom + 4, x, bottom + AXIS_HEIGHT - 3,
               (int)lround(pow(10, decade - 3 * unit)), units[unit]);
    }
    markup(plot->page, "<g class='figures head'>");
    for (int i = 0; i < (int)COUNT_OF(figures); i++)
        markup(plot->page, "<text x='%d' y='%d'>%s</text>", FIRST_FIGURE + i * FIGURE_PITCH,
               HEAD_HEIGHT - 4, figures[i]);
    markup(plot->page, "</g>\n");
}

/* One slow answer among thousands is what a reader looks for, so the height is logarithmic too. */
static void draw_bars(const struct plot *plot, json_object *row, int base)
{
    int64_t tallest = 2;
    json_object *bar;

    for (size_t i = 0; i < MOST_BARS && (bar = js_at(row, "histogram", i)); i++)
        tallest = MAX(tallest, js_number(bar, "count"));
    markup(plot->page, "<path class='bars' d='");
    for (size_t i = 0; i < MOST_BARS && (bar = js_at(row, "histogram", i)); i++) {
        int left = x_of(plot, decade_of(js_number(bar, "from_us")));
        int right = x_of(plot, decade_of(js_number(bar, "below_us")));
        double share = log((double)MAX(js_number(bar, "count"), 1)) / log((double)tallest);

        markup(plot->page, "M%d %dv-%dH%dV%dz", left, base,
               SHORTEST_BAR + (int)(share * (TALLEST_BAR - SHORTEST_BAR)), MAX(right, left + 2),
               base);
    }
    markup(plot->page, "'/>");
}

static void draw_mark(const struct plot *plot, const char *class, int64_t duration, int base)
{
    markup(plot->page, "<path class='%s' d='M%d %dv-%d'/>", class, x_of(plot, decade_of(duration)),
           base + 2, TALLEST_BAR + 4);
}

static void draw_row(const struct plot *plot, json_object *row, int base)
{
    static const char *const keys[] = {"median_us", "p99_us", "most_us"};

    markup(plot->page, "<g class='figures'><text x='%d' y='%d'>%s</text>", NAME_RIGHT, base - 2,
           js_text(row, "request"));
    markup(plot->page, "<path class='base' d='M%d %dH%d'/>", LEFT, base, RIGHT);
    draw_bars(plot, row, base);
    draw_mark(plot, "median", js_number(row, "median_us"), base);
    if (find_timeout(plot, row))
        draw_mark(plot, "timeout", find_timeout(plot, row), base);
    markup(plot->page, "<text x='%d' y='%d'>%zu</text>", FIRST_FIGURE, base - 2,
           (size_t)js_number(row, "count"));
    for (int i = 0; i < (int)COUNT_OF(keys); i++)
        markup(plot->page, "<text x='%d' y='%d'>%f</text>", FIRST_FIGURE + (i + 1) * FIGURE_PITCH,
               base - 2, (double)js_number(row, keys[i]) / MILLISECOND);
    markup(plot->page, "</g>\n");
}

void html_plot_times(struct buffer *page, json_object *unit)
{
    struct plot plot = {.page = page, .unit = unit, .load = js_get(unit, "load")};

    plot.rows = MIN(js_count(plot.load, "response_times"), MOST_ROWS);
    if (!plot.rows)
        return;

    int bottom = HEAD_HEIGHT + (int)plot.rows * ROW_HEIGHT;
    find_axis(&plot);
    markup(page,
           "<h3>Response times under load</h3>\n<div class='scroll'><figure class='plot'>"
           "<svg viewBox='0 0 %d %d' width='%d' height='%d' aria-label='Response times'>\n",
           WIDTH, bottom + AXIS_HEIGHT, WIDTH, bottom + AXIS_HEIGHT);
    draw_axis(&plot, bottom);
    for (size_t i = 0; i < plot.rows; i++)
        draw_row(&plot, js_at(plot.load, "response_times", i),
                 HEAD_HEIGHT + (int)(i + 1) * ROW_HEIGHT);
    markup(page, "</svg>\n<figcaption>How many requests took each time, in all rounds. Both scales "
                 "are logarithmic. The black line is the median, and a red one the timeout that "
                 "the unit declares. A function's time includes any wait for data that tmfcheck "
                 "keeps back.</figcaption></figure></div>\n");
}

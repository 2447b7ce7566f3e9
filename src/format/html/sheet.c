#include "format/html/sheet.h"

#include "format/html/markup.h"

#include <string.h>
#include <sys/param.h>

/* In pixels, within the margins: the width of A4, and the height of Letter less a reserve. */
#define WIDTH 684.0
#define HEIGHT 925.0
/* In ems, as Helvetica and Arial have them. */
#define NARROW_LETTER 0.28
#define LETTER 0.55
#define CAPITAL 0.71
#define LINE 1.22
#define TERM_COLUMN 11.0
/* A line ends short where the next word has no room. */
#define RAGGED_EDGE 3.0

double sheet_measure(const char *text)
{
    double width = 0;

    for (; *text; text++) {
        if (strchr(" .,:;'/()-fijlrtI", *text))
            width += NARROW_LETTER;
        else
            width += (*text >= '@' && *text <= 'Z') || strchr("mw", *text) ? CAPITAL : LETTER;
    }
    return width;
}

double sheet_count_lines(const struct sheet *sheet, double width, double others)
{
    double room = 2 * WIDTH / sheet->size - others;

    return width <= room ? 1 : 1 + (double)(size_t)(width / (room - RAGGED_EDGE));
}

bool sheet_fits(const struct sheet *sheet)
{
    return sheet->lines * LINE * sheet->size / 2 <= HEIGHT;
}

void sheet_fact(struct sheet *sheet, const char *term, const char *description)
{
    if (!*description)
        return;
    markup_fact(&sheet->page, term, description);
    sheet->lines += MAX(sheet_count_lines(sheet, sheet_measure(description), TERM_COLUMN),
                        1 + (double)(size_t)(sheet_measure(term) / (TERM_COLUMN - 1)));
}

void sheet_paragraph(struct sheet *sheet, const char *lead, const char *sentences)
{
    if (!*sentences)
        return;
    markup(&sheet->page, "<p class='remark'><b>%s</b> %s</p>\n", lead, sentences);
    sheet->lines +=
        0.4 + sheet_count_lines(sheet, sheet_measure(lead) + sheet_measure(sentences) + 1, 0);
}

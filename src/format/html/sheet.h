/* Markup that is to print on one sheet of paper. The page has no script to measure it, so its
 * height is estimated from the letters of each text. The figures go with ".sheet" in style.c. */
#ifndef FORMAT_HTML_SHEET_H
#define FORMAT_HTML_SHEET_H

#include "util/buffer.h"

struct sheet {
    struct buffer page;
    int size;     /* of the type, in half pixels */
    double lines; /* of that type, so far */
};

/* The width of a text in ems, if it had a line to itself. */
double sheet_measure(const char *text);
/* How many lines such a width takes in a column that leaves `others` ems to the rest. */
double sheet_count_lines(const struct sheet *sheet, double width, double others);
/* Whether it fits on both A4 and Letter. */
bool sheet_fits(const struct sheet *sheet);

/* A term and its description, unless that is empty. */
void sheet_fact(struct sheet *sheet, const char *term, const char *description);
/* One paragraph of all the sentences, unless there are none. */
void sheet_paragraph(struct sheet *sheet, const char *lead, const char *sentences);

#endif

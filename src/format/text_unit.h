/* The heading of a unit in the text of a report. */
#ifndef FORMAT_TEXT_UNIT_H
#define FORMAT_TEXT_UNIT_H

#include "report/report.h"

/* Which unit it is and, if it comes from "tmfcheck probe", all that it claims. */
void text_unit(struct buffer *out, const struct unit_view *unit);
/* A table of each function's response times, and of the timeout that the unit declares for it. */
void text_times(struct buffer *out, const struct unit_view *unit);
/* Ends a line that has come as far as `column`. If it is too long, it goes on at `indent`. `width`
 * is that of the terminal, or 0. */
void text_wrap(struct buffer *out, const char *words, int column, int indent, int width);
/* Ends `words` with "..." if they are longer than `most` bytes, at least 3, and returns them. */
char *text_cut(char *words, size_t most);
/* One more line of the heading, unless the value is empty. */
void text_field(struct buffer *out, const char *label, const char *value);

#endif

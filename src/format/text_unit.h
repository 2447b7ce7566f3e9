/* The heading of a unit in the text of a report. */
#ifndef FORMAT_TEXT_UNIT_H
#define FORMAT_TEXT_UNIT_H

#include "report/report.h"

/* Which unit it is and, if it comes from "tmfcheck probe", all that it claims. */
void text_unit(struct buffer *out, const struct unit_view *unit);
/* A table of each function's response times, and of the timeout that the unit declares for it. */
void text_times(struct buffer *out, const struct unit_view *unit);
/* One more line of the heading, unless the value is empty. */
void text_field(struct buffer *out, const char *label, const char *value);

#endif

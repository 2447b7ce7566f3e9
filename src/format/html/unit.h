/* What the page says about one unit. */
#ifndef FORMAT_HTML_UNIT_H
#define FORMAT_HTML_UNIT_H

#include "format/overview.h"

/* Its vendor and product. */
void html_unit_name(struct buffer *page, const struct overview_unit *unit);
/* What tells it from others of its kind: its serial number, or failing that its path. */
const char *html_unit_mark(const struct overview_unit *unit);
/* Appends ", Slot 14" as plain text for each label that not all units have. */
void html_unit_own_labels(struct buffer *text, const struct overview *overview,
                          const struct overview_unit *unit);
/* All that a reader must know before trusting the results. */
void html_unit_notices(struct buffer *page, const struct overview_unit *unit);
/* Its paths, what it claims, and who the initiators were. */
void html_unit_facts(struct buffer *page, const struct overview_unit *unit);

#endif

/* The trace of one result in the page. */
#ifndef FORMAT_HTML_LADDER_H
#define FORMAT_HTML_LADDER_H

#include "format/overview.h"

/* The events that matter, as SVG, with the one that decides the check marked. */
void html_ladder(struct buffer *page, const struct breach *breach);
/* A table of what was done to the block that the check is about, if it is about one. */
void html_block_history(struct buffer *page, const struct check_view *check);
/* The events with their tags and CDBs, in a table that is folded away. */
void html_trace(struct buffer *page, const struct breach *breach);

#endif

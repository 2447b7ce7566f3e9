/* The results of one unit, in brief. */
#ifndef FORMAT_HTML_RESULTS_H
#define FORMAT_HTML_RESULTS_H

#include "format/overview.h"

/* The summary and, unless `counts` is NULL, the count of each verdict as a bar and in words. */
void html_results_outcome(struct buffer *page, const struct summary *summary, const size_t *counts);
/* What of that a certificate leaves out, or cuts short. */
void html_results_rest(struct buffer *page, const struct summary *summary, const size_t *counts);
/* The results with one verdict. Those that have the same reason share a line. `most` bounds the
 * lines, and the names on each. */
void html_results_list(struct buffer *page, const struct overview_unit *unit, enum verdict verdict,
                       size_t most);
void html_results_gaps(struct buffer *page, const struct unit_view *unit);

#endif

/* The comparison of two units, as text. html/diff.c has the same words. */
#ifndef FORMAT_DIFF_H
#define FORMAT_DIFF_H

#include "format/summary.h"
#include "report/compare.h"

/* The caller frees these: "Better: Rejected for fencing -> Accepted for fencing", in which the
 * outcomes may be NULL; and "621 results compared; rules: 0 regressed, ...". */
char *diff_headline(const struct unit_diff *pair, const char *old, const char *new);
char *diff_counts(const struct unit_diff *pair);
/* What a reader must know where two releases made the reports. Else "". */
const char *diff_caveat(const struct unit_diff *pair);
/* "12 units: 1 worse, 11 the same". The caller frees. */
char *diff_count_units(const size_t counts[TREND_COUNT]);

void diff_text(struct buffer *text, const struct unit_diff *pair, const char *headline);

#endif

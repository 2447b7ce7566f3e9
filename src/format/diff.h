/* The comparison of two units, as text. */
#ifndef FORMAT_DIFF_H
#define FORMAT_DIFF_H

#include "report/compare.h"

void diff_text(struct buffer *text, const struct unit_diff *pair);

#endif

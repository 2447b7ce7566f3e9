/* The bar that starts a line of progress on a terminal. */
#ifndef FORMAT_PROGRESS_H
#define FORMAT_PROGRESS_H

#include "util/buffer.h"

/* Appends "[#####.....] 1:07 ". `elapsed` is in microseconds. */
void progress_bar(struct buffer *line, int64_t done, int64_t total, int64_t elapsed);

#endif

/* What people see of a rack: how far it has come and, but on a terminal, a line as each unit ends.
 */
#ifndef RACK_PROGRESS_H
#define RACK_PROGRESS_H

#include "rack/schedule.h"

#include <stdio.h>

struct rack_progress {
    FILE *out;
    const struct rack *rack;
    size_t planned; /* results for each unit */
    bool terminal;  /* one line is redrawn; elsewhere a line is added now and then */
    int64_t start, due;
};

struct rack_progress progress_make(FILE *out, const struct rack *rack, size_t planned);
/* `unit` is the one that has just ended, or NULL. */
void progress_show(struct rack_progress *progress, const struct rack_unit *unit);
void progress_end(const struct rack_progress *progress);

#endif

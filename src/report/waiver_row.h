/* One waiver, from a typed line or from a row of a table. Each function gives the waiver an id and
 * a reason, which may be empty, and returns NULL or a message that the caller frees. */
#ifndef REPORT_WAIVER_ROW_H
#define REPORT_WAIVER_ROW_H

#include "report/waiver.h"

struct waiver_column {
    const char *name;
    int meaning;
    char *doubt; /* set once a cell has seemed to be a limit, and is none; the caller frees */
};

char *waiver_from_line(struct waiver *waiver, const char *text);
char *waiver_from_row(struct waiver *waiver, const struct strings *row,
                      struct waiver_column *columns, size_t column_count);

#endif

/* The columns of a device list that is a table: which hold paths, and which are labels. */
#ifndef RACK_COLUMNS_H
#define RACK_COLUMNS_H

#include "rack/listed_unit.h"
#include "util/table.h"

enum column_use {
    USE_NONE, /* it has no name */
    USE_PATHS,
    USE_LABEL,
    USE_SECRET,
};

/* End with columns_free(). */
struct columns {
    struct strings names; /* each on one line */
    enum column_use *uses;
    bool has_secrets;
    bool is_aligned;
};

bool columns_name_paths(const char *name);
/* Reads the rows to the end, to see what they hold. */
struct columns columns_find(struct table ahead);
/* Gives the unit the paths and the labels of a row, and adds to `notes` what it leaves out. Returns
 * NULL, or a message that the caller frees. */
char *columns_take_row(const struct columns *columns, const struct strings *row,
                       struct listed_unit *unit, struct strings *notes);
void columns_free(struct columns *columns);

#endif

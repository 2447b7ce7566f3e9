/* What a device list says of one unit. */
#ifndef RACK_LISTED_UNIT_H
#define RACK_LISTED_UNIT_H

#include "util/strings.h"

struct listed_unit {
    struct strings paths;  /* may hold secrets */
    struct strings labels; /* a name and its text by turns */
    size_t line;
    bool is_one_path; /* other such lines may have the unit's other paths */
    size_t target;    /* the same for units that may share one; set by targets_assign() */
    size_t wave;      /* above that of each earlier line that may be the same unit */
};

/* Texts of one name are joined, so that none is lost. */
void listed_unit_add_label(struct listed_unit *unit, const char *name, const char *text);
/* Takes over the paths and the labels of another line for the same unit, and frees that. */
void listed_unit_merge(struct listed_unit *unit, struct listed_unit *other);
void listed_unit_free(struct listed_unit *unit);

#endif

/* The device list: one unit a line, as plain text or as a table with a header row. Functions that
 * return `char *` give NULL, or a message that the caller frees. */
#ifndef RACK_LIST_H
#define RACK_LIST_H

#include "util/strings.h"

struct listed_unit {
    struct strings paths; /* may hold secrets */
    size_t line;
    bool is_one_path; /* other such lines may have the unit's other paths */
    size_t target;    /* the same for units that may share one; set by targets_assign() */
    size_t wave;      /* above that of each earlier line that may be the same unit */
};

/* Start from {0}. It must be freed even if reading fails. */
struct device_list {
    const char *file; /* borrowed */
    struct listed_unit *units;
    size_t count;
};

/* "-" is standard input. */
char *device_list_read(struct device_list *list, const char *file);
/* Checks the form of each path, and looks at no device. */
char *device_list_parse(struct device_list *list, const char *file, const char *text);
/* Puts the file and the line before `cause`, which it frees. NULL stays NULL. */
char *device_list_blame(const struct device_list *list, size_t line, char *cause);
void device_list_free(struct device_list *list);

#endif

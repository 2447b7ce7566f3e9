/* The device list: one unit a line, as plain text or as a table with a header row. Functions that
 * return `char *` give NULL, or a message that the caller frees. */
#ifndef RACK_LIST_H
#define RACK_LIST_H

#include "rack/listed_unit.h"

/* Start from {0}. It must be freed even if reading fails. */
struct device_list {
    const char *file; /* borrowed */
    struct listed_unit *units;
    size_t count;
    struct strings notes; /* of what is left out; each names its line */
};

/* "-" is standard input. */
char *device_list_read(struct device_list *list, const char *file);
/* Checks the form of each path, and looks at no device. */
char *device_list_parse(struct device_list *list, const char *file, const char *text);
/* Puts the file and the line before `cause`, which it frees. NULL stays NULL. */
char *device_list_blame(const struct device_list *list, size_t line, char *cause);
void device_list_free(struct device_list *list);

#endif

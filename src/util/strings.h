/* A growing list of strings, which it owns. Start from {0}, and end with strings_free(). */
#ifndef UTIL_STRINGS_H
#define UTIL_STRINGS_H

#include "util/alloc.h"

#include <stdbool.h>

struct strings {
    char **items;
    size_t count;
};

/* Takes over `item`. */
void strings_add(struct strings *strings, char *item);
void strings_free(struct strings *strings);

#endif

/* A list in a sentence, which names its first items and counts the rest: "a, b and 3 more". */
#ifndef UTIL_NAME_LIST_H
#define UTIL_NAME_LIST_H

#include "util/buffer.h"

/* Start from {.most = N}, and end with name_list_take(). */
struct name_list {
    struct buffer text;
    size_t most;
    size_t count;
};

/* Counts an item. If it is to be named, this returns true, and the caller appends it to `text`. */
bool name_list_next(struct name_list *list);
/* The whole list, which is "" if it has no items. The caller frees. `count` stays as it is. */
char *name_list_take(struct name_list *list);

#endif

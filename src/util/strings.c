#include "util/strings.h"

#include <stdlib.h>

void strings_add(struct strings *strings, char *item)
{
    strings->items = array_grow(strings->items, strings->count, sizeof *strings->items);
    strings->items[strings->count++] = item;
}

void strings_free(struct strings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (struct strings){0};
}

#include "sim/disk/list.h"

#include "util/alloc.h"

#include <stdlib.h>
#include <string.h>

void list_add(struct list *list, void *item)
{
    list->items = array_grow(list->items, list->count, sizeof(void *));
    list->items[list->count++] = item;
}

void list_insert(struct list *list, size_t index, void *item)
{
    list_add(list, item);
    memmove(list->items + index + 1, list->items + index,
            (list->count - 1 - index) * sizeof(void *));
    list->items[index] = item;
}

void list_remove(struct list *list, const void *item)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == item) {
            list->count--;
            memmove(list->items + i, list->items + i + 1, (list->count - i) * sizeof(void *));
            return;
        }
    }
}

void list_free(struct list *list)
{
    free(list->items);
    *list = (struct list){0};
}

/* Pointers in the order of their arrival. Start from {0}. A list does not own its items. */
#ifndef SIM_DISK_LIST_H
#define SIM_DISK_LIST_H

#include <stddef.h>

struct list {
    void **items;
    size_t count;
};

void list_add(struct list *list, void *item);
/* Puts `item` before the one that is at `index`. */
void list_insert(struct list *list, size_t index, void *item);
/* Does nothing if `item` is absent. */
void list_remove(struct list *list, const void *item);
void list_free(struct list *list);

#endif

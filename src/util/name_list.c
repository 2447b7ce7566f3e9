#include "util/name_list.h"

bool name_list_next(struct name_list *list)
{
    if (++list->count > list->most)
        return false;
    if (list->count > 1)
        buffer_printf(&list->text, ", ");
    return true;
}

char *name_list_take(struct name_list *list)
{
    if (list->count > list->most)
        buffer_printf(&list->text, " and %zu more", list->count - list->most);
    return buffer_take(&list->text);
}

/* The parser of the device list. */
#include "rack/list.h"
#include "rack/paths.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_units(const struct device_list *list)
{
    if (!list->count)
        abort();
    for (size_t i = 0; i < list->count; i++) {
        const struct listed_unit *unit = &list->units[i];

        if (!unit->paths.count || unit->labels.count % 2 || (i && unit->line <= unit[-1].line))
            abort();
        for (size_t j = 0; j < unit->paths.count; j++)
            if (!transport_of(unit->paths.items[j]))
                abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct device_list list = {0};

    buffer_append(&text, data, size);

    char *error = device_list_parse(&list, "list", buffer_text(&text));
    if (!error)
        check_units(&list);
    else if (strncmp(error, "list:", strlen("list:")) != 0)
        abort();
    free(error);
    device_list_free(&list);
    buffer_free(&text);
    return 0;
}

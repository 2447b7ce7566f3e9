#include "rack/listed_unit.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

void listed_unit_add_label(struct listed_unit *unit, const char *name, const char *text)
{
    for (size_t i = 0; i < unit->labels.count; i += 2) {
        char *earlier = unit->labels.items[i + 1];

        if (strcasecmp(unit->labels.items[i], name) != 0)
            continue;
        if (strcmp(earlier, text) != 0) {
            unit->labels.items[i + 1] = xasprintf("%s; %s", earlier, text);
            free(earlier);
        }
        return;
    }
    strings_add(&unit->labels, xstrdup(name));
    strings_add(&unit->labels, xstrdup(text));
}

void listed_unit_merge(struct listed_unit *unit, struct listed_unit *other)
{
    for (size_t i = 0; i < other->paths.count; i++)
        strings_add(&unit->paths, xstrdup(other->paths.items[i]));
    for (size_t i = 0; i < other->labels.count; i += 2)
        listed_unit_add_label(unit, other->labels.items[i], other->labels.items[i + 1]);
    listed_unit_free(other);
}

void listed_unit_free(struct listed_unit *unit)
{
    strings_free(&unit->paths);
    strings_free(&unit->labels);
}

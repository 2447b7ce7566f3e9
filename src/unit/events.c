#include "unit/events.h"

#include "scsi/names.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

char *events_add(struct events *events, const char *option)
{
    const char *sign = strchr(option, '=');
    enum function event = FUNCTION_NONE;

    if (!sign || !sign[1])
        return xstrdup("--event takes NAME=COMMAND, or NAME=ask");

    char *name = word_to_lower(xasprintf("%.*s", (int)(sign - option), option));
    char *error = event_from_word(name, &event);
    const char *known = events_command(events, name);

    if (!error && known && strcmp(known, sign + 1) != 0)
        error = xasprintf("--event %s is given twice; give it one command", name);
    if (error || known) {
        free(name);
        return error;
    }
    strings_add(&events->names, name);
    strings_add(&events->commands, xstrdup(sign + 1));
    return NULL;
}

void events_free(struct events *events)
{
    strings_free(&events->names);
    strings_free(&events->commands);
}

const char *events_command(const struct events *events, const char *name)
{
    for (size_t i = 0; name && i < events->names.count; i++)
        if (strcmp(events->names.items[i], name) == 0)
            return events->commands.items[i];
    return NULL;
}

bool events_ask_operator(const struct events *events, const char *name)
{
    const char *command = events_command(events, name);

    return command && strcmp(command, "ask") == 0;
}

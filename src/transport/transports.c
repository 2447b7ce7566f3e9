#include "transport/transports.h"

#include "transport/iscsi/paths.h"
#include "transport/sg/paths.h"
#include "transport/ssh/paths.h"

#include <string.h>
#include <strings.h>

static const struct transport *const transports[] = {&iscsi_transport, &sg_transport,
                                                     &ssh_transport, &sim_transport};

/* The one of the transport's starts that the word has, or NULL. */
static const char *find_start(const struct transport *transport, const char *word)
{
    for (const char *const *start = transport->starts; *start; start++)
        if (strncasecmp(word, *start, strlen(*start)) == 0)
            return *start;
    return NULL;
}

const struct transport *transport_of(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(transports); i++)
        if (find_start(transports[i], word))
            return transports[i];
    return NULL;
}

const struct transport *transport_of_argument(const char *argument)
{
    return transport_of(argument[0] == '.' ? "./" : argument);
}

const struct transport *transport_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(transports); i++)
        if (strcmp(transports[i]->name, name) == 0)
            return transports[i];
    return NULL;
}

char *transport_normalise(const char *word)
{
    const struct transport *transport = transport_of(word);
    const char *start = transport ? find_start(transport, word) : "";

    return xasprintf("%s%s", start, word + strlen(start));
}

char *transport_advise(const char *complaint)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s; give ", complaint);
    for (size_t i = 0; i < COUNT_OF(transports); i++)
        buffer_printf(&text, i + 1 < COUNT_OF(transports) ? "%s, " : "or %s", transports[i]->form);
    return buffer_take(&text);
}

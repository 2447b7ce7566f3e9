#include "transport/ssh/address.h"

#include "util/buffer.h"

#include <stdlib.h>
#include <string.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"

/* ssh would take one that starts with a dash for an option, and a ProxyCommand hands both names to
 * a shell. */
static bool is_name(const char *start, const char *end, const char *characters)
{
    return start < end && *start != '-' && start + strspn(start, characters) >= end;
}

static char *check_host(const char *host)
{
    const char *sign = strrchr(host, '@');
    const char *name = sign ? sign + 1 : host;
    const char *end = name + strlen(name);
    const char *bracket = *name == '[' ? strchr(name, ']') : NULL;

    if (sign && strcspn(host, ":%") < (size_t)(sign - host))
        return xstrdup("an ssh:// path takes no password; use a key, or let ssh ask for it");
    if (sign && !is_name(host, sign, NAME_CHARACTERS "@"))
        return xstrdup("that is no user name; give " SSH_SCHEME "[USER@]HOST/dev/sgN");
    if (strchr(bracket ? bracket : name, ':'))
        return xstrdup(
            "an ssh:// path takes no port or colon; for a port, pass --rsh \"ssh -p PORT\" "
            "or set it in ~/.ssh/config");
    if (bracket ? bracket + 1 == end && is_name(name + 1, bracket, NAME_CHARACTERS ":")
                : is_name(name, end, NAME_CHARACTERS))
        return NULL;
    return xstrdup("that is no host name; give " SSH_SCHEME "[USER@]HOST/dev/sgN");
}

char *ssh_address_parse(const char *argument, struct ssh_address *address)
{
    const char *start = argument + strlen(SSH_SCHEME);
    size_t length = strcspn(start, "/");
    char *host = xasprintf("%.*s", (int)length, start);
    char *error = check_host(host);

    *address = (struct ssh_address){error ? NULL : host, start + length};
    if (error)
        free(host);
    return error;
}

char *ssh_destination(const char *host)
{
    struct buffer text = {0};

    for (; *host; host++)
        if (*host != '[' && *host != ']')
            buffer_append(&text, host, 1);
    return buffer_take(&text);
}

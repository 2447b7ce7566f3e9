#include "util/url.h"

#include "util/alloc.h"

#include <string.h>

static void cut(char *from, const char *to)
{
    memmove(from, to, strlen(to) + 1);
}

char *url_without_secrets(const char *argument)
{
    char *text = xstrdup(argument);

    for (char *option; (option = strcasestr(text, "target_password="));) {
        const char *next = strchr(option, '&');

        if (next)
            cut(option, next + 1);
        else
            *(option > text ? option - 1 : option) = '\0';
    }
    /* A mistyped scheme must not leak the secret into the message about it. */
    char *scheme_end = strstr(text, ":/");
    char *user = scheme_end ? scheme_end + 1 + strspn(scheme_end + 1, "/") : text;
    const char *host = strrchr(user, '@');
    char *secret = user + strcspn(user, "%:");

    if (host && secret < host)
        cut(secret, host);
    return text;
}

/* libiscsi takes it for granted that each of these has a value, and crashes where it has none. */
char *url_check_arguments(const char *url)
{
    static const char *const names[] = {"header_digest", "data_digest", "target_user",
                                        "target_password", "auth"};

    for (const char *sign = strchr(url, '?'); sign; sign = strchr(sign + 1, '&')) {
        size_t length = strcspn(sign + 1, "&");

        for (size_t i = 0; i < COUNT_OF(names); i++)
            if (length == strlen(names[i]) && strncmp(sign + 1, names[i], length) == 0)
                return xasprintf("the URL's %s needs \"=\" and a value", names[i]);
    }
    return NULL;
}

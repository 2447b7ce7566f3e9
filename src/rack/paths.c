#include "rack/paths.h"

#include "transport/iscsi/paths.h"
#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define GAPS " \t\n,;\"'"
#define OPTION_LETTERS "abcdefghijklmnopqrstuvwxyz-"

bool paths_are_meant(const char *text)
{
    static const char *const signs[] = {":/", "dev/", "/iqn.", "/eui.", "/naa.", "sim:"};

    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (strcasestr(text, signs[i]))
            return true;
    return transport_of(text);
}

/* A comma may be part of a secret, and stands between the options of sim:. */
static size_t word_length(const char *word)
{
    size_t length = 0;

    if (transport_of(word) == &iscsi_transport) {
        length = strlen("iscsi://");
        length += strcspn(word + length, "@/ \t\n");
        if (word[length] != '@')
            length = 0;
    }
    length += strcspn(word + length, GAPS);
    while (transport_of(word) == &sim_transport && word[length] == ',' &&
           word[length + 1 + strspn(word + length + 1, OPTION_LETTERS)] == '=')
        length += 1 + strcspn(word + length + 1, GAPS);
    return length;
}

bool paths_is_comment(const char *text)
{
    if (*text != '#')
        return false;

    size_t capitals = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool is_error_value = capitals && (text[1 + capitals] == '!' || text[1 + capitals] == '?');
    /* "Not available" has no such mark, and goes by the spreadsheet's language. */
    bool is_missing =
        (capitals == 3 && text[2] == '/') ||
        (capitals == 2 && text[1] == 'N' && text[2] == 'V' && !isalnum((unsigned char)text[3]));

    return !is_error_value && !is_missing;
}

bool paths_split(const char *text, struct strings *paths)
{
    while (*(text += strspn(text, GAPS)) && !paths_is_comment(text)) {
        bool is_code = *text == '`'; /* in Markdown */
        size_t length = word_length(text += is_code);
        char *word =
            xasprintf("%.*s", (int)length - (is_code && length && text[length - 1] == '`'), text);

        strings_add(paths, transport_normalise(word));
        free(word);
        text += length;
    }
    return *text;
}

static char *check_path(const char *path)
{
    const struct transport *transport = transport_of(path);

    for (const char *next = path; *next; next++)
        if (iscntrl((unsigned char)*next))
            return xstrdup("it holds a control character");
    if (word_matches("*...,*\u2026", path))
        return xstrdup("it is cut short; widen its column, or save the table as CSV");
    if (!transport)
        return transport_advise("not a device");
    return transport->check ? transport->check(path) : NULL;
}

char *paths_check(const struct strings *paths)
{
    for (size_t i = 0; i < paths->count; i++) {
        char *cause = check_path(paths->items[i]);

        if (cause && paths->count > 1) {
            char *message = xasprintf("word %zu: %s", i + 1, cause);

            free(cause);
            return message;
        }
        if (cause)
            return cause;
    }
    for (size_t i = 1; i < paths->count; i++) {
        const struct transport *first = transport_of(paths->items[0]);
        const struct transport *other = transport_of(paths->items[i]);

        if (strcmp(first->name, other->name) != 0 || first->has_one_path || other->has_one_path)
            return xstrdup("these cannot be the paths of one unit; give each unit its own line");
    }
    return paths->count > NEXUS_A2 ? xasprintf("a unit takes %d paths at most", NEXUS_A2) : NULL;
}

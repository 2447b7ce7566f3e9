#include "util/secrets.h"

#include "util/alloc.h"
#include "util/url.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Where parsers split a word. */
#define SPLITTERS " \t,;=#"

enum {
    ESCAPE_LENGTH = sizeof "\\xNN" - 1,
    /* How much of what follows a secret, such as "@h", shows that a piece comes from it. */
    LEAST_TRAIL = 2,
};

/* Offsets into an argument. The secret starts with the sign that introduces it. */
struct secret {
    char *argument;
    size_t lead; /* the user's name or the LUN, with its slash */
    size_t from, to;
};

static struct {
    struct secret *list;
    size_t count;
} noted;

static void note(const char *argument, size_t from, size_t to)
{
    size_t lead = from ? from - 1 : 0;

    for (size_t i = 0; i < noted.count; i++)
        if (noted.list[i].from == from && strcmp(noted.list[i].argument, argument) == 0)
            return;
    while (lead && argument[lead] != '/' && !strchr(SPLITTERS, argument[lead - 1]))
        lead--;
    noted.list = array_grow(noted.list, noted.count, sizeof *noted.list);
    noted.list[noted.count++] = (struct secret){xstrdup(argument), lead, from, to};
}

void secrets_note(const char *argument)
{
    /* The name of a file has no secret, but may look as if it had. */
    if (!url_may_have_secret(argument) || access(argument, F_OK) == 0)
        return;

    bool *hidden = url_find_secrets(argument, URL_IN_ARGUMENT);

    for (size_t at = 0, from = 0; argument[at]; at++) {
        if (!hidden[at])
            from = at + 1;
        else if (!hidden[at + 1])
            note(argument, from, at + 1);
    }
    free(hidden);
}

/* How many bytes of `text` stand for `letter`, in either case or as \xNN. */
static size_t match_letter(const char *text, char letter)
{
    char escape[ESCAPE_LENGTH + 1];

    if (tolower((unsigned char)*text) == tolower((unsigned char)letter))
        return 1;
    if (*text != '\\')
        return 0;
    snprintf(escape, sizeof escape, "\\x%02x", (unsigned char)letter);
    return strncmp(text, escape, ESCAPE_LENGTH) == 0 ? ESCAPE_LENGTH : 0;
}

/* Moves `*text` over what it has of the argument from `from` to `to`. Returns how far that is. */
static size_t match(const char **text, const struct secret *secret, size_t from, size_t to)
{
    for (size_t length; from < to && secret->argument[from] &&
                        (length = match_letter(*text, secret->argument[from]));
         from++)
        *text += length;
    return from;
}

/* The start of the secret, or all of it, after what comes before it in the argument. */
static void hide_head(const struct secret *secret, const char *text, bool *hidden)
{
    const char *start = text;

    if (match(&start, secret, secret->lead, secret->from) < secret->from)
        return;

    const char *end = start;
    size_t reached = match(&end, secret, secret->from, secret->to);

    /* "?target_user" starts as "?target_password" does. */
    if (reached == secret->to || (reached > secret->from + 1 && !isalnum((unsigned char)*end)))
        memset(hidden + (start - text), true, (size_t)(end - start));
}

/* A later piece, which stands alone in quotes, or before what follows the secret. */
static void hide_piece(const struct secret *secret, const char *text, bool is_quoted, bool *hidden)
{
    for (size_t from = secret->from + 1; from < secret->to; from++) {
        if (!strchr(SPLITTERS, secret->argument[from - 1]))
            continue;

        const char *end = text;
        size_t reached = match(&end, secret, from, secret->to);
        const char *trail = end;

        if ((is_quoted && *end == '"') ||
            (reached == secret->to &&
             match(&trail, secret, reached, reached + LEAST_TRAIL) == reached + LEAST_TRAIL))
            memset(hidden, true, (size_t)(end - text));
    }
}

static void hide_noted(const struct secret *secret, const char *text, bool *hidden)
{
    for (size_t at = 0; text[at]; at++) {
        hide_head(secret, text + at, hidden + at);
        if (!at || strchr(SPLITTERS "\"'", text[at - 1]))
            hide_piece(secret, text + at, at && text[at - 1] == '"', hidden + at);
    }
}

char *secrets_cut(const char *text)
{
    if (!url_may_have_secret(text) && !(noted.count && strpbrk(text, "%:?&\"")))
        return NULL;

    bool *hidden = url_find_secrets(text, URL_IN_TEXT);

    for (size_t i = 0; i < noted.count; i++)
        hide_noted(&noted.list[i], text, hidden);

    char *rest = memchr(hidden, true, strlen(text)) ? url_cut(text, hidden) : NULL;
    free(hidden);
    return rest;
}

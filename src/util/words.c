#include "util/words.h"

#include "util/buffer.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

bool word_to_number(const char *word, long least, long most, long *number)
{
    char *end = NULL;

    if (!isdigit((unsigned char)word[0]))
        return false;
    errno = 0;
    *number = strtol(word, &end, 10);
    return !errno && !*end && *number >= least && *number <= most;
}

bool word_matches(const char *globs, const char *id)
{
    char *copy = xstrdup(globs);
    bool matches = false;

    for (char *rest = copy; rest && !matches;) {
        const char *glob = strsep(&rest, ",");

        matches = fnmatch(glob + strspn(glob, " "), id, FNM_CASEFOLD | FNM_LEADING_DIR) == 0;
    }
    free(copy);
    return matches;
}

char *word_to_lower(char *text)
{
    for (char *next = text; *next; next++)
        *next = (char)tolower((unsigned char)*next);
    return text;
}

const char *word_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static size_t edit_distance(const char *from, const char *to)
{
    size_t length = strlen(to);
    size_t *row = xcalloc(length + 1, sizeof *row);

    for (size_t i = 0; i <= length; i++)
        row[i] = i;
    for (; *from; from++) {
        size_t diagonal = row[0]++;

        for (size_t i = 1; i <= length; i++) {
            size_t replace = diagonal + (tolower((unsigned char)*from) != to[i - 1]);

            diagonal = row[i];
            row[i] = MIN(replace, MIN(row[i], row[i - 1]) + 1);
        }
    }
    size_t distance = row[length];
    free(row);
    return distance;
}

void suggestion_offer(struct suggestion *suggestion, const char *known)
{
    size_t distance = edit_distance(suggestion->typed, known);
    bool near = distance <= 1 + strlen(known) / 3;

    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = known;
        suggestion->distance = distance;
    }
}

char *word_to_quote(const char *word)
{
    return word_from_device(word, strlen(word));
}

char *suggestion_message(const struct suggestion *suggestion, const char *kind)
{
    struct buffer message = {0};
    char *typed = word_to_quote(suggestion->typed);

    buffer_printf(&message, "unknown %s \"%s\"", kind, typed);
    if (suggestion->best)
        buffer_printf(&message, "; did you mean \"%s\"?", suggestion->best);
    free(typed);
    return buffer_take(&message);
}

char *word_from_device(const void *bytes, size_t length)
{
    const uint8_t *next = bytes;
    struct buffer text = {0};

    while (length && (next[length - 1] == ' ' || next[length - 1] == '\0'))
        length--;
    for (size_t i = 0; i < length; i++) {
        if (next[i] < ' ' || next[i] > '~')
            buffer_printf(&text, "\\x%02x", next[i]);
        else if (next[i] != ' ' || text.length)
            buffer_append(&text, &next[i], 1);
    }
    return buffer_take(&text);
}

/* The length of the well-formed character at `next`, or 0 (RFC 3629 4). */
static size_t character_length(const uint8_t *next)
{
    static const struct {
        uint8_t first_from, first_to, second_from, second_to;
        size_t length;
    } forms[] = {
        {0xc2, 0xdf, 0x80, 0xbf, 2}, {0xe0, 0xe0, 0xa0, 0xbf, 3}, {0xe1, 0xec, 0x80, 0xbf, 3},
        {0xed, 0xed, 0x80, 0x9f, 3}, {0xee, 0xef, 0x80, 0xbf, 3}, {0xf0, 0xf0, 0x90, 0xbf, 4},
        {0xf1, 0xf3, 0x80, 0xbf, 4}, {0xf4, 0xf4, 0x80, 0x8f, 4},
    };

    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (next[0] < forms[i].first_from || next[0] > forms[i].first_to ||
            next[1] < forms[i].second_from || next[1] > forms[i].second_to)
            continue;
        for (size_t at = 2; at < forms[i].length; at++)
            if (next[at] < 0x80 || next[at] > 0xbf)
                return 0;
        return forms[i].length;
    }
    return next[0] < 0x80;
}

char *word_as_utf8(const char *text)
{
    const uint8_t *next = (const uint8_t *)text;
    struct buffer valid = {0};

    while (*next && *next < 0x80)
        next++;
    if (!*next)
        return xstrdup(text);
    for (next = (const uint8_t *)text; *next;) {
        size_t length = character_length(next);

        if (length)
            buffer_append(&valid, next, length);
        else
            buffer_printf(&valid, "\\x%02x", *next);
        next += length ? length : 1;
    }
    return buffer_take(&valid);
}

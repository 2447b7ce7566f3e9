#include "scenario/lines.h"

#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\f\v";

/* A line's words, one after another. At worst each letter is a word, and has a terminator. */
struct word_store {
    char letters[2 * LINE_LENGTH_LIMIT];
    size_t start; /* of the word that has not yet ended */
    size_t end;
};

static void add_letters(struct word_store *store, const char *letters, size_t count)
{
    memcpy(store->letters + store->end, letters, count);
    store->end += count;
}

static void end_word(struct line *line, struct word_store *store)
{
    if (store->end == store->start)
        return;
    store->letters[store->end++] = '\0';
    line->words = array_grow(line->words, line->count, sizeof *line->words);
    line->words[line->count++] = word_to_lower(store->letters + store->start);
    store->start = store->end;
}

/* These are words of their own, with or without space around them. */
static size_t sign_length(const char *text)
{
    if (strncmp(text, "->", 2) == 0)
        return 2;
    return strchr("[]|", *text) ? 1 : 0;
}

/* "A, B" and "tas = 1" are each one word. */
static bool space_joins(const struct word_store *store, const char *after)
{
    return (store->end > store->start && strchr(",=", store->letters[store->end - 1])) ||
           (*after && strchr(",=<>!", *after));
}

static void split(struct line *line, struct word_store *store)
{
    for (const char *next = line->text; *next && *next != '#';) {
        size_t gap = strspn(next, spaces);
        size_t sign = sign_length(next);

        if (gap) {
            next += gap;
            if (!space_joins(store, next))
                end_word(line, store);
        } else if (sign) {
            end_word(line, store);
            add_letters(store, next, sign);
            end_word(line, store);
            next += sign;
        } else {
            add_letters(store, next++, 1);
        }
    }
    end_word(line, store);
}

static char *parse_line(struct line *line, char *text, char *(*take)(struct line *, void *),
                        void *context)
{
    size_t length = strlen(text);
    struct word_store store = {0};

    if (length > LINE_LENGTH_LIMIT)
        return xasprintf("the line is longer than %d bytes", LINE_LENGTH_LIMIT);
    while (length && strchr(spaces, text[length - 1]))
        text[--length] = '\0';
    line->text = text + strspn(text, spaces);
    split(line, &store);

    char *error = line->count ? take(line, context) : NULL;
    free(line->words);
    return error;
}

char *lines_parse(const char *file, const char *text, char *(*take)(struct line *, void *),
                  void *context)
{
    char *copy = xstrdup(text);
    char *rest = copy;
    char *message = NULL;

    for (int number = 1; rest && !message; number++) {
        struct line line = {.number = number};
        char *error = parse_line(&line, strsep(&rest, "\n"), take, context);

        if (error)
            message = xasprintf("%s:%d: %s", file, line.number, error);
        free(error);
    }
    free(copy);
    return message;
}

char *line_parse_text(const char *text, char *(*take)(struct line *, void *), void *context)
{
    struct line line = {0};
    char *copy = xstrdup(text);
    char *error = parse_line(&line, copy, take, context);

    free(copy);
    return error;
}

const char *line_peek(const struct line *line)
{
    return line->next < line->count ? line->words[line->next] : NULL;
}

const char *line_take(struct line *line)
{
    return line->next < line->count ? line->words[line->next++] : NULL;
}

bool line_accept(struct line *line, const char *word)
{
    const char *next = line_peek(line);
    bool found = next && strcmp(next, word) == 0;

    line->next += found;
    return found;
}

char *line_prose(const struct line *line)
{
    struct buffer prose = {0};

    for (const char *next = line->text + strcspn(line->text, spaces); *next;) {
        next += strspn(next, spaces);

        size_t length = strcspn(next, spaces);
        buffer_separate(&prose, " ");
        buffer_append(&prose, next, length);
        next += length;
    }
    for (size_t i = 0; i < prose.length; i++)
        if (iscntrl(prose.bytes[i]))
            prose.bytes[i] = '?';
    return buffer_take(&prose);
}

char *line_finish(const struct line *line)
{
    const char *word = line_peek(line);

    if (!word)
        return NULL;
    char *printable = word_from_device(word, strlen(word));
    char *message = xasprintf("unexpected \"%s\"", printable);

    free(printable);
    return message;
}

char *word_look_up(const char *word, const char *kind, const char *(*word_at)(int), int count,
                   int *index)
{
    struct suggestion suggestion = {.typed = word};

    if (!word)
        return xasprintf("the %s is missing", kind);
    for (int i = 0; i < count; i++) {
        if (word_at(i) && strcmp(word, word_at(i)) == 0) {
            *index = i;
            return NULL;
        }
    }
    for (int i = 0; i < count; i++)
        if (word_at(i))
            suggestion_offer(&suggestion, word_at(i));
    return suggestion_message(&suggestion, kind);
}

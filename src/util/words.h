/* Words that users type and devices send: numbers, near misses, and text that is safe to print. */
#ifndef UTIL_WORDS_H
#define UTIL_WORDS_H

#include <stdbool.h>
#include <stddef.h>

/* A whole decimal number from `least` to `most`. */
bool word_to_number(const char *word, long least, long most, long *number);

/* Whether any of the globs, with commas between them, matches an id or its suite, in any case. */
bool word_matches(const char *globs, const char *id);

/* Changes `text`, and returns it. */
char *word_to_lower(char *text);

/* The ending of a noun that follows `count`. */
const char *word_plural(size_t count);

/* A mistaken word as a message may show it. The caller frees. */
char *word_to_quote(const char *word);

/* Finds the known word nearest to a mistyped one. Start from {.typed = word}. */
struct suggestion {
    const char *typed;
    const char *best;
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *known);

/* 'unknown KIND "typed"', with '; did you mean "best"?' if a word came near. The caller frees. */
char *suggestion_message(const struct suggestion *suggestion, const char *kind);

/* Bytes from a device as trimmed ASCII, with all else written as \xNN. The caller frees. */
char *word_from_device(const void *bytes, size_t length);
/* Text with each byte that is not valid UTF-8 written as \xNN. The caller frees. */
char *word_as_utf8(const char *text);

#endif

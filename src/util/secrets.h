/* Keeps secrets out of the text that leaves the program. message_print() and the strings of a JSON
 * report go through here, so other code may quote any word, or any piece of one.
 *
 * A secret is known by its place in a URL, and never by its letters alone. Else a secret such as
 * "disk" would mangle other text, and could be read from the gaps. */
#ifndef UTIL_SECRETS_H
#define UTIL_SECRETS_H

/* Remembers the secrets of an argument for the life of the process. Only the whole argument shows
 * where a secret with a space in it ends, and which pieces come from it. */
void secrets_note(const char *argument);
/* NULL if the text holds no secret. Else the text without them, which the caller frees. */
char *secrets_cut(const char *text);

#endif

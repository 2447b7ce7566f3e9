/* iSCSI URLs as people type them, before libiscsi sees them. */
#ifndef UTIL_URL_H
#define UTIL_URL_H

#include <stdbool.h>

enum url_setting {
    URL_IN_TEXT,     /* a URL ends at a space, or at the quote that closes it */
    URL_IN_ARGUMENT, /* one that is the first word goes on to the end of the line */
};

/* A quick test, which most text fails. */
bool url_may_have_secret(const char *text);
/* Returns a flag for each byte of the text and for its terminator, which the caller frees. It is
 * set for each secret, and for the sign or the name that introduces it. A URL may be mistyped, or
 * cut short. */
bool *url_find_secrets(const char *text, enum url_setting setting);
/* The text less the bytes that are flagged. The caller frees. */
char *url_cut(const char *text, const bool *hidden);

/* The name of a path, which works as the path if the secrets are in libiscsi's environment
 * variables. Text that is only to be shown needs no such care: see secrets.h. The caller frees. */
char *url_without_secrets(const char *argument);
/* NULL, or what is wrong with the part after the "?", which the caller frees. It quotes no value.
 */
char *url_check_arguments(const char *url);

#endif

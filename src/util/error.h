/* Clean-up goes on after a failure, and reports the first. */
#ifndef UTIL_ERROR_H
#define UTIL_ERROR_H

#include <stdlib.h>

/* Takes over `another`, which may be NULL. */
static inline void error_keep_first(char **error, char *another)
{
    if (*error)
        free(another);
    else
        *error = another;
}

#endif

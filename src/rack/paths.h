/* The paths in a line or a cell of the device list. */
#ifndef RACK_PATHS_H
#define RACK_PATHS_H

#include "transport/transports.h"
#include "util/strings.h"

/* Whether a path may be meant, even a mistyped one. */
bool paths_are_meant(const char *text);
/* Whether it starts with #, and is not a spreadsheet's #N/A or #REF!. */
bool paths_is_comment(const char *text);
/* Adds the words of `text` to `paths`, and returns whether a comment ends it. */
bool paths_split(const char *text, struct strings *paths);
/* NULL if they can be the paths of one unit, else why not, which the caller frees. It looks at no
 * device, and quotes no word: any may be a secret, or a piece of one. */
char *paths_check(const struct strings *paths);

#endif

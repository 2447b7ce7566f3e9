/* Which suites of a lab's own a stored report was made with, by the command line that it keeps. */
#ifndef CLI_STORED_SUITES_H
#define CLI_STORED_SUITES_H

/* Takes over a message, and adds the options of the first of these reports that had any. The caller
 * frees. */
char *stored_suites_tell(char *message, char *const *paths, int count);

#endif

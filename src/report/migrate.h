/* The facts that reports of formats 1.0 to 1.2 carry only inside a message. No other code looks
 * into one. Released reports have these wordings, so they stay here when the program's own change.
 */
#ifndef REPORT_MIGRATE_H
#define REPORT_MIGRATE_H

#include "report/gap.h"

#include <stdbool.h>

/* Before format 1.2 a skip has no class and no remedy. A reason that is not known excuses nothing.
 */
enum gap_class migrate_skip_class(const char *reason, const char **remedy);
/* A run that reached no unit has the path only in its error, as "PATH: cause". Returns the path,
 * which the caller frees. */
char *migrate_unreached_path(const char *error, const char **cause);
/* The error of a unit in a rack starts with its path, and that of a merged run does not. */
bool migrate_names_path(const char *error, const char *path);
/* An event of the kind "sent" names its request only in "WRITE(10) w1: sent, NACA=1". Takes the
 * verb out of that text. */
void migrate_sent_request(char *event);

#endif

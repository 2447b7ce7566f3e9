/* Undoing what a run that was killed has left on the unit. */
#ifndef SAFETY_KILLED_RUN_H
#define SAFETY_KILLED_RUN_H

#include "safety/safety.h"

bool killed_run_is_found(const struct safety *safety, const struct unit *unit);
/* Applies its journal, if there is one, and removes its keys. NULL, or a message to free. */
char *killed_run_undo(struct safety *safety, struct unit *unit);

/* The same at the end of a run that has lost a host, by the paths that are left. `unit` has none
 * up. The journal stays. */
char *killed_run_undo_by_rest(const struct safety *safety, const struct unit *unit);

#endif

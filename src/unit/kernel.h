/* What the kernel does to the commands on a local path, unasked. */
#ifndef UNIT_KERNEL_H
#define UNIT_KERNEL_H

#include "unit/unit.h"

/* Notes what the host has done by itself since the last audit. `doubt` may be NULL. */
void kernel_audit(struct unit *unit, struct doubt *doubt);
/* The same for one nexus, and without waiting for what it has outstanding. */
void kernel_audit_path(struct unit *unit, int nexus, struct doubt *doubt);
/* Whether a link that nobody took down is back, and accounts for the errors of this trace. */
bool kernel_loss_is_over(const struct unit *unit, const struct trace *trace,
                         const struct doubt *doubt);
/* Gets back the commands that the unit has aborted in silence, and the host still waits for.
 * Returns whether that took a reset. */
bool kernel_reclaim(struct unit *unit);

#endif

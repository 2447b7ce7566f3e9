/* The defects that let an aborted write reach the medium some time after the abort. Such a write
 * belongs to no nexus any more, so it outlasts its session. */
#ifndef SIM_DISK_LANDING_H
#define SIM_DISK_LANDING_H

#include "sim/disk/abort_scope.h"

/* How long after its abort `task` lands, or 0 if it does not. CAUSE_NONE is the loss of its nexus.
 * `abort_number` is the same for all the victims of one abort. */
int64_t landing_delay(const struct task *task, enum cause cause, uint64_t abort_number);
/* Takes the data that `task` has received, to be written after `delay`. */
void landing_schedule(struct task *task, int64_t delay);
/* The next write that is due, which the caller frees, or NULL. */
struct task *landing_take_due(struct target *target, int64_t now);
/* When the next will be due, or INT64_MAX. */
int64_t landing_deadline(const struct target *target);

#endif

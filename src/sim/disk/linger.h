/* Keeps a deep queue in the task set. The medium takes no time, so each command would otherwise
 * end before the next PDU is read, and no function would ever meet one. */
#ifndef SIM_DISK_LINGER_H
#define SIM_DISK_LINGER_H

#include "sim/disk/task.h"

/* For a task that is ready to take effect. It may linger, and older ones may go on in its place. */
void linger_offer(struct task *task, int64_t now);
/* Wakes the tasks that have lingered for long enough. */
void linger_expire(struct target *target, int64_t now);
/* When the next of them will have, or INT64_MAX. */
int64_t linger_deadline(const struct target *target);

#endif

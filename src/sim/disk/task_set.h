/* The life of a task: admission to the task set, its steps, and completion. */
#ifndef SIM_DISK_TASK_SET_H
#define SIM_DISK_TASK_SET_H

#include "sim/disk/task.h"

/* Takes over a new task. */
void task_set_receive(struct task *task);
/* Moves the oldest task that can move by one step. False if none can. */
bool task_set_advance(struct target *target, int64_t now);
/* The instant at which a task that is not due at `now` can move, or INT64_MAX. */
int64_t task_set_deadline(const struct target *target, int64_t now);

#endif

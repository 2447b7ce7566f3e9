/* The commands that change the blocks which their CDB names. What runs them needs only the task's
 * unit, its CDB and its Data-Out, which may be incomplete. */
#ifndef SIM_DISK_WRITE_H
#define SIM_DISK_WRITE_H

#include "sim/disk/task.h"

/* For WRITE, WRITE AND VERIFY and ORWRITE. */
void write_prepare(struct task *task);
void write_prepare_same(struct task *task);
void write_prepare_compare(struct task *task);

void write_run(struct task *task);
void write_run_or(struct task *task);
void write_run_same(struct task *task);
void write_run_compare(struct task *task);

/* Writes at most the first half of a WRITE or WRITE AND VERIFY that has begun. */
void write_tear(const struct task *task);

#endif

/* The defects by which a read misses a write that ended GOOD. */
#ifndef SIM_DISK_STALENESS_H
#define SIM_DISK_STALENESS_H

#include "sim/disk/task.h"

/* For a write that is about to take effect. False if it is lost instead. */
bool staleness_note_write(const struct task *task);
/* May put older data into the Data-In of a read. */
void staleness_spoil_read(struct task *task);
/* For a PREEMPT AND ABORT that has aborted its victims. */
void staleness_note_preemption(const struct task *command);

#endif

/* The copy manager: EXTENDED COPY(LID1) from block to block within one unit, and RECEIVE COPY
 * OPERATING PARAMETERS. A copy happens all at once, so an aborted one writes nothing. */
#ifndef SIM_DISK_COPY_H
#define SIM_DISK_COPY_H

#include "sim/disk/task.h"

void copy_prepare(struct task *task);
void copy_run(struct task *task);
void copy_report_parameters(struct task *task);

#endif

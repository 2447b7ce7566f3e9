/* UNMAP (SBC-4 5.35). */
#ifndef SIM_DISK_UNMAP_H
#define SIM_DISK_UNMAP_H

#include "sim/disk/task.h"

void unmap_prepare(struct task *task);
void unmap_run(struct task *task);

#endif

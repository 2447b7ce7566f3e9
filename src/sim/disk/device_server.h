/* The device server: which commands it knows, and the checks that come before each. */
#ifndef SIM_DISK_DEVICE_SERVER_H
#define SIM_DISK_DEVICE_SERVER_H

#include "sim/disk/task.h"

/* For a task that has just been enabled: sets its outcome if it must not run, and otherwise how
 * much Data-Out and time it needs. */
void device_server_prepare(struct task *task);
/* Carries out a prepared command. If that sets task->abort, it must be run again later. */
void device_server_run(struct task *task);
/* Has a prepared write change the medium, and does nothing else. It needs no nexus. */
void device_server_land(struct task *task);

#endif

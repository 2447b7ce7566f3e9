/* The defects that let a write past a persistent reservation. */
#ifndef SIM_DISK_LEAK_H
#define SIM_DISK_LEAK_H

#include "sim/disk/task.h"

/* Records how `command` preempts `victim`. `first` is the first nexus that its key names. */
void leak_note_preemption(const struct task *command, struct itl *victim, const struct itl *first);
/* For a command that conflicts with a reservation: whether it is treated as if it did not. */
bool leak_admits(const struct task *task);
/* For the same: whether it is carried out, and still ends with RESERVATION CONFLICT. */
bool leak_hides(const struct task *task);

#endif

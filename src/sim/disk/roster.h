/* The target's record of its tasks. It finds and counts them without a search, and knows which of
 * them may have something to do, so that the work for a command does not grow with the queue. */
#ifndef SIM_DISK_ROSTER_H
#define SIM_DISK_ROSTER_H

#include "sim/disk/task.h"

/* Takes over a new task, which is awake. */
void roster_add(struct task *task);
/* Frees the task. */
void roster_remove(struct task *task);
/* Makes it the youngest. */
void roster_move_to_end(struct task *task);
/* Both wake the task. */
void roster_set_state(struct task *task, enum task_state state);
void roster_set_nexus(struct task *task, const struct nexus *nexus);

/* The live task of a nexus that has this tag, or NULL. */
struct task *roster_find(const struct nexus *nexus, uint32_t tag);
/* The task that awaits the Data-Out with these tags, or NULL. */
struct task *roster_find_receiver(const struct nexus *nexus, uint32_t tag, uint32_t transfer_tag);

/* Takes a task out of target->awake, until roster_wake(). */
void roster_put_to_sleep(struct task *task);
/* The same, and lists it in target->lingering meanwhile. */
void roster_let_linger(struct task *task);
void roster_wake(struct task *task);

#endif

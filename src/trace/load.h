/* What the runner and the judge both need to know of a trace with a workload in it. */
#ifndef TRACE_LOAD_H
#define TRACE_LOAD_H

#include "trace/trace.h"

/* The requests that a workload is there to meet: functions, events and preempts. */
struct actions {
    const struct request **all; /* the caller frees it */
    size_t count;
};

struct actions load_find_actions(const struct trace *trace);
/* Whether the task had been sent, and had not ended, when the action was sent. */
bool load_was_outstanding(const struct request *task, const struct request *action);
/* The first of the actions that may have aborted the task, or NULL. A function or a preempt goes
 * before the end of a session. */
const struct request *load_find_cause(const struct actions *actions, const struct request *task);

/* Frees the data of a read or a write that has succeeded, and keeps the stamps that a read found.
 */
void load_drop_data(struct request *request);
/* The stamp that a whole read found in its block with this index, or 0. */
uint64_t load_stamp_read(const struct request *read, uint32_t block);

/* Moves the commands of a workload that ended GOOD, met no action and followed no preempt, from the
 * trace's requests to those that are set aside. Only the history of the blocks has a use for them,
 * and most monitors take time with the square of the number of requests. */
void load_set_aside(struct trace *trace);

#endif

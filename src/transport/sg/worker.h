/* The kernel's calls for a function, and for the counters of a link, block. So each runs in a
 * process of its own, which leaves its result in a pipe. */
#ifndef TRANSPORT_SG_WORKER_H
#define TRANSPORT_SG_WORKER_H

#include "transport/sg/host.h"

#include <sys/types.h>

struct sg_worker {
    uint32_t id; /* that of its job */
    pid_t pid;
    int pipe; /* the caller closes it */
};

struct sg_errand {
    const struct host_job *job;
    const struct local_path *path;
    int fd;                          /* for SG_SCSI_RESET */
    const struct adapter *adapter;   /* takes its place, unless it is NULL */
    const struct adapter_task *task; /* or NULL */
    int64_t timeout;
};

/* False, with errno set, if no process can be started. */
bool sg_worker_start(struct sg_worker *worker, const struct sg_errand *errand);
/* If the worker is done, fills in its result, ends it, and returns true. */
bool sg_worker_collect(struct sg_worker *worker, struct host_result *result);
void sg_worker_give_up(struct sg_worker *worker);

#endif

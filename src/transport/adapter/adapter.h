/* Task management for a SAS disk, through the pass-through of its host adapter's driver.
 * adapter_locate() fills a struct adapter, and adapter_free() frees what it holds. */
#ifndef TRANSPORT_ADAPTER_ADAPTER_H
#define TRANSPORT_ADAPTER_ADAPTER_H

#include "scsi/command.h"
#include "transport/adapter/answer.h"
#include "transport/adapter/tags.h"

/* The command that ABORT TASK or QUERY TASK names. */
struct adapter_task {
    const struct command *command;
    bool alone; /* the caller has no other on the path */
    struct known_tag tag;
};

/* NULL for a driver that has no pass-through. */
const struct back_end *adapter_back_end(const char *driver);

/* `path` must outlive the adapter. `root` is "", or a tree that stands for /. Sends nothing.
 * Returns NULL, or why the pass-through cannot be used, which the caller frees. */
char *adapter_locate(struct adapter *adapter, const struct back_end *back_end, const char *root,
                     const struct local_path *path);
void adapter_free(struct adapter *adapter);

/* NULL if the adapter delivers the function to the disk as it is, else why not. */
const char *adapter_refuses(const struct adapter *adapter, enum function function);

/* These go around the submission of one command that a function may have to name, and do nothing if
 * the adapter shows no tags. The second frees what the watch holds, and may take 2 ms. */
void adapter_before_submit(const struct adapter *adapter, struct tag_watch *watch);
struct known_tag adapter_after_submit(const struct adapter *adapter, struct tag_watch *watch);
/* A tag is no longer trusted once other commands have both come and gone on its path. This gives
 * one that is, but only if the caller finds afterwards that the command has not ended. */
struct known_tag adapter_renew_tag(const struct adapter *adapter, struct known_tag tag);

/* Blocks. If the time runs out, the driver resets the whole adapter. `task` may be NULL. */
struct answer adapter_send(const struct adapter *adapter, enum function function,
                           const struct adapter_task *task, int64_t timeout);

#endif

/* The commands that one path has with the kernel. libsgutils2's pass-through waits for each
 * command, so they go by write() and read(), on several descriptors. */
#ifndef TRANSPORT_SG_QUEUE_H
#define TRANSPORT_SG_QUEUE_H

#include "host/local.h"
#include "scsi/command.h"
#include "transport/adapter/tags.h"

#include <scsi/sg.h>

enum {
    SG_FD_COUNT = 16, /* each takes SG_MAX_QUEUE commands at a time */
    SG_SLOT_COUNT = SG_FD_COUNT * SG_MAX_QUEUE,
    SG_SENSE_LIMIT = 96,
};

struct sg_slot {
    bool busy;
    uint32_t id; /* that of its job; the caller sets this and the next two */
    bool drops_data;
    struct known_tag tag;
    struct command command; /* without its data */
    uint8_t sense[SG_SENSE_LIMIT];
    uint8_t *data;
};

struct sg_queue {
    int fds[SG_FD_COUNT];
    struct sg_slot slots[SG_SLOT_COUNT];
    size_t
        limit; /* how many of them the kernel takes without making the caller wait; 0 if closed */
    unsigned timeout_ms;
};

/* When the kernel gives a command up, if `timeout` is the tester's own. */
int64_t sg_queue_timeout(int64_t timeout);

/* `timeout` is the tester's own. Returns 0, or the errno; the queue must be closed either way. */
int sg_queue_open(struct sg_queue *queue, const struct local_path *path, int64_t timeout);
void sg_queue_close(struct sg_queue *queue);

/* How many commands the kernel lets the disk have at once. */
unsigned sg_queue_depth(const struct sg_queue *queue, const struct local_path *path);
/* The most bytes that one command can move, or 0 if the kernel does not tell. */
size_t sg_queue_max_transfer(const struct sg_queue *queue);

/* Returns NULL, with errno set, if the host will not take the command. */
struct sg_slot *sg_queue_start(struct sg_queue *queue, const struct command *command);
/* Reads the result of a command that has ended. NULL, with errno set, if `fd` has none. */
struct sg_slot *sg_queue_collect(struct sg_queue *queue, int fd, struct sg_io_hdr *header);
/* Whether its result is there to be read, or the kernel does not tell. */
bool sg_queue_has_ended(const struct sg_queue *queue, const struct sg_slot *slot);
void sg_slot_clear(struct sg_slot *slot);

#endif

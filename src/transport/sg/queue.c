#include "transport/sg/queue.h"

#include "host/sysfs.h"
#include "util/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <scsi/sg_cmds_basic.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    QUEUE_AT_TAIL = 0x10, /* SG_FLAG_Q_AT_TAIL; the default is to overtake */
    /* The kernel's own timeout sets off aborts and resets, so it must come well after the last. */
    KERNEL_TIMEOUTS = 3,
    KERNEL_TIMEOUT_MARGIN_MS = 10000,
    REQUEST_IS_ACTIVE = 1, /* in SG_GET_REQUEST_TABLE */
};

static size_t at_most(size_t limit, const char *folder, const char *name)
{
    uint64_t number = 0;

    return sysfs_number(folder, name, &number) && number ? MIN(limit, number) : limit;
}

/* Once the block layer has no request left, write() sleeps, even on these descriptors. */
static size_t count_requests(const struct local_path *path)
{
    char *block = sysfs_first(path->sysfs, "block");
    size_t count = at_most(SG_SLOT_COUNT, block, "queue/nr_requests");

    free(block);
    return count;
}

int64_t sg_queue_timeout(int64_t timeout)
{
    return KERNEL_TIMEOUTS * timeout + KERNEL_TIMEOUT_MARGIN_MS * MILLISECOND;
}

int sg_queue_open(struct sg_queue *queue, const struct local_path *path, int64_t timeout)
{
    int error = 0;

    queue->limit = count_requests(path);
    queue->timeout_ms = (unsigned)(sg_queue_timeout(timeout) / MILLISECOND);
    for (size_t i = 0; i < SG_FD_COUNT; i++) {
        queue->fds[i] = sg_cmds_open_flags(path->node, O_RDWR | O_NONBLOCK | O_CLOEXEC, 0);
        if (queue->fds[i] < 0)
            error = -queue->fds[i];
    }
    return error;
}

void sg_queue_close(struct sg_queue *queue)
{
    for (size_t i = 0; queue->limit && i < SG_FD_COUNT; i++)
        if (queue->fds[i] >= 0)
            sg_cmds_close_device(queue->fds[i]);
    queue->limit = 0;
    for (size_t i = 0; i < SG_SLOT_COUNT; i++)
        sg_slot_clear(&queue->slots[i]);
}

unsigned sg_queue_depth(const struct sg_queue *queue, const struct local_path *path)
{
    return (unsigned)at_most(queue->limit, path->sysfs, "queue_depth");
}

/* When memory is fragmented, the driver gives each element of its list a single page. */
size_t sg_queue_max_transfer(const struct sg_queue *queue)
{
    int bytes = 0;
    int elements = 0;

    if (ioctl(queue->fds[0], BLKSECTGET, &bytes) < 0 ||
        ioctl(queue->fds[0], SG_GET_SG_TABLESIZE, &elements) < 0)
        return 0;
    return MIN((size_t)bytes, (size_t)elements * (size_t)getpagesize());
}

static void fill_header(const struct sg_queue *queue, struct sg_slot *slot,
                        const struct command *command, struct sg_io_hdr *header)
{
    size_t length = command->out.length ? command->out.length : command->in_length;
    int direction = command->in_length ? SG_DXFER_FROM_DEV : SG_DXFER_NONE;

    slot->command = *command;
    slot->command.out = (struct buffer){0};
    slot->data = command->out.length ? xmemdup(command->out.bytes, length) : xcalloc(length + 1, 1);
    *header = (struct sg_io_hdr){
        .interface_id = 'S',
        .dxfer_direction = command->out.length ? SG_DXFER_TO_DEV : direction,
        .cmd_len = (uint8_t)command->cdb_length,
        .mx_sb_len = sizeof slot->sense,
        .dxfer_len = (unsigned)length,
        .dxferp = slot->data,
        .cmdp = slot->command.cdb,
        .sbp = slot->sense,
        .timeout = queue->timeout_ms,
        .flags = QUEUE_AT_TAIL,
        .pack_id = (int)(slot - queue->slots),
    };
}

struct sg_slot *sg_queue_start(struct sg_queue *queue, const struct command *command)
{
    size_t index = 0;
    struct sg_io_hdr header;

    while (index < queue->limit && queue->slots[index].busy)
        index++;
    errno = EAGAIN;
    if (index == queue->limit)
        return NULL;

    struct sg_slot *slot = &queue->slots[index];
    fill_header(queue, slot, command, &header);
    if (write(queue->fds[index / SG_MAX_QUEUE], &header, sizeof header) < 0) {
        int error = errno;

        sg_slot_clear(slot);
        errno = error;
        return NULL;
    }
    slot->busy = true;
    return slot;
}

struct sg_slot *sg_queue_collect(struct sg_queue *queue, int fd, struct sg_io_hdr *header)
{
    *header = (struct sg_io_hdr){.interface_id = 'S', .pack_id = -1};
    if (read(fd, header, sizeof *header) < 0)
        return NULL;
    return &queue->slots[(unsigned)header->pack_id % SG_SLOT_COUNT];
}

bool sg_queue_has_ended(const struct sg_queue *queue, const struct sg_slot *slot)
{
    int index = (int)(slot - queue->slots);
    sg_req_info_t table[SG_MAX_QUEUE] = {0};

    if (ioctl(queue->fds[index / SG_MAX_QUEUE], SG_GET_REQUEST_TABLE, table) < 0)
        return true;
    for (size_t i = 0; i < SG_MAX_QUEUE; i++)
        if (table[i].req_state == REQUEST_IS_ACTIVE && table[i].pack_id == index)
            return false;
    return true;
}

void sg_slot_clear(struct sg_slot *slot)
{
    free(slot->data);
    *slot = (struct sg_slot){0};
}

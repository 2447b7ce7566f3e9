/* LSI's SAS 1064 and 1068, through the mptctl module. */
#include "host/sysfs.h"
#include "transport/adapter/mpt-layout.h"
#include "transport/adapter/mpt.h"
#include "util/alloc.h"

#include <errno.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>

enum {
    LEAST_TIMEOUT = 10, /* seconds; the driver has none, and resets the adapter when it runs out */
    BEFORE_FIRST_HANDLE = 0xffff,
    DEVICE_LIMIT = 4096,
    PAGE_LIMIT = 256,
};

static const struct explanation errors[] = {
    {ETIME, "no answer in time, or the adapter was reset meanwhile; either way it has been reset"},
    {EBUSY, "nothing was sent: the adapter is being reset"},
    {EAGAIN, "nothing was sent: the adapter is busy"},
    {EFAULT, "nothing was sent: the adapter is not operational"},
    {ENODEV, "nothing was sent: the adapter has gone"},
    {-1, "the driver failed the request"},
};

/* Asks about the device that follows `handle`: with no `page`, for the length of its page. */
static bool ask_for_device(const struct adapter *adapter, int fd, uint16_t handle, uint16_t *words,
                           uint8_t *page)
{
    uint8_t reply[MPTSAS_REPLY_SIZE] = {0};
    struct mpt_call call = {
        .adapter = adapter->number,
        .timeout_seconds = LEAST_TIMEOUT,
        .reply = reply,
        .reply_size = sizeof reply,
        .data_in = page,
        .data_in_size = page ? (uint32_t)*words * MPT_WORD_SIZE : 0,
        .request_words = MPTSAS_CONFIG_SIZE / MPT_WORD_SIZE,
        .request = {[MPTSAS_CONFIG_ACTION] =
                        page ? MPTSAS_ACTION_READ_PAGE : MPTSAS_ACTION_READ_HEADER,
                    [MPT_REQUEST_MESSAGE] = MPTSAS_MESSAGE_CONFIG,
                    [MPTSAS_CONFIG_EXTENDED_TYPE] = MPTSAS_TYPE_SAS_DEVICE,
                    [MPTSAS_CONFIG_VERSION] = MPTSAS_DEVICE_VERSION,
                    [MPTSAS_CONFIG_TYPE] = MPTSAS_TYPE_EXTENDED},
    };

    sg_put_unaligned_le16(*words, call.request + MPTSAS_CONFIG_WORDS);
    sg_put_unaligned_le32(MPTSAS_ADDRESS_AFTER_HANDLE | handle,
                          call.request + MPTSAS_CONFIG_ADDRESS);
    if (adapter->ioctl(fd, MPTSAS_IOCTL, &call) < 0 ||
        reply[MPT_REPLY_MESSAGE] != MPTSAS_MESSAGE_CONFIG ||
        (sg_get_unaligned_le16(reply + MPT_REPLY_STATUS) & MPI_STATUS_MASK) != MPI_STATUS_SUCCESS)
        return false;
    if (!page)
        *words = sg_get_unaligned_le16(reply + MPTSAS_CONFIG_WORDS);
    return *words * MPT_WORD_SIZE >= MPTSAS_DEVICE_SIZE && *words * MPT_WORD_SIZE <= PAGE_LIMIT;
}

static bool find_target(const struct adapter *adapter, int fd, uint64_t sas_address,
                        uint16_t *target)
{
    uint8_t page[PAGE_LIMIT] = {0};
    uint16_t handle = BEFORE_FIRST_HANDLE;
    uint16_t words = 0;

    if (!ask_for_device(adapter, fd, handle, &words, NULL))
        return false;
    for (int i = 0; i < DEVICE_LIMIT && ask_for_device(adapter, fd, handle, &words, page); i++) {
        if (sg_get_unaligned_le64(page + MPTSAS_DEVICE_SAS_ADDRESS) == sas_address) {
            *target = sg_get_unaligned_le16(page + MPTSAS_DEVICE_TARGET);
            return true;
        }
        handle = sg_get_unaligned_le16(page + MPTSAS_DEVICE_HANDLE);
    }
    return false;
}

/* Linux numbers the targets in the order in which it finds them, and the adapter by a table of its
 * own. So the T of H:C:T:L may be another disk's, and only the SAS address is sure. */
static char *find_handle(const struct adapter *adapter, int fd, uint16_t *handle)
{
    char *port = sysfs_sas_device(adapter->path->sysfs);
    uint64_t address = 0;
    bool known = sysfs_number(port, "sas_address", &address) && address;

    free(port);
    if (!known)
        return xstrdup("sysfs does not show the disk's SAS address");
    if (!find_target(adapter, fd, address, handle))
        return xasprintf("the adapter lists no device with the SAS address %016jx",
                         (uintmax_t)address);
    return NULL;
}

static int exchange(const struct adapter *adapter, int fd, const struct message *message,
                    struct frames *frames, struct reply *reply)
{
    return mpt_exchange(adapter, fd, MPTSAS_IOCTL, MPTSAS_REPLY_SIZE, message, frames, reply);
}

const struct back_end mptsas_back_end = {
    .driver = "mptsas",
    .driver_node = "mptctl",
    .proven_on = "QEMU's model of the adapter",
    .last_type = MPI_TYPE_CLEAR_ACA,
    .naming = TASKS_UNNAMED,
    .least_timeout = LEAST_TIMEOUT,
    .channels = {NULL, "a RAID volume"},
    .errors = errors,
    .find_handle = find_handle,
    .exchange = exchange,
};

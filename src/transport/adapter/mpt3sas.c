/* Broadcom's 9200 to 9500 series. For the oldest of them the driver goes by another name, numbers
 * them apart, and gives them a device node of their own. */
#include "host/sysfs.h"
#include "transport/adapter/mpt-layout.h"
#include "transport/adapter/mpt.h"
#include "util/alloc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

static const struct explanation errors[] = {
    {ENODATA, "no answer in time, so the driver has reset the whole adapter"},
    {EAGAIN, "nothing was sent: the adapter is busy, or is being reset"},
    {EFAULT, "nothing was sent: the adapter is not operational"},
    {EINVAL, "nothing was sent: the disk is being removed, or its handle is invalid"},
    {ENODEV, "nothing was sent: the adapter has gone"},
    {-1, "the driver failed the request"},
};

/* Before Linux 5.4 the driver overwrites the tag. One that is built apart from the kernel, which
 * its taint shows, may be of any age. */
static bool ignores_tags(const struct adapter *adapter)
{
    char *module = xasprintf("%s/sys/module/mpt3sas", adapter->root);
    char *taint = sysfs_text(module, "taint");
    bool is_foreign = taint && strchr(taint, 'O');

    free(taint);
    free(module);
    return is_foreign || adapter->kernel < KERNEL_RELEASE(5, 4);
}

static char *find_handle(const struct adapter *adapter, int fd, uint16_t *handle)
{
    (void)fd;
    return back_end_read_handle(adapter, "sas_device_handle", handle);
}

/* Linux 4.18 keeps the timeout in one byte, so 256 s would reset the adapter at once. 6.1 does not.
 */
static int exchange(const struct adapter *adapter, int fd, const struct message *message,
                    struct frames *frames, struct reply *reply)
{
    struct message bounded = *message;

    if (adapter->kernel < KERNEL_RELEASE(6, 1))
        bounded.timeout_seconds = MIN(message->timeout_seconds, UINT8_MAX);
    return mpt_exchange(adapter, fd, MPT3SAS_IOCTL, MPT3SAS_REPLY_SIZE, &bounded, frames, reply);
}

/* clang-format off */
#define BACK_END(name, node)                                                                       \
    {                                                                                              \
        .driver = (name), .driver_node = (node), .last_type = MPI_TYPE_QUERY_EVENT,                \
        .naming = TASKS_BY_TAG_OR_ALONE, .least_timeout = MPT3SAS_LEAST_TIMEOUT,                   \
        .channels = {NULL, "a RAID volume", "an NVMe device"}, .errors = errors,                   \
        .ignores_tags = ignores_tags, .find_handle = find_handle, .exchange = exchange,            \
    }
/* clang-format on */

const struct back_end mpt2sas_back_end = BACK_END("mpt2sas", "mpt2ctl");
const struct back_end mpt3sas_back_end = BACK_END("mpt3sas", "mpt3ctl");

/* Broadcom's 9600 series, through the driver's bsg node. */
#include "host/sysfs.h"
#include "transport/adapter/back_end.h"
#include "transport/adapter/mpi3mr-layout.h"
#include "util/file.h"

#include <errno.h>
#include <linux/bsg.h>
#include <scsi/sg.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    /* The block layer times the call too, and must leave room for a reset of the adapter. */
    CALL_MARGIN_SECONDS = 600,
    MS_PER_SECOND = 1000,
};

/* VPD page 83h, and each designator in it, begins with a header that ends in its length. */
enum {
    PAGE_LIMIT = 64 * 1024,
    HEADER_SIZE = 4,
    DESIGNATOR_AT_PROTOCOL = 0,
    DESIGNATOR_AT_KIND = 1,
    DESIGNATOR_AT_LENGTH = 3,
    PROTOCOL_SHIFT = 4,
    PROTOCOL_SAS = 6,
    KIND_MASK = 0xbf,
    KIND_PORT_NAA = 0x93, /* PIV is set, the association is the target port, and the type is NAA */
};

static const struct explanation errors[] = {
    {EAGAIN, "the adapter is busy, or has been reset, as it is when no answer comes in time"},
    {EFAULT, "nothing was sent: the adapter is not operational"},
    {EPERM, "nothing was sent: it needs CAP_SYS_RAWIO"},
    {ENODEV, "nothing was sent: the adapter has gone"},
    {-1, "the driver failed the request"},
};

static bool names_sas_port(const char *device)
{
    char *file = xasprintf("%s/vpd_pg83", device);
    struct buffer page = {0};
    bool found = false;

    free(file_read(file, PAGE_LIMIT, &page));
    for (size_t at = HEADER_SIZE; !found && at + HEADER_SIZE <= page.length;) {
        const uint8_t *designator = page.bytes + at;

        at += HEADER_SIZE + designator[DESIGNATOR_AT_LENGTH];
        found = at <= page.length &&
                designator[DESIGNATOR_AT_PROTOCOL] >> PROTOCOL_SHIFT == PROTOCOL_SAS &&
                (designator[DESIGNATOR_AT_KIND] & KIND_MASK) == KIND_PORT_NAA;
    }
    buffer_free(&page);
    free(file);
    return found;
}

/* With firmware that supports multipath, the driver leaves out the SAS transport class, and puts
 * every kind of device on channel 0. It gives an address only to SAS and SATA devices. The firmware
 * may name a SAS port for a SATA device too, so that kind is told by the marks of translation. */
static char *check_protocol(const char *device)
{
    uint64_t address = 0;

    if (!sysfs_number(device, "sas_address", &address) || !address)
        return xstrdup("it has no SAS address, so it is a RAID volume or an NVMe device, for which "
                       "the adapter's firmware would answer");
    if (sysfs_has(device, "vpd_pg89") || sysfs_is(device, "vendor", "ATA"))
        return xstrdup("it is a SATA device, for which the adapter's firmware would answer");
    if (!names_sas_port(device))
        return xstrdup("neither sysfs nor VPD page 83h shows it to be a SAS device");
    return NULL;
}

static char *find_handle(const struct adapter *adapter, int fd, uint16_t *handle)
{
    (void)fd;
    return back_end_read_handle(adapter, "device_handle", handle);
}

/* The flags stay zero: one of them would keep the function off the wire. */
static void fill_request(struct frame *request, const struct message *message)
{
    *request = (struct frame){.length = MPI3MR_REQUEST_SIZE};
    request->bytes[MPI3MR_REQUEST_MESSAGE] = MPI3MR_MESSAGE_TASK_MANAGEMENT;
    sg_put_unaligned_le16(message->handle, request->bytes + MPI3MR_REQUEST_HANDLE);
    sg_put_unaligned_le16(message->task, request->bytes + MPI3MR_REQUEST_TASK);
    request->bytes[MPI3MR_REQUEST_TYPE] = message->type;
    sg_put_unaligned_le16(message->task_queue, request->bytes + MPI3MR_REQUEST_TASK_QUEUE);
    memcpy(request->bytes + MPI3MR_REQUEST_LUN, message->lun, sizeof message->lun);
}

/* A bare status has no response code, even if it tells of success. */
static struct reply read_reply(const uint8_t *bytes)
{
    bool whole = bytes[MPI3MR_REPLY_FORM] == MPI3MR_FORM_WHOLE;
    size_t status = whole ? MPI3MR_REPLY_STATUS : MPI3MR_BARE_STATUS;
    size_t log_info = whole ? MPI3MR_REPLY_LOG_INFO : MPI3MR_BARE_LOG_INFO;

    return (struct reply){
        .given = whole || bytes[MPI3MR_REPLY_FORM] == MPI3MR_FORM_BARE,
        .has_code = whole && bytes[MPI3MR_REPLY_MESSAGE] == MPI3MR_MESSAGE_TASK_MANAGEMENT,
        .status = sg_get_unaligned_le16(bytes + status) & MPI_STATUS_MASK,
        .log_info = sg_get_unaligned_le32(bytes + log_info),
        .code = bytes[MPI3MR_REPLY_CODE],
        .terminated = sg_get_unaligned_le32(bytes + MPI3MR_REPLY_TERMINATED),
        .information = sg_get_unaligned_le24(bytes + MPI3MR_REPLY_INFORMATION),
    };
}

static int exchange(const struct adapter *adapter, int fd, const struct message *message,
                    struct frames *frames, struct reply *reply)
{
    struct mpi3mr_call call = {
        .kind = MPI3MR_CALL_PASS_THROUGH,
        .adapter = (uint8_t)adapter->number,
        .timeout_seconds = (uint16_t)MIN(message->timeout_seconds, UINT16_MAX),
        .buffer_count = 2,
        .buffers = {{.kind = MPI3MR_BUFFER_REPLY, .size = MPI3MR_REPLY_SIZE},
                    {.kind = MPI3MR_BUFFER_REQUEST, .size = MPI3MR_REQUEST_SIZE}},
    };
    struct sg_io_v4 header = {
        .guard = 'Q',
        .protocol = BSG_PROTOCOL_SCSI,
        .subprotocol = BSG_SUB_PROTOCOL_SCSI_TRANSPORT,
        .request_len = sizeof call,
        .request = (uintptr_t)&call,
        .dout_xfer_len = MPI3MR_REQUEST_SIZE,
        .dout_xferp = (uintptr_t)frames->request.bytes,
        .din_xfer_len = MPI3MR_REPLY_SIZE,
        .din_xferp = (uintptr_t)frames->reply.bytes,
        .timeout = (call.timeout_seconds + CALL_MARGIN_SECONDS) * MS_PER_SECOND,
    };

    fill_request(&frames->request, message);
    frames->reply = (struct frame){0};
    if (adapter->ioctl(fd, SG_IO, &header) < 0)
        return errno;
    frames->reply.length = MPI3MR_REPLY_SIZE;
    *reply = read_reply(frames->reply.bytes);
    return 0;
}

const struct back_end mpi3mr_back_end = {
    .driver = "mpi3mr",
    .driver_node = "bsg/mpi3mrctl",
    .node_is_numbered = true,
    .last_type = MPI_TYPE_NEXUS_RESET,
    .naming = TASKS_BY_TAG,
    .least_timeout = MPI3MR_LEAST_TIMEOUT,
    .channels = {NULL, "a RAID volume, an NVMe device, or a disk that the adapter manages"},
    .errors = errors,
    .check_protocol = check_protocol,
    .find_handle = find_handle,
    .exchange = exchange,
};

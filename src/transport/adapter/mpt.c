#include "transport/adapter/mpt.h"

#include "transport/adapter/mpt-layout.h"

#include <errno.h>
#include <scsi/sg_unaligned.h>
#include <string.h>

enum {
    UNTOUCHED = 0xff, /* fills the reply beforehand, as zeros would read as FUNCTION COMPLETE */
};

/* The flags stay zero: one of them would keep the function off the wire. */
static void fill_request(uint8_t *request, const struct message *message)
{
    sg_put_unaligned_le16(message->handle, request + MPT_REQUEST_HANDLE);
    request[MPT_REQUEST_MESSAGE] = MPT_MESSAGE_TASK_MANAGEMENT;
    request[MPT_REQUEST_TYPE] = message->type;
    memcpy(request + MPT_REQUEST_LUN, message->lun, sizeof message->lun);
    sg_put_unaligned_le16(message->task, request + MPT3SAS_REQUEST_TASK);
}

static bool is_untouched(const uint8_t *reply, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (reply[i] != UNTOUCHED)
            return false;
    return true;
}

/* mpt3sas hands over zeros if the adapter sent no reply, or for what a short one lacks. */
static bool answers(const uint8_t *reply, const uint8_t *request)
{
    return reply[MPT_REPLY_WORDS] * MPT_WORD_SIZE >= MPT_REPLY_TERMINATED + MPT_WORD_SIZE &&
           reply[MPT_REPLY_MESSAGE] == request[MPT_REQUEST_MESSAGE] &&
           reply[MPT_REPLY_TYPE] == request[MPT_REQUEST_TYPE] &&
           sg_get_unaligned_le16(reply + MPT_REPLY_HANDLE) ==
               sg_get_unaligned_le16(request + MPT_REQUEST_HANDLE);
}

static uint32_t read_information(const uint8_t *reply, size_t size)
{
    bool is_there =
        size >= MPT3SAS_REPLY_SIZE && reply[MPT_REPLY_WORDS] * MPT_WORD_SIZE >= MPT3SAS_REPLY_SIZE;

    return is_there ? sg_get_unaligned_le24(reply + MPT3SAS_REPLY_INFORMATION) : 0;
}

int mpt_exchange(const struct adapter *adapter, int fd, unsigned long request, size_t reply_size,
                 const struct message *message, struct frames *frames, struct reply *reply)
{
    uint8_t *bytes = frames->reply.bytes;
    struct mpt_call call = {
        .adapter = adapter->number,
        .timeout_seconds = message->timeout_seconds,
        .reply = bytes,
        .reply_size = (uint32_t)reply_size,
        .request_words = MPT_REQUEST_SIZE / MPT_WORD_SIZE,
    };

    fill_request(call.request, message);
    memcpy(frames->request.bytes, call.request, sizeof call.request);
    frames->request.length = sizeof call.request;
    memset(bytes, UNTOUCHED, reply_size);
    if (adapter->ioctl(fd, request, &call) < 0)
        return errno;
    /* The ioctl succeeds even if a reset of the adapter cuts it short, or keeps it from starting.
     */
    if (is_untouched(bytes, reply_size))
        return 0;
    frames->reply.length = reply_size;
    *reply = (struct reply){
        .given = true,
        .has_code = answers(bytes, frames->request.bytes),
        .status = sg_get_unaligned_le16(bytes + MPT_REPLY_STATUS) & MPI_STATUS_MASK,
        .log_info = sg_get_unaligned_le32(bytes + MPT_REPLY_LOG_INFO),
        .code = bytes[MPT_REPLY_CODE],
        .terminated = sg_get_unaligned_le32(bytes + MPT_REPLY_TERMINATED),
        .information = read_information(bytes, reply_size),
    };
    return 0;
}

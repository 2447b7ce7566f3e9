#include "sim/iscsi/send_queue.h"

#include "util/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/socket.h>

/* Neither size divides a header or a block. The pause keeps the receiver from joining pieces. */
enum {
    HEADER_PIECE = 19,
    DATA_PIECE = 1021,
    PIECE_PAUSE_US = 50,
    PDUS_AT_ONCE = 64,
};

struct queued_pdu {
    struct queued_pdu *next;
    struct buffer bytes;
    size_t sent;
    int64_t due;
};

void send_queue_add(struct send_queue *send_queue, bool digest, const struct pdu *pdu)
{
    struct queued_pdu *entry = xcalloc(1, sizeof *entry);

    pdu_append(&entry->bytes, digest, pdu);
    entry->due = clock_now() + send_queue->delay;
    send_queue->backlog += entry->bytes.length;
    if (send_queue->first)
        send_queue->last->next = entry;
    else
        send_queue->first = entry;
    send_queue->last = entry;
}

static void drop_first(struct send_queue *send_queue)
{
    struct queued_pdu *entry = send_queue->first;

    send_queue->first = entry->next;
    send_queue->backlog -= entry->bytes.length;
    buffer_free(&entry->bytes);
    free(entry);
}

/* Lists the bytes that are due, and returns the number of parts. */
static size_t gather(const struct send_queue *send_queue, struct iovec parts[PDUS_AT_ONCE])
{
    int64_t now = clock_now();
    size_t count = 0;

    for (const struct queued_pdu *entry = send_queue->first;
         entry && entry->due <= now && count < PDUS_AT_ONCE; entry = entry->next) {
        size_t length = entry->bytes.length - entry->sent;
        size_t piece = entry->sent < PDU_HEADER_SIZE ? HEADER_PIECE : DATA_PIECE;

        parts[count++] = (struct iovec){entry->bytes.bytes + entry->sent,
                                        send_queue->splits ? MIN(length, piece) : length};
        if (send_queue->splits)
            break;
    }
    return count;
}

static void note_sent(struct send_queue *send_queue, size_t length)
{
    while (length && send_queue->first) {
        struct queued_pdu *entry = send_queue->first;
        size_t step = MIN(length, entry->bytes.length - entry->sent);

        length -= step;
        entry->sent += step;
        if (entry->sent == entry->bytes.length)
            drop_first(send_queue);
        else if (send_queue->splits)
            entry->due = clock_now() + PIECE_PAUSE_US;
    }
}

bool send_queue_flush(struct send_queue *send_queue, int fd)
{
    struct iovec parts[PDUS_AT_ONCE];
    struct msghdr message = {.msg_iov = parts};

    while ((message.msg_iovlen = gather(send_queue, parts))) {
        ssize_t sent = sendmsg(fd, &message, MSG_DONTWAIT | MSG_NOSIGNAL);

        if (sent < 0)
            return errno == EAGAIN || errno == EINTR;
        note_sent(send_queue, (size_t)sent);
    }
    return true;
}

int64_t send_queue_due(const struct send_queue *send_queue)
{
    return send_queue->first ? send_queue->first->due : INT64_MAX;
}

void send_queue_clear(struct send_queue *send_queue)
{
    while (send_queue->first)
        drop_first(send_queue);
}

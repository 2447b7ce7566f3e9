/* Tells the disk's answer to a function from whatever the adapter or its driver says instead. */
#ifndef TRANSPORT_ADAPTER_ANSWER_H
#define TRANSPORT_ADAPTER_ANSWER_H

#include "scsi/codes.h"
#include "scsi/sense.h"
#include "transport/adapter/back_end.h"
#include "util/alloc.h"

/* It holds no pointer, and so can pass through a pipe. */
struct answer {
    bool from_disk;
    bool needs_task;   /* but only if the command that it names is still outstanding */
    bool may_be_local; /* but the adapter's firmware could have given it too */
    bool missed_task;  /* the adapter did not have that command, or it could not be named */
    enum response response;
    struct sense sense; /* what QUERY ASYNCHRONOUS EVENT has found, and has left pending */
    char note[200];     /* what the adapter or the driver said, if it is not the disk's answer */
    struct frames frames;
};

/* Notes why there is no answer from the disk. */
void answer_deny(struct answer *answer, const char *format, ...) PRINTF_LIKE(2);
/* `error` is that of the exchange. */
void answer_read(struct answer *answer, const struct back_end *back_end, enum mpi_type type,
                 int error, const struct reply *reply);

#endif

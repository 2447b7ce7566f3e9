/* What passes between a program and Linux's mpi3mr driver: the request of SG_IO on its bsg node,
 * and the adapter's little-endian messages, which go as its data. tests/adapter-layout.test holds
 * this against the driver's headers. */
#ifndef TRANSPORT_ADAPTER_MPI3MR_LAYOUT_H
#define TRANSPORT_ADAPTER_MPI3MR_LAYOUT_H

#include <stdint.h>

enum mpi3mr_request_offset {
    MPI3MR_REQUEST_MESSAGE = 0x03,
    MPI3MR_REQUEST_HANDLE = 0x0a,
    MPI3MR_REQUEST_TASK = 0x0c,
    MPI3MR_REQUEST_TYPE = 0x0e,
    MPI3MR_REQUEST_TASK_QUEUE = 0x10,
    MPI3MR_REQUEST_LUN = 0x18,
    MPI3MR_REQUEST_SIZE = 0x20,
};

/* The driver puts a word before the reply, which tells whether it is whole or a mere status. */
enum mpi3mr_reply_offset {
    MPI3MR_REPLY_FORM = 0x00,
    MPI3MR_REPLY_BODY = 0x04,
    MPI3MR_BARE_STATUS = MPI3MR_REPLY_BODY + 0x00,
    MPI3MR_BARE_LOG_INFO = MPI3MR_REPLY_BODY + 0x04,
    MPI3MR_REPLY_MESSAGE = MPI3MR_REPLY_BODY + 0x03,
    MPI3MR_REPLY_STATUS = MPI3MR_REPLY_BODY + 0x0a,
    MPI3MR_REPLY_LOG_INFO = MPI3MR_REPLY_BODY + 0x0c,
    MPI3MR_REPLY_TERMINATED = MPI3MR_REPLY_BODY + 0x10,
    MPI3MR_REPLY_CODE = MPI3MR_REPLY_BODY + 0x14,
    MPI3MR_REPLY_INFORMATION = MPI3MR_REPLY_BODY + 0x15,
    MPI3MR_REPLY_SIZE = MPI3MR_REPLY_BODY + 0x1c,
};

enum {
    MPI3MR_FORM_BARE = 1,
    MPI3MR_FORM_WHOLE = 2,
    MPI3MR_MESSAGE_TASK_MANAGEMENT = 0x21,
    MPI3MR_CALL_PASS_THROUGH = 2,
    MPI3MR_BUFFER_REPLY = 0x05,
    MPI3MR_BUFFER_REQUEST = 0xfe,
    MPI3MR_LEAST_TIMEOUT = 60, /* seconds; the driver raises a shorter one to this */
};

struct mpi3mr_buffer {
    uint8_t kind;
    uint8_t unused[3];
    uint32_t size;
};

struct mpi3mr_call {
    uint8_t kind;
    uint8_t unused_header[7];
    uint8_t adapter;
    uint8_t unused_byte;
    uint16_t timeout_seconds;
    uint32_t unused_word;
    uint8_t buffer_count;
    uint8_t unused_list[7];
    struct mpi3mr_buffer buffers[2];
};

#endif

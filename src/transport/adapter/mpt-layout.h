/* What passes between a program and Linux's mptsas or mpt3sas driver: the ioctl's argument, and in
 * it the adapter's little-endian messages. The two agree, but where a name says otherwise.
 * tests/adapter-layout.test holds this against the headers of both. */
#ifndef TRANSPORT_ADAPTER_MPT_LAYOUT_H
#define TRANSPORT_ADAPTER_MPT_LAYOUT_H

#include <stddef.h>
#include <stdint.h>
#include <sys/ioctl.h>

enum mpt_request_offset {
    MPT_REQUEST_HANDLE = 0x00, /* for mptsas, the target's number and then its bus */
    MPT_REQUEST_MESSAGE = 0x03,
    MPT_REQUEST_TYPE = 0x05,
    MPT_REQUEST_LUN = 0x0c,
    MPT3SAS_REQUEST_TASK = 0x30,
    MPT_REQUEST_SIZE = 0x34,
};

enum mpt_reply_offset {
    MPT_REPLY_HANDLE = 0x00,
    MPT_REPLY_WORDS = 0x02,
    MPT_REPLY_MESSAGE = 0x03,
    MPT_REPLY_CODE = 0x04,
    MPT_REPLY_TYPE = 0x05,
    MPT_REPLY_STATUS = 0x0e,
    MPT_REPLY_LOG_INFO = 0x10,
    MPT_REPLY_TERMINATED = 0x14,
    MPT3SAS_REPLY_INFORMATION = 0x19,
    MPTSAS_REPLY_SIZE = 0x18,
    MPT3SAS_REPLY_SIZE = 0x1c,
};

enum {
    MPT_WORD_SIZE = 4,
    MPT_MESSAGE_TASK_MANAGEMENT = 0x01,
    MPTSAS_MESSAGE_CONFIG = 0x04,
    MPT3SAS_LEAST_TIMEOUT = 10, /* seconds; the driver raises a shorter one to this */
};

/* The request for a page of mptsas's configuration. Its reply has the length at the same place. */
enum mptsas_config_offset {
    MPTSAS_CONFIG_ACTION = 0x00,
    MPTSAS_CONFIG_WORDS = 0x04,
    MPTSAS_CONFIG_EXTENDED_TYPE = 0x06,
    MPTSAS_CONFIG_VERSION = 0x14,
    MPTSAS_CONFIG_TYPE = 0x17,
    MPTSAS_CONFIG_ADDRESS = 0x18,
    MPTSAS_CONFIG_SIZE = 0x1c, /* the driver adds the rest */
};

enum {
    MPTSAS_ACTION_READ_HEADER = 0x00,
    MPTSAS_ACTION_READ_PAGE = 0x01,
    MPTSAS_TYPE_EXTENDED = 0x0f,
    MPTSAS_TYPE_SAS_DEVICE = 0x12,
    MPTSAS_DEVICE_VERSION = 0x05,
    MPTSAS_ADDRESS_AFTER_HANDLE = 0x00000000,
};

/* SAS Device Page 0. */
enum mptsas_device_offset {
    MPTSAS_DEVICE_SAS_ADDRESS = 0x0c,
    MPTSAS_DEVICE_HANDLE = 0x18,
    MPTSAS_DEVICE_TARGET = 0x1a, /* and then its bus */
    MPTSAS_DEVICE_SIZE = 0x24,
};

struct mpt_call {
    uint32_t adapter;
    uint32_t unused_header[2];
    uint32_t timeout_seconds;
    void *reply;
    void *data_in;
    void *unused_buffers[2];
    uint32_t reply_size;
    uint32_t data_in_size;
    uint32_t unused_sizes[2];
    uint32_t request_words;
    uint8_t request[MPT_REQUEST_SIZE];
};

/* The size in the number takes in only the first word of the request. */
#define MPT_IOCTL(letter)                                                                          \
    _IOC(_IOC_READ | _IOC_WRITE, letter, 20, offsetof(struct mpt_call, request) + MPT_WORD_SIZE)
#define MPTSAS_IOCTL MPT_IOCTL('m')
#define MPT3SAS_IOCTL MPT_IOCTL('L')

#endif

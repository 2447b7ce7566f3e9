/* What differs between the drivers' pass-throughs: where they are, and how they spell a message. */
#ifndef TRANSPORT_ADAPTER_BACK_END_H
#define TRANSPORT_ADAPTER_BACK_END_H

#include "host/local.h"
#include "transport/adapter/mpi.h"

#include <stdbool.h>

#define KERNEL_RELEASE(major, minor) ((major) << 16 | (minor))

enum {
    FRAME_LIMIT = 64,
    CHANNEL_LIMIT = 3,
};

/* One disk, as its adapter's driver knows it. */
struct adapter {
    const struct back_end *back_end;
    const struct local_path *path;
    const char *root;  /* "", or a tree that stands for / */
    char *driver_node; /* the driver's node */
    unsigned number;   /* among the driver's adapters */
    bool shows_tags;
    bool ignores_tags; /* the driver may put the first command that it finds in place of the tag */
    unsigned kernel;   /* its KERNEL_RELEASE(), or 0 if that is not known */
    int (*ioctl)(int fd, unsigned long request, void *argument); /* tests put a stand-in here */
};

struct message {
    enum mpi_type type;
    uint16_t handle;
    uint8_t lun[MPI_LUN_SIZE];
    uint16_t task; /* the adapter's numbers for a command and for its queue, or 0 */
    uint16_t task_queue;
    unsigned timeout_seconds;
};

struct frame {
    uint8_t bytes[FRAME_LIMIT];
    size_t length;
};

/* The bytes that went to the driver, and those that came back. */
struct frames {
    struct frame request;
    struct frame reply;
};

struct reply {
    bool given;    /* the driver has handed over anything at all */
    bool has_code; /* it is a whole reply, to this request */
    enum mpi_status status;
    uint32_t log_info;
    enum mpi_code code;
    uint32_t terminated;  /* how many commands the adapter has ended */
    uint32_t information; /* the three bytes of additional response information, or 0 */
};

/* A list of these ends with number -1, and the text for any other. */
struct explanation {
    int number;
    const char *text;
};

enum task_naming {
    TASKS_UNNAMED,
    TASKS_BY_TAG,
    TASKS_BY_TAG_OR_ALONE, /* given no tag, the driver takes the first command that it finds */
};

struct back_end {
    const char *driver;
    const char *driver_node; /* below /dev */
    bool node_is_numbered;
    const char *proven_on; /* what it has run on in place of hardware, or NULL */
    enum mpi_type last_type;
    enum task_naming naming;
    unsigned least_timeout;
    const char *channels[CHANNEL_LIMIT]; /* what a device on each is, unless it is a plain disk */
    const struct explanation *errors;
    /* NULL, or what takes the place of the SAS transport class where a device has none. Returns
     * NULL for a SAS device, or a message that the caller frees. */
    char *(*check_protocol)(const char *device);
    /* NULL for a driver that always passes on the tag that it is given. */
    bool (*ignores_tags)(const struct adapter *adapter);
    /* Returns NULL, or a message that the caller frees. `fd` is the driver's node. */
    char *(*find_handle)(const struct adapter *adapter, int fd, uint16_t *handle);
    /* Blocks. Returns 0, or the errno. */
    int (*exchange)(const struct adapter *adapter, int fd, const struct message *message,
                    struct frames *frames, struct reply *reply);
};

extern const struct back_end mptsas_back_end;
extern const struct back_end mpt2sas_back_end;
extern const struct back_end mpt3sas_back_end;
extern const struct back_end mpi3mr_back_end;

/* For a driver that shows the handle as the SCSI device's attribute `name`. */
char *back_end_read_handle(const struct adapter *adapter, const char *name, uint16_t *handle);

#endif

/* What a transport is to the rest of the program: a name, its abilities, and the operations on a
 * path. Each fills in one `struct transport`, and transports.c lists them. Functions that return
 * `char *` give NULL, or a message that the caller frees. */
#ifndef TRANSPORT_TRANSPORT_H
#define TRANSPORT_TRANSPORT_H

#include "sim/sim.h"
#include "transport/link.h"
#include "util/strings.h"

#include <signal.h>
#include <stdlib.h>

/* What a transport can do and see, beyond sending commands and reading their statuses. One that
 * claims none is safe: scenarios are skipped, and the judge assumes nothing. */
enum ability {
    CAN_PARK = 1 << 0,
    CAN_SET_ATTRIBUTES = 1 << 1,
    CAN_END_SESSIONS = 1 << 2, /* else a host owns the nexus, and only its link can be taken down */
    CAN_ADDRESS_OTHER_LUNS = 1 << 3,
    CAN_SEE_BUSY = 1 << 4,
    CAN_SEE_OWN_ABORTS = 1 << 5, /* else the host ends the issuer's commands by itself */
    CAN_PING_UNSEEN = 1 << 6,    /* else a ping is a command, which an abort may take */
    CAN_NAME_ANY_TASK = 1 << 7,  /* else only a command that is still in flight */
    CAN_KEEP_ORDER = 1 << 8,     /* of the answers on one link, as RFC 7143 11.5.1 has it */
    CAN_SHARE_PATH = 1 << 9,     /* one path gives every nexus; else each needs its own */
    CAN_SEND_ONCE = 1 << 10,     /* else a host may send a command again by itself */
    CAN_CAPTURE = 1 << 11,       /* its traffic, for --pcap */
    CAN_WATCH_PORT = 1 << 12,    /* the path's host shows the disk's link, and may switch it */
    CAN_SEE_WINDOW = 1 << 13,    /* the places that are left in the iSCSI command window */
};

/* The login that has first got in by a path. Each later one is the same. */
struct known_login {
    bool is_known;
    unsigned concessions; /* see iscsi/offer.h */
    char *caveat;         /* says which and why, or is NULL if there are none */
};

struct path {
    const struct transport *transport;
    char *url;                /* may hold secrets; for a local path, its sg node */
    char *name;               /* as the user gave it, less the secrets */
    char *address;            /* the same, however the user logs in */
    const char *access_state; /* by ALUA, or NULL */
    bool left_out;            /* the unit cannot be used through it */
    struct known_login login;
    struct host *host; /* for the sg transport; the device owns it */
    size_t number_on_host;
};

/* How other hosts are reached. */
struct remote_shell {
    const char *command; /* or NULL for ssh */
    int64_t timeout;
    const volatile sig_atomic_t *interrupted; /* may be NULL */
};

struct device {
    struct path *paths;
    size_t path_count;
    struct remote_shell shell;
    struct sg_disk *disk; /* for the sg transport, or NULL */
    bool missing;         /* the last argument was sound, but names nothing that can be used */
    uint32_t isid;        /* in place of the common one, or 0 */
    bool paths_checked;   /* each has been asked whether it must be left out */
    bool simulated;
    struct sim_child sim;
};

struct link_request {
    int nexus;
    const char *initiator;
    int port_number;
    int64_t timeout;
    bool use_adapter;
    struct strings login_keys; /* these two make up the offer of an iSCSI login */
    unsigned concessions;
};

/* Where a path leads, as far as that is known before anything is sent. Each text is owned. */
struct destination {
    char *target; /* the iSCSI name, or a host's H:C:T; NULL if it is not known */
    char *disk;   /* the LUN, or the identity of a local disk */
    char *host;   /* of an iSCSI target; NULL for a host's own disks */
    long port;
};

typedef void destination_taker(void *context, struct destination destination);
typedef void detail_taker(void *context, const char *key, const char *text);

struct transport {
    const char *name;      /* in reports. The paths of one unit must agree in it. */
    const char *form;      /* how a path is written, for messages */
    const char *starts[4]; /* how a path may begin; NULL after the last */
    unsigned abilities;
    bool has_one_path;

    /* Whether the argument is well formed. It looks at no device, and quotes no word. May be NULL.
     */
    char *(*check)(const char *argument);
    /* Adds the paths that the argument stands for, with transport_add_path(). */
    char *(*add_paths)(struct device *device, const char *argument);
    /* Hands over each destination of an argument. NULL if no other unit can share one. The finder
     * keeps the connections that this takes, and gains no path. */
    void (*find_destinations)(struct device *finder, const char *argument, destination_taker *take,
                              void *context);
    /* Refuses a unit that another tmfcheck has, or without `force` one that is in use, and keeps
     * others off it. If it is NULL, the unit is locked by its destinations. */
    char *(*secure)(struct device *device, bool force);

    /* Enables the links that an ended run has left down on the argument's host, and adds a line
     * about each to `news`. May be NULL. */
    char *(*restore_links)(struct device *device, const char *argument, int64_t limit,
                           struct strings *news);

    /* The rest take the index of a path. */
    struct link *(*open_link)(const struct device *device, size_t path,
                              const struct link_request *request);
    /* How the command of an event can name the unit just now, with no secret. The caller frees. */
    char *(*locate)(const struct device *device, size_t path);
    /* Hands over what a vendor would ask about the path, for the report. May be NULL. */
    void (*describe)(const struct device *device, size_t path, detail_taker *take, void *context);
};

static inline void transport_add_path(struct device *device, struct path path)
{
    device->paths = array_grow(device->paths, device->path_count, sizeof *device->paths);
    device->paths[device->path_count++] = path;
}

static inline void destination_free(struct destination *destination)
{
    free(destination->target);
    free(destination->disk);
    free(destination->host);
}

#endif

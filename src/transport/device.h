/* The DEVICE and PATH arguments: the ways to reach one logical unit. */
#ifndef TRANSPORT_DEVICE_H
#define TRANSPORT_DEVICE_H

#include "transport/sg/host.h"
#include "transport/transport.h"

enum {
    ISID_PORT_BITS = 5,
};

/* Checks an argument and adds it, starting a private simulator for "sim:". Returns NULL, or a
 * message that the caller frees. */
char *device_add_path(struct device *device, const char *argument);
void device_free(struct device *device);
/* As in struct transport. It comes before device_add_path(), since a disk has no node while its
 * link is down. */
char *device_restore_links(struct device *device, const char *argument, int64_t limit,
                           struct strings *news);

/* Refuses a unit that another tmfcheck has, or without `force` one that is in use, and keeps
 * others off it. Returns NULL, or a message that the caller frees. */
char *device_secure(struct device *device, bool force);

const char *device_transport_name(const struct device *device);
/* Whether each of its paths has all these abilities. */
bool device_can(const struct device *device, unsigned abilities);
/* Those that its paths can give. */
unsigned device_nexuses(const struct device *device);
/* Starts to open a link. The nexuses take the paths in turn. */
struct link *device_open_link(const struct device *device, const struct link_request *request);
/* These pass over the paths that are left out. */
size_t device_usable_paths(const struct device *device);
size_t device_path_index(const struct device *device, int nexus);
const struct path *device_path(const struct device *device, int nexus);
struct known_login *device_known_login(const struct device *device, int nexus);
/* As in struct transport, for the path of a nexus. */
char *device_locate(const struct device *device, int nexus);
void device_describe(const struct device *device, int nexus, detail_taker *take, void *context);

/* These two need CAN_WATCH_PORT. They are host_ask() and host_look(), for the path of a nexus. */
char *device_ask_host(const struct device *device, int nexus, struct host_call call,
                      struct host_reply *reply);
struct path_state device_look(const struct device *device, int nexus);
/* Why the other host that has the path cannot be reached any more, or NULL. */
const char *device_host_failure(const struct device *device, int nexus);

/* Puts the device's name before `cause`, which it frees. NULL stays NULL. */
char *device_blame(const struct device *device, char *cause);

#endif

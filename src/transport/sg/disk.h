/* The hosts and the paths of one disk that is reached through sg. Functions that return `char *`
 * give NULL, or a message that the caller frees. */
#ifndef TRANSPORT_SG_DISK_H
#define TRANSPORT_SG_DISK_H

#include "transport/sg/host.h"
#include "transport/transport.h"

struct sg_disk {
    struct host **hosts;
    size_t host_count;
    struct host_path known[NEXUS_A2]; /* each path of the device, as it was added */
    unsigned link_resets;             /* see struct sg_audit */
};

/* The device's host of this name, or NULL. */
struct host *sg_disk_find_host(const struct device *device, const char *name);
/* The device takes over the host, which is returned. */
struct host *sg_disk_add_host(struct device *device, struct host *host);
struct host *sg_disk_this_host(struct device *device);
void sg_disk_free(struct sg_disk *disk);

/* These are the operations of struct transport, for a `node` of one of the device's hosts. */
char *sg_disk_add_paths(struct device *device, const struct transport *transport, struct host *host,
                        const char *node);
void sg_disk_find_destinations(struct host *host, const char *node, destination_taker *take,
                               void *context);
char *sg_disk_restore_links(struct host *host, int64_t limit, struct strings *news);
char *sg_disk_secure(struct device *device, bool force);
char *sg_disk_locate(const struct device *device, size_t path);
void sg_disk_describe(const struct device *device, size_t path, detail_taker *take, void *context);

#endif

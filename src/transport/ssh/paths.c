#include "transport/ssh/paths.h"

#include "transport/sg/disk.h"
#include "transport/sg/sg.h"
#include "transport/ssh/address.h"
#include "transport/ssh/client.h"

#include <string.h>

struct host *ssh_host_of(struct device *device, const char *name)
{
    struct host *host = sg_disk_find_host(device, name);

    return host ? host : sg_disk_add_host(device, client_connect(name, &device->shell));
}

static char *check(const char *argument)
{
    struct ssh_address address;
    char *error = ssh_address_parse(argument, &address);

    if (!error && strlen(address.node) < 2)
        error = xasprintf("the disk is missing; give %s", ssh_transport.form);
    free(address.host);
    return error;
}

/* NULL if the argument is not well formed. */
static struct host *reach(struct device *device, const char *argument, const char **node)
{
    struct ssh_address address;

    free(ssh_address_parse(argument, &address));

    struct host *host =
        address.host && strlen(address.node) > 1 ? ssh_host_of(device, address.host) : NULL;

    *node = address.node;
    free(address.host);
    return host;
}

static char *add_paths(struct device *device, const char *argument)
{
    const char *node = NULL;
    struct host *host = reach(device, argument, &node);

    return host ? sg_disk_add_paths(device, &ssh_transport, host, node) : check(argument);
}

static void find_destinations(struct device *finder, const char *argument, destination_taker *take,
                              void *context)
{
    const char *node = NULL;
    struct host *host = reach(finder, argument, &node);

    if (host)
        sg_disk_find_destinations(host, node, take, context);
}

/* What is wrong with the argument or the connection is for add_paths() to say. */
static char *restore_links(struct device *device, const char *argument, int64_t limit,
                           struct strings *news)
{
    const char *node = NULL;
    struct host *host = reach(device, argument, &node);

    return host && !host->failure ? sg_disk_restore_links(host, limit, news) : NULL;
}

const struct transport ssh_transport = {
    .name = "sg",
    .form = SSH_SCHEME "[USER@]HOST/dev/sgN",
    .starts = {SSH_SCHEME},
    .abilities = CAN_WATCH_PORT,
    .check = check,
    .add_paths = add_paths,
    .find_destinations = find_destinations,
    .secure = sg_disk_secure,
    .restore_links = restore_links,
    .open_link = sg_open,
    .locate = sg_disk_locate,
    .describe = sg_disk_describe,
};

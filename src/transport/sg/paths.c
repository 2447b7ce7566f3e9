#include "transport/sg/paths.h"

#include "transport/sg/disk.h"
#include "transport/sg/sg.h"

static char *add_paths(struct device *device, const char *node)
{
    return sg_disk_add_paths(device, &sg_transport, sg_disk_this_host(device), node);
}

static void find_destinations(struct device *finder, const char *node, destination_taker *take,
                              void *context)
{
    sg_disk_find_destinations(sg_disk_this_host(finder), node, take, context);
}

static char *restore_links(struct device *device, const char *node, int64_t limit,
                           struct strings *news)
{
    (void)node;
    return sg_disk_restore_links(sg_disk_this_host(device), limit, news);
}

const struct transport sg_transport = {
    .name = "sg",
    .form = "/dev/sgN",
    .starts = {"/", "./", "../"},
    .abilities = CAN_WATCH_PORT,
    .add_paths = add_paths,
    .find_destinations = find_destinations,
    .secure = sg_disk_secure,
    .restore_links = restore_links,
    .open_link = sg_open,
    .locate = sg_disk_locate,
    .describe = sg_disk_describe,
};

#include "transport/sg/paths.h"

#include "host/follow.h"
#include "host/sysfs.h"
#include "transport/sg/sg.h"

#include <stdlib.h>
#include <string.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A multipath device gives several paths. */
static char *add_paths(struct device *device, const char *argument)
{
    struct local_disk *local = &device->local;
    char *error = local_add(local, "", argument);

    if (!error)
        error = local_check_paths(local);
    if (!error && local->count > NEXUS_A2)
        error = xasprintf("a unit takes %d paths at most; name their sg nodes", NEXUS_A2);
    while (!error && device->path_count < local->count) {
        const char *node = local->paths[device->path_count].node;

        follow_begin(&local->paths[device->path_count]);
        transport_add_path(device, (struct path){.transport = &sg_transport,
                                                 .url = xstrdup(node),
                                                 .name = xstrdup(node),
                                                 .address = local_identity(local)});
    }
    device->missing = error;
    return error;
}

/* A node that cannot be used costs only its own result, later. */
static void find_destinations(const char *node, destination_taker *take, void *context)
{
    struct local_disk disk = {0};

    free(local_add(&disk, "", node));
    if (!disk.count)
        take(context, (struct destination){.disk = xstrdup(node)});
    for (size_t i = 0; i < disk.count; i++) {
        const char *address = disk.paths[i].address;
        const char *colon = strrchr(address, ':');

        take(context, (struct destination){
                          .target = xasprintf("%.*s", colon ? (int)(colon - address) : 0, address),
                          .disk = local_identity(&disk)});
    }
    local_free(&disk);
}

static char *secure(struct device *device, bool force)
{
    char *error = local_lock(&device->local, "");

    if (!error && !force)
        error = local_check_unused(&device->local, "");
    if (!error) {
        error = local_claim(&device->local, "");
        if (force) {
            free(error);
            error = NULL;
        }
    }
    return error;
}

static struct link *open_link(const struct device *device, size_t path,
                              const struct link_request *request)
{
    return sg_open(&device->local.paths[path], request->timeout, request->use_adapter);
}

/* The disk may have come back under another node than it was named by. */
static char *locate(const struct device *device, size_t path)
{
    return xstrdup(device->local.paths[path].node);
}

/* Each driver has its own name for an attribute. */
static void describe_attribute(detail_taker *take, void *context, const char *key,
                               const char *folder, const char *const *names)
{
    char *text = NULL;

    for (; folder && *names && !text; names++)
        text = sysfs_text(folder, *names);
    if (text)
        take(context, key, text);
    free(text);
}

static void describe(const struct device *device, size_t index, detail_taker *take, void *context)
{
    const struct local_path *path = &device->local.paths[index];
    char *host = local_host(path);
    char *driver = local_driver(path);
    char *module = xasprintf("/sys/module/%s", driver);

    take(context, "address", path->address);
    take(context, "driver", driver);
    describe_attribute(take, context, "driver_version", module, NAMES("version"));
    describe_attribute(take, context, "adapter", host,
                       NAMES("board_name", "model_name", "modelname", "model"));
    describe_attribute(take, context, "adapter_firmware", host,
                       NAMES("version_fw", "fw_version", "fwrev", "firmware_version"));
    free(module);
    free(driver);
    free(host);
}

const struct transport sg_transport = {
    .name = "sg",
    .form = "/dev/sgN",
    .starts = {"/", "./", "../"},
    .abilities = CAN_WATCH_PORT,
    .add_paths = add_paths,
    .find_destinations = find_destinations,
    .secure = secure,
    .open_link = open_link,
    .locate = locate,
    .describe = describe,
};

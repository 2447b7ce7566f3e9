#include "transport/sg/disk.h"

#include "transport/sg/this_host.h"

#include <string.h>

struct host *sg_disk_find_host(const struct device *device, const char *name)
{
    for (size_t i = 0; device->disk && i < device->disk->host_count; i++)
        if (strcmp(device->disk->hosts[i]->name, name) == 0)
            return device->disk->hosts[i];
    return NULL;
}

struct host *sg_disk_add_host(struct device *device, struct host *host)
{
    if (!device->disk)
        device->disk = xcalloc(1, sizeof *device->disk);

    struct sg_disk *disk = device->disk;
    disk->hosts = array_grow(disk->hosts, disk->host_count, sizeof(struct host *));
    return disk->hosts[disk->host_count++] = host;
}

struct host *sg_disk_this_host(struct device *device)
{
    struct host *host = sg_disk_find_host(device, "");

    return host ? host : sg_disk_add_host(device, this_host_new(""));
}

void sg_disk_free(struct sg_disk *disk)
{
    if (!disk)
        return;
    for (size_t i = 0; i < disk->host_count; i++)
        disk->hosts[i]->ops->free(disk->hosts[i]);
    for (size_t i = 0; i < COUNT_OF(disk->known); i++)
        host_path_free(&disk->known[i]);
    free(disk->hosts);
    free(disk);
}

/* The wwid, or failing that where the disk is. The caller frees. */
static char *identity_of(const struct host *host, const struct host_path *path)
{
    return path->wwid ? xstrdup(path->wwid) : host_path_name(host, path->folder);
}

/* H:C:T, with the kernel that has given those numbers. The caller frees. */
static char *target_of(const struct host *host, const struct host_path *path)
{
    const char *colon = strrchr(path->address, ':');

    return xasprintf("%s %.*s", path->kernel ? path->kernel : host->name,
                     colon ? (int)(colon - path->address) : 0, path->address);
}

/* Two names may lead to one machine, and one of them may be this one. */
static bool share_kernel(const struct device *device, size_t one, size_t other)
{
    const struct host_path *known = device->disk->known;

    return device->paths[one].host == device->paths[other].host ||
           (known[one].kernel && known[other].kernel &&
            strcmp(known[one].kernel, known[other].kernel) == 0);
}

static char *check_same_disk(const struct device *device, size_t first, size_t other)
{
    const char *wwid = device->disk->known[first].wwid;
    const char *other_wwid = device->disk->known[other].wwid;

    if (!wwid || !other_wwid)
        return xasprintf("%s has no wwid to show that the paths lead to one disk; give one path",
                         device->paths[wwid ? other : first].name);
    if (strcmp(wwid, other_wwid) != 0)
        return xasprintf("%s (%s) and %s (%s) are different disks; give the paths of one",
                         device->paths[first].name, wwid, device->paths[other].name, other_wwid);
    return NULL;
}

/* Two LUNs of one target port, seen from one adapter, share their I_T nexus. */
static char *check_pair(const struct device *device, size_t first, size_t other)
{
    const struct host_path *known = device->disk->known;
    bool is_one_device = share_kernel(device, first, other) &&
                         strcmp(known[first].address, known[other].address) == 0;
    char *error = is_one_device ? NULL : check_same_disk(device, first, other);
    char *target = target_of(device->paths[first].host, &known[first]);
    char *other_target = target_of(device->paths[other].host, &known[other]);

    if (!error && strcmp(target, other_target) == 0)
        error = xasprintf("two names lead to one nexus, that of %s at %s; give each path once",
                          device->paths[first].name, known[first].address);
    free(other_target);
    free(target);
    return error;
}

/* Takes over what `found` holds. */
static char *add_path(struct device *device, const struct transport *transport, struct host *host,
                      struct host_path *found)
{
    size_t index = device->path_count;
    size_t number = 0;
    char *error = NULL;

    if (index == NEXUS_A2)
        return xasprintf("a unit takes %d paths at most; name their sg nodes", NEXUS_A2);
    for (size_t i = 0; i < index; i++)
        number += device->paths[i].host == host;
    transport_add_path(device, (struct path){.transport = transport,
                                             .url = host_path_name(host, found->node),
                                             .name = host_path_name(host, found->node),
                                             .address = identity_of(host, found),
                                             .host = host,
                                             .number_on_host = number});
    device->disk->known[index] = *found;
    *found = (struct host_path){0};
    for (size_t earlier = 0; !error && earlier < index; earlier++)
        error = check_pair(device, earlier, index);
    return error;
}

/* A multipath device gives several paths. */
char *sg_disk_add_paths(struct device *device, const struct transport *transport, struct host *host,
                        const char *node)
{
    struct host_reply reply = {0};
    char *error = host_ask(host, (struct host_call){.kind = HOST_ADD, .argument = node}, &reply);

    if (!error && !reply.path_count)
        error = xstrdup("its host names no path for it");
    for (size_t i = 0; !error && i < reply.path_count; i++)
        error = add_path(device, transport, host, &reply.paths[i]);
    host_reply_free(&reply);
    device->missing = error;
    return error;
}

/* A node that cannot be used costs only its own result, later. */
void sg_disk_find_destinations(struct host *host, const char *node, destination_taker *take,
                               void *context)
{
    struct host_reply reply = {0};

    free(host_ask(host, (struct host_call){.kind = HOST_FIND, .argument = node}, &reply));
    if (!reply.path_count)
        take(context, (struct destination){.disk = host_path_name(host, node)});
    for (size_t i = 0; i < reply.path_count; i++)
        take(context, (struct destination){.target = target_of(host, &reply.paths[i]),
                                           .disk = identity_of(host, &reply.paths[0])});
    host_reply_free(&reply);
}

/* Puts the name of another host before `text`, which it frees. NULL stays NULL. */
static char *say_where(const struct host *host, char *text)
{
    if (!text || !*host->name || host->failure)
        return text;

    char *message = xasprintf("on %s, %s", host->name, text);
    free(text);
    return message;
}

char *sg_disk_restore_links(struct host *host, int64_t limit, struct strings *news)
{
    struct host_reply reply = {0};
    char *error =
        host_ask(host, (struct host_call){.kind = HOST_RESTORE_LINKS, .duration = limit}, &reply);

    for (size_t i = 0; i < reply.texts.count; i++)
        strings_add(news, say_where(host, xstrdup(reply.texts.items[i])));
    host_reply_free(&reply);
    return say_where(host, error);
}

/* A host takes all the paths that its kernel has to the disk, and so would shut out another name
 * for the same machine. */
char *sg_disk_secure(struct device *device, bool force)
{
    char *error = NULL;

    for (size_t i = 0; !error && i < device->path_count; i++) {
        struct host *host = device->paths[i].host;
        size_t first = 0;

        while (!share_kernel(device, first, i))
            first++;
        if (first == i)
            error = say_where(
                host, host_ask(host, (struct host_call){.kind = HOST_SECURE, .flag = force}, NULL));
    }
    return error;
}

char *sg_disk_locate(const struct device *device, size_t path)
{
    struct path_state state =
        host_look(device->paths[path].host, device->paths[path].number_on_host);
    char *node = xstrdup(device->paths[path].host->failure ? device->paths[path].name : state.node);

    path_state_free(&state);
    return node;
}

void sg_disk_describe(const struct device *device, size_t path, detail_taker *take, void *context)
{
    struct host_call call = {.kind = HOST_DESCRIBE, .path = device->paths[path].number_on_host};
    struct host_reply reply = {0};

    free(host_ask(device->paths[path].host, call, &reply));
    for (size_t i = 0; i + 1 < reply.texts.count; i += 2)
        take(context, reply.texts.items[i], reply.texts.items[i + 1]);
    host_reply_free(&reply);
}

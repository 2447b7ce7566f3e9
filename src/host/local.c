/* From the names that users give to a disk's paths, and the facts about each. */
#include "host/local.h"

#include "host/access.h"
#include "host/sysfs.h"
#include "util/alloc.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SEE_SCAN "\"tmfcheck scan\" lists the local disks"

/* Returns 0, or the errno. */
static int try_access(const char *root, const char *node, int mode)
{
    char *file = xasprintf("%s%s", root, node);
    int error = faccessat(AT_FDCWD, file, mode, AT_EACCESS) == 0 ? 0 : errno;

    free(file);
    return error;
}

/* In a container, /dev/sg3 may be missing, or may be another device than the kernel's sg3. */
static bool node_opens(const char *root, const char *node, const char *folder)
{
    char *found = sysfs_of_node(root, node);
    bool same = found && strcmp(found, folder) == 0;

    free(found);
    return same;
}

static char *add_generic(struct local_disk *disk, const char *root, const char *device,
                         const char *generic, const char *argument)
{
    char *usual = sysfs_node(generic);
    const char *node = node_opens(root, usual, generic) ? usual : argument;
    int error = try_access(root, node, R_OK | W_OK);
    char *message = NULL;

    if (!node_opens(root, node, generic)) {
        message = xasprintf("its sg node, %s, is missing or is another device; create it", usual);
    } else if (error) {
        message = access_complaint(root, node, "read and write", error);
    } else {
        disk->paths = array_grow(disk->paths, disk->count, sizeof *disk->paths);
        disk->paths[disk->count++] = (struct local_path){
            .node = xstrdup(node), .sysfs = xstrdup(device), .address = xstrdup(basename(device))};
    }
    free(usual);
    return message;
}

/* `folder` is that of a block or character device. */
static char *add_path(struct local_disk *disk, const char *root, const char *folder,
                      const char *argument)
{
    char *device = sysfs_follow(folder, "device");
    char *generic = device ? sysfs_first(device, "scsi_generic") : NULL;
    char *message = NULL;

    if (!device || !sysfs_has(device, "scsi_device") || !strchr(basename(device), ':'))
        message = xstrdup("not a SCSI device; " SEE_SCAN);
    else if (!generic)
        message = xstrdup("the disk has no sg node; load the sg module with \"modprobe sg\"");
    else
        message = add_generic(disk, root, device, generic, argument);
    free(generic);
    free(device);
    return message;
}

static int compare_addresses(const void *one, const void *other)
{
    return strverscmp(((const struct local_path *)one)->address,
                      ((const struct local_path *)other)->address);
}

/* The order decides which path is initiator A. It goes by address, as in a scan, because the
 * kernel gives out sdX names as its probes happen to run. */
static char *add_multipath(struct local_disk *disk, const char *root, const char *map,
                           const char *argument)
{
    struct names slaves = sysfs_list(map, "slaves");
    size_t first = disk->count;
    char *message =
        slaves.count ? NULL : xstrdup("the multipath device has no paths; see \"multipath -ll\"");

    for (size_t i = 0; !message && i < slaves.count; i++)
        message = add_path(disk, root, slaves.items[i], argument);
    if (!message)
        qsort(disk->paths + first, disk->count - first, sizeof *disk->paths, compare_addresses);
    names_free(&slaves);
    return message;
}

/* Takes over `whole`, which may be NULL. */
static char *refuse_partition(char *whole)
{
    char *node = whole ? sysfs_node(whole) : xstrdup("not a part of it");
    char *message = xasprintf("this is a partition; give the whole disk, %s", node);

    free(node);
    free(whole);
    return message;
}

static char *add_folder(struct local_disk *disk, const char *root, const char *folder,
                        const char *argument)
{
    switch (sysfs_block_kind(folder)) {
    case BLOCK_MULTIPATH:
        return add_multipath(disk, root, folder, argument);
    case BLOCK_MULTIPATH_PARTITION:
        return refuse_partition(sysfs_first(folder, "slaves"));
    case BLOCK_MAPPED:
        return xstrdup("this is an LVM or other device-mapper volume, not a SCSI disk; " SEE_SCAN);
    default:
        return sysfs_has(folder, "partition") ? refuse_partition(sysfs_follow(folder, ".."))
                                              : add_path(disk, root, folder, argument);
    }
}

char *local_add(struct local_disk *disk, const char *root, const char *argument)
{
    int error = try_access(root, argument, F_OK);

    if (error)
        return xasprintf("%s; " SEE_SCAN, error == ENOENT ? "no such file" : strerror(error));
    if (!sysfs_has(root, "sys/class"))
        return xstrdup("sysfs is missing, so the disk cannot be identified; mount it on /sys");

    char *folder = sysfs_of_node(root, argument);
    char *message =
        folder ? add_folder(disk, root, folder, argument) : xstrdup("not a SCSI device; " SEE_SCAN);

    free(folder);
    return message;
}

struct names local_all_paths(const struct local_disk *disk, const char *root)
{
    struct names devices = sysfs_scsi_devices(root);
    struct names wwids = {0};
    struct names paths = {0};

    for (size_t i = 0; i < disk->count; i++) {
        names_add(&paths, xstrdup(disk->paths[i].sysfs));
        names_add(&wwids, sysfs_text(disk->paths[i].sysfs, "wwid"));
    }
    for (size_t i = 0; i < devices.count; i++) {
        char *wwid = sysfs_text(devices.items[i], "wwid");

        if (names_have(&wwids, wwid))
            names_add(&paths, xstrdup(devices.items[i]));
        free(wwid);
    }
    names_free(&wwids);
    names_free(&devices);
    return paths;
}

char *local_device_handler(const struct local_path *path)
{
    return sysfs_is(path->sysfs, "dh_state", "detached") ? NULL
                                                         : sysfs_text(path->sysfs, "dh_state");
}

bool local_is_running(const struct local_path *path)
{
    return !sysfs_is(path->sysfs, "state", "blocked") &&
           !sysfs_is(path->sysfs, "state", "transport-offline");
}

struct local_address local_address(const struct local_path *path)
{
    struct local_address address = {0};
    uint64_t *const parts[] = {&address.host, &address.channel, &address.target, &address.lun};
    char *rest = path->address;

    for (size_t i = 0; i < COUNT_OF(parts) && *rest; i++)
        *parts[i] = strtoull(rest + (i > 0), &rest, 10);
    return address;
}

/* Ports and expanders may lie between the host and the device. */
char *local_host(const struct local_path *path)
{
    char *host = sysfs_above(path->sysfs, "host[0-9]*");

    return host ? host : xstrdup(path->sysfs);
}

/* Some drivers, such as qla2xxx, give their hosts no name. */
static char *driver_of_host(const char *host)
{
    char *own = sysfs_first(host, "scsi_host");
    char *name = own ? sysfs_text(own, "proc_name") : NULL;
    char *bound = sysfs_follow(host, "../driver");

    /* The host of an NPIV port lies below that of its adapter. */
    if (!bound)
        bound = sysfs_follow(host, "../../../driver");
    if (!name || strcmp(name, "(null)") == 0) {
        free(name);
        name = xstrdup(bound ? basename(bound) : "an unknown driver");
    }
    free(bound);
    free(own);
    return name;
}

char *local_driver(const struct local_path *path)
{
    char *host = local_host(path);
    char *driver = driver_of_host(host);

    free(host);
    return driver;
}

void local_free(struct local_disk *disk)
{
    for (size_t i = 0; i < disk->count; i++) {
        free(disk->paths[i].node);
        free(disk->paths[i].sysfs);
        free(disk->paths[i].address);
        free(disk->paths[i].route);
        local_claims_close(&disk->paths[i].claims);
    }
    local_claims_close(&disk->claims);
    free(disk->paths);
    *disk = (struct local_disk){0};
}

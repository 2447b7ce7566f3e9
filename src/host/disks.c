#include "host/disks.h"

#include "host/sysfs.h"
#include "host/usage.h"
#include "util/file.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

enum {
    VPD_HEADER_SIZE = 4,
    VPD_LIMIT = 4096,
    SECTOR_SIZE = 512, /* sysfs counts in these, whatever the disk's blocks are */
};

static char *read_serial(const char *device)
{
    char *file = xasprintf("%s/vpd_pg80", device);
    struct buffer page = {0};
    char *serial = NULL;

    free(file_read(file, VPD_LIMIT, &page));
    if (page.length > VPD_HEADER_SIZE)
        serial = word_from_device(page.bytes + VPD_HEADER_SIZE, page.length - VPD_HEADER_SIZE);
    buffer_free(&page);
    free(file);
    return serial;
}

static uint64_t read_size(const char *device)
{
    char *block = sysfs_first(device, "block");
    uint64_t sectors = 0;
    bool known = sysfs_number(block, "size", &sectors);

    free(block);
    return known ? sectors * SECTOR_SIZE : 0;
}

/* Peripheral device type 14h. */
static bool is_zoned(const char *device)
{
    return sysfs_is(device, "type", "20");
}

static void add_path(struct disk_entry *disk, const char *device)
{
    char *generic = sysfs_first(device, "scsi_generic");
    char *block = sysfs_first(device, "block");
    char *state = sysfs_text(device, "state");
    char *place =
        xasprintf("%s%s%s", block ? basename(block) : "", block ? " at " : "", basename(device));

    if (is_zoned(device)) {
        strings_add(&disk->places,
                    xasprintf("%s is host-managed zoned, and cannot be tested", place));
    } else if (state && strcmp(state, "running") != 0) {
        strings_add(&disk->places, xasprintf("%s is %s", place, state));
    } else if (!generic) {
        strings_add(&disk->places, xasprintf("%s has no sg node (modprobe sg)", place));
    } else {
        strings_add(&disk->places, xstrdup(place));
        strings_add(&disk->nodes, sysfs_node(generic));
    }
    free(place);
    free(state);
    free(block);
    free(generic);
}

static void add_disk(struct disk_list *list, const struct names *paths, const char *root)
{
    struct disk_entry *disk = disk_list_add(list);
    const char *device = paths->items[0];

    *disk = (struct disk_entry){.wwid = sysfs_text(device, "wwid"),
                                .vendor = sysfs_text(device, "vendor"),
                                .product = sysfs_text(device, "model"),
                                .revision = sysfs_text(device, "rev"),
                                .serial = read_serial(device),
                                .bytes = read_size(device),
                                .use = usage_find(paths, root).fact};
    for (size_t i = 0; i < paths->count; i++)
        add_path(disk, paths->items[i]);
}

/* The device `first`, and each later one with its wwid, which are then marked as taken. */
static struct names take_paths(const struct names *devices, char *const *wwids, size_t first,
                               bool *taken)
{
    struct names paths = {0};

    for (size_t i = first; i < devices->count; i++) {
        if (i == first || (wwids[first] && wwids[i] && strcmp(wwids[first], wwids[i]) == 0)) {
            names_add(&paths, xstrdup(devices->items[i]));
            taken[i] = true;
        }
    }
    return paths;
}

char *disk_list_read(struct disk_list *list, const char *root)
{
    if (!sysfs_has(root, "sys/class"))
        return xstrdup("sysfs is missing, so no disk can be found; mount it on /sys");

    struct names devices = sysfs_scsi_devices(root);
    char **wwids = xcalloc(devices.count + 1, sizeof *wwids);
    bool *taken = xcalloc(devices.count + 1, sizeof *taken);

    for (size_t i = 0; i < devices.count; i++) {
        taken[i] = !sysfs_is(devices.items[i], "type", "0") && !is_zoned(devices.items[i]);
        wwids[i] = taken[i] ? NULL : sysfs_text(devices.items[i], "wwid");
    }
    for (size_t i = 0; i < devices.count; i++) {
        if (!taken[i]) {
            struct names paths = take_paths(&devices, wwids, i, taken);

            add_disk(list, &paths, root);
            names_free(&paths);
        }
        free(wwids[i]);
    }
    free(taken);
    free(wwids);
    names_free(&devices);
    return NULL;
}

struct disk_entry *disk_list_add(struct disk_list *list)
{
    list->entries = array_grow(list->entries, list->count, sizeof *list->entries);
    return &list->entries[list->count++];
}

void disk_list_free(struct disk_list *list)
{
    for (struct disk_entry *disk = list->entries; list->count; list->count--, disk++) {
        free(disk->wwid);
        free(disk->vendor);
        free(disk->product);
        free(disk->revision);
        free(disk->serial);
        strings_free(&disk->nodes);
        strings_free(&disk->places);
        free(disk->use);
    }
    free(list->entries);
    list->entries = NULL;
}

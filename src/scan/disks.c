#include "scan/disks.h"

#include <stdlib.h>
#include <string.h>

enum {
    SIZE_STEP = 1000,
};

static void note_size(struct listing_line *line, uint64_t bytes)
{
    static const char prefixes[] = "kMGTPE";
    double size = (double)bytes / SIZE_STEP;
    const char *prefix = prefixes;

    for (; size + 0.5 >= SIZE_STEP && prefix[1]; prefix++)
        size /= SIZE_STEP;
    if (bytes)
        listing_note(line, "%.3g %cB", size, *prefix);
}

static void add_disk(struct listing *listing, const struct host *host,
                     const struct disk_entry *disk)
{
    struct listing_line *line = listing_unit(listing, disk->wwid);
    const char *on = *host->name ? " on " : "";

    if (!line->comment.length) {
        listing_describe(line, disk->vendor, disk->product, disk->revision, disk->serial);
        note_size(line, disk->bytes);
    }
    for (size_t i = 0; i < disk->places.count; i++)
        listing_note(line, "%s%s%s", disk->places.items[i], on, host->name);
    for (size_t i = 0; i < disk->nodes.count; i++) {
        char *path = host_path_name(host, disk->nodes.items[i]);

        listing_add_path(line, path);
        free(path);
    }
    if (disk->use) {
        listing_note(line, "in use%s%s: %s", on, host->name, disk->use);
        line->withheld = true;
    }
}

static bool has_node(const struct disk_entry *disk, const char *node)
{
    for (size_t i = 0; i < disk->nodes.count; i++)
        if (strcmp(disk->nodes.items[i], node) == 0)
            return true;
    return false;
}

char *disks_list(struct listing *listing, struct host *host, const char *node)
{
    struct host_reply found = {0};
    struct host_reply all = {0};
    char *error =
        node ? host_ask(host, (struct host_call){.kind = HOST_FIND, .argument = node}, &found)
             : NULL;

    if (!error)
        error = host_ask(host, (struct host_call){.kind = HOST_LIST}, &all);
    for (size_t i = 0; !error && i < all.disks.count; i++)
        if (!node || (found.path_count && has_node(&all.disks.entries[i], found.paths[0].node)))
            add_disk(listing, host, &all.disks.entries[i]);
    host_reply_free(&found);
    host_reply_free(&all);
    return error;
}

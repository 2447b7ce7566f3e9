/* The SCSI disks of this machine. It reads only what the kernel has stored in /sys and /proc: no
 * device is opened, so no unit attention is taken and no permission is needed. */
#ifndef HOST_DISKS_H
#define HOST_DISKS_H

#include "util/strings.h"

#include <stdint.h>

/* Each text is safe to print, or NULL if it is not known. */
struct disk_entry {
    char *wwid;
    char *vendor, *product, *revision, *serial;
    uint64_t bytes;
    struct strings nodes;  /* of the paths that can be used */
    struct strings places; /* where each path is, and what keeps one from being used */
    char *use;             /* by whom */
};

/* Start from {0}, and end with disk_list_free(). */
struct disk_list {
    struct disk_entry *entries;
    size_t count;
};

/* `root` is "", or a tree that stands for /. Returns NULL, or a message that the caller frees. */
char *disk_list_read(struct disk_list *list, const char *root);
struct disk_entry *disk_list_add(struct disk_list *list);
void disk_list_free(struct disk_list *list);

#endif

/* A SCSI disk of this machine: its paths, and the checks that keep a run off a disk in use.
 *
 * Start from {0}, and end with local_free(). `root` goes before /dev, /proc and /sys: it is "",
 * except in tests. The functions up to local_take_again() return NULL, or a message that the caller
 * frees. */
#ifndef HOST_LOCAL_H
#define HOST_LOCAL_H

#include "host/sysfs.h"

/* Descriptors that keep others off a device for as long as they stay open. */
struct local_claims {
    int *fds;
    size_t count;
};

struct local_path {
    char *node;    /* /dev/sg3 */
    char *sysfs;   /* the SCSI device's real folder */
    char *address; /* H:C:T:L */
    char *route;   /* these two are for follow.h */
    uint64_t instance;
    struct local_claims claims; /* on its own nodes */
    bool locked;
    bool claimed;
    bool let_go; /* it has given up those two, and its node may be another disk's by now */
};

struct local_disk {
    struct local_path *paths;
    size_t count;
    struct local_claims claims; /* on other nodes that lead to it */
};

struct local_address {
    uint64_t host, channel, target, lun;
};

/* Takes /dev/sgN, /dev/sdX, a multipath device, which adds all its paths, or a link to one. */
char *local_add(struct local_disk *disk, const char *root, const char *argument);
/* Refuses a disk that is mounted, swap, held or open, on any of its paths, named or not. */
char *local_check_unused(const struct local_disk *disk, const char *root);
/* Keeps mounts and udev off the disk, and finds the uses that sysfs does not show. */
char *local_claim(struct local_disk *disk, const char *root);
/* Refuses a second tmfcheck on the disk, by any path and from any user. */
char *local_lock(struct local_disk *disk, const char *root);
/* Locks and claims a path's new nodes, as far as its old ones were. */
char *local_take_again(struct local_path *path, const char *root);
/* Closes the nodes of a device that has gone, so that their names are free when it comes back. */
void local_let_go(struct local_path *path);
void local_claims_close(struct local_claims *claims);

/* The disk's own paths, and after them each other SCSI device that has the wwid of one. */
struct names local_all_paths(const struct local_disk *disk, const char *root);
/* Such as "alua", or NULL if none is attached. The caller frees. */
char *local_device_handler(const struct local_path *path);
/* False while the kernel holds back its commands, or turns them away, for want of a link. */
bool local_is_running(const struct local_path *path);
struct local_address local_address(const struct local_path *path);
/* The folder of the path's SCSI host. The caller frees. */
char *local_host(const struct local_path *path);
/* The host adapter's driver, such as "mpt3sas". The caller frees. */
char *local_driver(const struct local_path *path);

void local_free(struct local_disk *disk);

#endif

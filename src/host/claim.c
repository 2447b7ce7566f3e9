/* Keeps others off a disk for as long as its descriptors stay open. */
#include "host/access.h"
#include "host/local.h"
#include "host/sysfs.h"
#include "util/alloc.h"
#include "util/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* udev holds a shared lock on a disk while it probes it. */
#define UDEV_LOCK_LIMIT (2 * SECOND)
#define LOCK_INTERVAL (20 * MILLISECOND)

struct claimant {
    struct local_disk *disk;
    const char *root;
    struct local_path *named; /* the path in hand, if the user gave it; then its nodes must open */
    struct local_claims *claims; /* takes the next descriptor */
    struct names seen;           /* several paths lead to one multipath map */
};

/* Returns a descriptor that is kept, or -1 with errno. It is read-only, because udev probes a disk
 * anew when a writer closes it. */
static int open_kept(struct claimant *claimant, const char *node, int flags)
{
    struct local_claims *claims = claimant->claims;
    char *file = xasprintf("%s%s", claimant->root, node);
    int fd = open(file, O_RDONLY | O_NONBLOCK | O_CLOEXEC | flags);
    int error = errno;

    if (fd >= 0) {
        claims->fds = array_grow(claims->fds, claims->count, sizeof *claims->fds);
        claims->fds[claims->count++] = fd;
    }
    free(file);
    errno = error;
    return fd;
}

static bool is_locked_by_other(int fd, int64_t limit)
{
    int64_t deadline = clock_now() + limit;

    while (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK) {
        if (clock_now() >= deadline)
            return true;
        clock_poll(NULL, 0, clock_now() + LOCK_INTERVAL);
    }
    return false;
}

static char *claim_node(struct claimant *claimant, const char *block, int flags)
{
    /* Unlike its link in /dev/mapper, the kernel's name for a map does not depend on udev. */
    char *node = xasprintf("/dev/%s", basename(block));
    char *name = sysfs_node(block);
    int fd = open_kept(claimant, node, flags);
    char *message = NULL;

    if (fd < 0 && errno == EBUSY)
        message = xasprintf("%s is held by the kernel or another program, perhaps as a mount in a "
                            "container; release it, or pass --force",
                            name);
    else if (fd < 0 && claimant->named)
        message = access_complaint(claimant->root, node, "read", errno);
    else if (fd >= 0 && is_locked_by_other(fd, UDEV_LOCK_LIMIT))
        message = xasprintf("%s is locked by another program; end that, or pass --force", name);
    free(name);
    free(node);
    return message;
}

/* A map holds its paths exclusively, and the maps of its partitions hold it in turn. So O_EXCL can
 * succeed only at the top of that stack, and there it covers all below. */
static char *claim_block(struct claimant *claimant, const char *block)
{
    struct names holders = sysfs_list(block, "holders");
    int flags = O_EXCL;

    for (size_t i = 0; i < holders.count; i++) {
        enum block_kind kind = sysfs_block_kind(holders.items[i]);

        if (kind == BLOCK_MULTIPATH || kind == BLOCK_MULTIPATH_PARTITION) {
            names_add(&claimant->seen, xstrdup(holders.items[i]));
            flags = 0;
        }
    }
    names_free(&holders);
    return claim_node(claimant, block, flags);
}

static char *claim_path(struct claimant *claimant, const char *device)
{
    struct names *seen = &claimant->seen;

    if (!names_add(seen, sysfs_first(device, "block")))
        return NULL;

    size_t next = seen->count;
    char *message = claim_block(claimant, seen->items[next - 1]);

    if (claimant->named)
        claimant->named->claimed = !message;
    claimant->claims = &claimant->disk->claims;
    for (; !message && next < seen->count; next++)
        message = claim_block(claimant, seen->items[next]);
    return message;
}

static struct local_path *find_named(const struct local_disk *disk, const char *device)
{
    for (size_t i = 0; i < disk->count; i++)
        if (strcmp(disk->paths[i].sysfs, device) == 0)
            return &disk->paths[i];
    return NULL;
}

static char *lock_path(struct claimant *claimant, const char *device)
{
    char *generic = sysfs_first(device, "scsi_generic");

    if (!generic)
        return NULL;

    char *node = claimant->named ? xstrdup(claimant->named->node) : sysfs_node(generic);
    int fd = open_kept(claimant, node, 0);
    char *message = NULL;

    if (fd < 0 && claimant->named)
        message = access_complaint(claimant->root, node, "read and write", errno);
    else if (fd >= 0 && is_locked_by_other(fd, 0))
        message = xasprintf("another tmfcheck is using this disk, and has locked %s; wait for it "
                            "to end",
                            node);
    else if (claimant->named)
        claimant->named->locked = true;
    free(node);
    free(generic);
    return message;
}

static char *take_each_path(struct local_disk *disk, const char *root,
                            char *(*take)(struct claimant *, const char *device))
{
    struct claimant claimant = {.disk = disk, .root = root};
    struct names paths = local_all_paths(disk, root);
    char *message = NULL;

    for (size_t i = 0; !message && i < paths.count; i++) {
        claimant.named = find_named(disk, paths.items[i]);
        claimant.claims = claimant.named ? &claimant.named->claims : &disk->claims;
        message = take(&claimant, paths.items[i]);
    }
    names_free(&claimant.seen);
    names_free(&paths);
    return message;
}

char *local_claim(struct local_disk *disk, const char *root)
{
    return take_each_path(disk, root, claim_path);
}

char *local_lock(struct local_disk *disk, const char *root)
{
    return take_each_path(disk, root, lock_path);
}

/* The maps above it have stayed, and so have the claims on them. */
char *local_take_again(struct local_path *path, const char *root)
{
    struct claimant claimant = {.root = root, .named = path, .claims = &path->claims};
    char *block = sysfs_first(path->sysfs, "block");
    char *message = path->locked ? lock_path(&claimant, path->sysfs) : NULL;

    if (!message && path->claimed)
        message = block ? claim_block(&claimant, block)
                        : xstrdup("the device has come back, but has no block device");
    path->let_go = false;
    if (message)
        local_let_go(path);
    names_free(&claimant.seen);
    free(block);
    return message;
}

void local_let_go(struct local_path *path)
{
    local_claims_close(&path->claims);
    path->let_go = true;
}

void local_claims_close(struct local_claims *claims)
{
    while (claims->count)
        close(claims->fds[--claims->count]);
    free(claims->fds);
    claims->fds = NULL;
}

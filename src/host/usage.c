#include "host/usage.h"

#include "host/local.h"
#include "util/alloc.h"
#include "util/words.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MOUNTINFO_NUMBER = 2,
    MOUNTINFO_POINT = 4,
};

/* They open every disk, and store nothing on it. */
static const char *const bystanders[] = {"multipathd", "systemd-udevd", "udevd", "(udev-worker)"};

static bool is_multipath(const char *block)
{
    enum block_kind kind = sysfs_block_kind(block);

    return kind == BLOCK_MULTIPATH || kind == BLOCK_MULTIPATH_PARTITION;
}

static bool is_partition(const char *folder)
{
    return sysfs_has(folder, "partition");
}

/* Adds the entries of folder/name that are `wanted`, or with NULL all of them. */
static void add_entries(struct names *views, const char *folder, const char *name,
                        bool (*wanted)(const char *))
{
    struct names entries = sysfs_list(folder, name);

    for (size_t i = 0; i < entries.count; i++)
        if (!wanted || wanted(entries.items[i]))
            names_add(views, xstrdup(entries.items[i]));
    names_free(&entries);
}

/* Each device that is the disk or a part of it: sg, bsg, sd, multipath, and their partitions. */
static struct names find_views(const struct names *paths)
{
    struct names views = {0};

    for (size_t i = 0; i < paths->count; i++) {
        add_entries(&views, paths->items[i], "block", NULL);
        add_entries(&views, paths->items[i], "scsi_generic", NULL);
        add_entries(&views, paths->items[i], "bsg", NULL);
    }
    for (size_t i = 0; i < views.count; i++) {
        add_entries(&views, views.items[i], ".", is_partition);
        add_entries(&views, views.items[i], "holders", is_multipath);
    }
    return views;
}

/* The view that the file `name` opens, or NULL. Nothing outside /dev is looked up, because a dead
 * network mount would hang. */
static char *view_named(const struct names *views, const char *root, const char *name)
{
    char *folder = name && fnmatch("/dev/*", name, 0) == 0 ? sysfs_of_node(root, name) : NULL;

    if (names_have(views, folder))
        return folder;
    free(folder);
    return NULL;
}

static char *view_numbered(const struct names *views, const char *root, const char *number)
{
    char *entry = xasprintf("sys/dev/block/%s", number);
    char *folder = sysfs_follow(root, entry);

    free(entry);
    if (names_have(views, folder))
        return folder;
    free(folder);
    return NULL;
}

/* Takes over `view` and `state`. */
static struct usage usage_of(char *view, char *state, const char *remedy)
{
    char *node = sysfs_node(view);
    char *printable = word_from_device(state, strlen(state));
    struct usage usage = {xasprintf("%s is %s", node, printable), remedy};

    free(printable);
    free(node);
    free(state);
    free(view);
    return usage;
}

static struct usage check_mount(const struct names *views, const char *root, char *line)
{
    char *fields[MOUNTINFO_POINT + 1] = {0};
    char *tail = strstr(line, " - ");

    if (!tail)
        return (struct usage){0};
    *tail = '\0';
    tail += strlen(" - ");
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        fields[i] = strsep(&line, " ");
    if (!fields[MOUNTINFO_POINT])
        return (struct usage){0};

    char *view = view_numbered(views, root, fields[MOUNTINFO_NUMBER]);

    /* btrfs gives a number of its own making. The source follows the type. */
    strsep(&tail, " ");
    if (!view)
        view = view_named(views, root, strsep(&tail, " "));
    return view ? usage_of(view, xasprintf("mounted on %s", fields[MOUNTINFO_POINT]), "unmount it")
                : (struct usage){0};
}

static struct usage check_swap(const struct names *views, const char *root, char *line)
{
    char *view = view_named(views, root, strsep(&line, " \t"));

    return view ? usage_of(view, xstrdup("swap space"), "run swapoff on it") : (struct usage){0};
}

static struct usage check_lines(const struct names *views, const char *root, const char *name,
                                struct usage (*check)(const struct names *, const char *, char *))
{
    char *file = xasprintf("%s%s", root, name);
    FILE *stream = fopen(file, "re");
    struct usage usage = {0};
    char *line = NULL;
    size_t size = 0;

    while (stream && !usage.fact && getline(&line, &size, stream) > 0)
        usage = check(views, root, line);
    if (stream)
        fclose(stream);
    free(line);
    free(file);
    return usage;
}

static struct usage find_mount(const struct names *views, const char *root)
{
    return check_lines(views, root, "/proc/self/mountinfo", check_mount);
}

static struct usage find_swap(const struct names *views, const char *root)
{
    return check_lines(views, root, "/proc/swaps", check_swap);
}

static struct usage held_by(const char *view, const char *holder)
{
    static const struct {
        const char *pattern; /* of the device-mapper uuid, or else of the kernel's name */
        const char *kind;
        const char *remedy;
    } kinds[] = {
        {"LVM-*", "the LVM volume ", "deactivate that with vgchange -an"},
        {"CRYPT-*", "the dm-crypt volume ", "close that with cryptsetup"},
        {"md*", "the md array ", "stop that with mdadm --stop"},
        {"*", "", "remove that"},
    };
    char *uuid = sysfs_text(holder, "dm/uuid");
    char *node = sysfs_node(holder);
    size_t i = 0;

    while (i + 1 < COUNT_OF(kinds) && fnmatch(kinds[i].pattern, uuid ? uuid : basename(holder), 0))
        i++;

    char *state = xasprintf("held by %s%s", kinds[i].kind, node);

    free(node);
    free(uuid);
    return usage_of(xstrdup(view), state, kinds[i].remedy);
}

static struct usage find_holder(const struct names *views, const char *root)
{
    struct usage usage = {0};

    (void)root;
    for (size_t i = 0; !usage.fact && i < views->count; i++) {
        struct names holders = sysfs_list(views->items[i], "holders");

        for (size_t at = 0; !usage.fact && at < holders.count; at++)
            if (!names_have(views, holders.items[at]))
                usage = held_by(views->items[i], holders.items[at]);
        names_free(&holders);
    }
    return usage;
}

/* A loop device is no holder in sysfs, and does not stand in the way of O_EXCL. */
static struct usage find_loop(const struct names *views, const char *root)
{
    struct names blocks = sysfs_list(root, "sys/class/block");
    struct usage usage = {0};

    for (size_t i = 0; !usage.fact && i < blocks.count; i++) {
        char *backing = sysfs_text(blocks.items[i], "loop/backing_file");
        char *view = view_named(views, root, backing);

        if (view)
            usage = usage_of(view, xasprintf("held by /dev/%s", basename(blocks.items[i])),
                             "detach that with losetup -d");
        free(backing);
    }
    names_free(&blocks);
    return usage;
}

static char *view_open_in(const struct names *views, const char *root, const char *process)
{
    char *folder = xasprintf("%s/fd", process);
    DIR *fds = opendir(folder);
    char *view = NULL;

    for (const struct dirent *fd; fds && !view && (fd = readdir(fds));) {
        char target[PATH_MAX] = "";

        /* NOLINTNEXTLINE(clang-analyzer-unix.StdCLibraryFunctions): dirfd cannot fail here. */
        if (readlinkat(dirfd(fds), fd->d_name, target, sizeof target - 1) > 0 &&
            strncmp(target, root, strlen(root)) == 0)
            view = view_named(views, root, target + strlen(root));
    }
    if (fds)
        closedir(fds);
    free(folder);
    return view;
}

static bool is_other_user(const char *process)
{
    long pid = 0;

    if (!word_to_number(basename(process), 1, INT_MAX, &pid) || pid == getpid())
        return false;
    for (size_t i = 0; i < COUNT_OF(bystanders); i++)
        if (sysfs_is(process, "comm", bystanders[i]))
            return false;
    return true;
}

static struct usage find_process(const struct names *views, const char *root)
{
    struct names entries = sysfs_list(root, "proc");
    struct usage usage = {0};

    for (size_t i = 0; !usage.fact && i < entries.count; i++) {
        const char *process = entries.items[i];
        char *view = is_other_user(process) ? view_open_in(views, root, process) : NULL;

        if (!view)
            continue;
        char *name = sysfs_text(process, "comm");

        usage = usage_of(
            view, xasprintf("open in process %s (%s)", basename(process), name ? name : "unnamed"),
            "end that");
        free(name);
    }
    names_free(&entries);
    return usage;
}

struct usage usage_find(const struct names *paths, const char *root)
{
    static struct usage (*const finders[])(const struct names *, const char *) = {
        find_mount, find_swap, find_holder, find_loop, find_process,
    };
    struct names views = find_views(paths);
    struct usage usage = {0};

    for (size_t i = 0; !usage.fact && i < COUNT_OF(finders); i++)
        usage = finders[i](&views, root);
    names_free(&views);
    return usage;
}

char *local_check_unused(const struct local_disk *disk, const char *root)
{
    struct names paths = local_all_paths(disk, root);
    struct usage usage = usage_find(&paths, root);
    char *message =
        usage.fact ? xasprintf("%s; %s, or pass --force", usage.fact, usage.remedy) : NULL;

    free(usage.fact);
    names_free(&paths);
    return message;
}

#include "host/links.h"

#include "util/error.h"

#include "util/clock.h"
#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define PAUSE (100 * MILLISECOND)

static char *records_folder(void)
{
    char *state = folder_for_state();
    char *folder = state ? xasprintf("%s/links", state) : NULL;

    free(state);
    return folder;
}

/* Returns a descriptor, or -1 with errno set. A file that its owner removed meanwhile is taken. */
static int lock_record(const char *file, int flags)
{
    int fd = open(file, O_RDONLY | O_CLOEXEC | flags, S_IRUSR | S_IWUSR);
    struct stat status;

    if (fd >= 0 &&
        (flock(fd, LOCK_EX | LOCK_NB) < 0 || fstat(fd, &status) < 0 || !status.st_nlink)) {
        close(fd);
        errno = EWOULDBLOCK;
        return -1;
    }
    return fd;
}

/* A phy may stay disabled when the power fails, so its record must reach the medium. */
static char *record_switch(struct link_records *records, const char *folder,
                           const char *switch_path)
{
    char *id = port_switch_id(switch_path);

    if (!id)
        return xasprintf("sysfs gives %s no lasting name", basename(switch_path));

    char *file = xasprintf("%s/%s", folder, id);
    int lock = lock_record(file, O_CREAT);

    free(id);
    if (lock < 0) {
        char *error = errno == EWOULDBLOCK
                          ? xstrdup("another tmfcheck has taken the link down")
                          : xasprintf("cannot write %s: %s", file, strerror(errno));

        free(file);
        return error;
    }
    records->locks = array_grow(records->locks, records->files.count, sizeof *records->locks);
    records->locks[records->files.count] = lock;
    names_add(&records->files, file);
    return syncfs(lock) == 0 ? NULL : xasprintf("cannot write in %s: %s", folder, strerror(errno));
}

char *links_record(struct link_records *records, const struct port *port)
{
    char *folder = records_folder();
    char *error = folder ? folder_make(folder) : xstrdup("there is no place for the journal");

    for (size_t i = 0; !error && i < port->switches.count; i++)
        error = record_switch(records, folder, port->switches.items[i]);
    free(folder);
    return error;
}

/* A driver turns the request away while it explores its links. */
static char *enable(const char *switch_path, int64_t deadline)
{
    char *error = port_switch(switch_path, true);

    while (error && clock_now() < deadline) {
        free(error);
        clock_poll(NULL, 0, clock_now() + PAUSE);
        error = port_switch(switch_path, true);
    }
    return error;
}

char *links_bring_up(const struct link_records *records, const struct port *port, int64_t deadline)
{
    char *error = NULL;

    for (size_t i = 0; i < records->files.count; i++)
        error_keep_first(&error, enable(port->switches.items[i], deadline));
    return error;
}

void links_close(struct link_records *records, bool are_up)
{
    for (size_t i = 0; i < records->files.count; i++) {
        if (are_up)
            unlink(records->files.items[i]);
        close(records->locks[i]);
    }
    names_free(&records->files);
    free(records->locks);
    *records = (struct link_records){0};
}

static char *await_disk(const char *id, const char *switch_path, int64_t deadline)
{
    char *node = port_find_node(id, "");

    while (!node && clock_now() < deadline) {
        clock_poll(NULL, 0, clock_now() + PAUSE);
        node = port_find_node(id, "");
    }
    char *line =
        node ? xasprintf("%s: enabled again; its disk is at %s", basename(switch_path), node)
             : xasprintf("%s: enabled again, but no disk has come back", basename(switch_path));

    free(node);
    return line;
}

static char *restore_link(const char *file, int64_t limit, struct names *news)
{
    const char *id = basename(file);
    char *switch_path = port_find_switch(id, "");

    if (!switch_path)
        return xasprintf("a run has left %s disabled, and this host no longer has it; "
                         "enable it where it is now, and remove %s",
                         id, file);

    char *error = enable(switch_path, clock_now() + limit);
    if (!error) {
        unlink(file);
        names_add(news, await_disk(id, switch_path, clock_now() + limit));
    }
    free(switch_path);
    return error;
}

char *links_restore(int64_t limit, struct names *news)
{
    char *folder = records_folder();
    struct names files = sysfs_matching(folder, "*");
    char *error = NULL;

    for (size_t i = 0; i < files.count; i++) {
        int lock = lock_record(files.items[i], 0);

        if (lock >= 0) {
            error_keep_first(&error, restore_link(files.items[i], limit, news));
            close(lock);
        }
    }
    names_free(&files);
    free(folder);
    return error;
}

#include "safety/lock.h"

#include "safety/hash.h"
#include "util/file.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    ISID_MASK = 0xffffff,
    BOOT_ID_LIMIT = 64,
};

static char *take(struct locks *locks, const char *host, const struct destination *destination)
{
    char *text =
        xasprintf("%s %ld %s %s", host, destination->port, destination->target, destination->disk);

    for (char *letter = text; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);

    uint64_t name = hash_text(text);
    free(text);
    for (size_t i = 0; i < locks->count; i++)
        if (locks->names[i] == name)
            return NULL;

    struct sockaddr_un place = {.sun_family = AF_UNIX};
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

    snprintf(place.sun_path + 1, sizeof place.sun_path - 1, "tmfcheck %016" PRIx64, name);
    if (fd < 0 || bind(fd, (struct sockaddr *)&place, sizeof place) < 0) {
        char *error = errno == EADDRINUSE ? xstrdup("another tmfcheck is at work on this unit")
                                          : xasprintf("cannot lock the unit: %s", strerror(errno));

        if (fd >= 0)
            close(fd);
        return error;
    }
    locks->names = array_grow(locks->names, locks->count, sizeof *locks->names);
    locks->sockets = array_grow(locks->sockets, locks->count, sizeof *locks->sockets);
    locks->names[locks->count] = name;
    locks->sockets[locks->count++] = fd;
    return NULL;
}

struct locking {
    struct locks *locks;
    char *error;
};

/* A name that does not resolve is for the login to report. */
static void take_for_destination(void *context, struct destination destination)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    struct locking *locking = context;
    struct addrinfo *found = NULL;

    if (getaddrinfo(destination.host, NULL, &hints, &found) == 0) {
        for (const struct addrinfo *one = found; one && !locking->error; one = one->ai_next) {
            char host[NI_MAXHOST];

            if (getnameinfo(one->ai_addr, one->ai_addrlen, host, sizeof host, NULL, 0,
                            NI_NUMERICHOST) == 0)
                locking->error = take(locking->locks, host, &destination);
        }
        freeaddrinfo(found);
    }
    destination_free(&destination);
}

char *locks_take(struct locks *locks, struct device *device)
{
    struct locking locking = {locks, NULL};

    for (const struct path *path = device->paths;
         !locking.error && path < device->paths + device->path_count; path++)
        if (!path->transport->secure && path->transport->find_destinations)
            path->transport->find_destinations(device, path->url, take_for_destination, &locking);
    return locking.error;
}

void locks_free(struct locks *locks)
{
    while (locks->count)
        close(locks->sockets[--locks->count]);
    free(locks->names);
    free(locks->sockets);
    *locks = (struct locks){0};
}

uint32_t locks_choose_isid(const struct locks *locks)
{
    struct buffer boot = {0};
    struct stat network = {0};

    free(file_read("/proc/sys/kernel/random/boot_id", BOOT_ID_LIMIT, &boot));
    stat("/proc/self/ns/net", &network);
    buffer_printf(&boot, " %ju %" PRIx64, (uintmax_t)network.st_ino,
                  locks->count ? locks->names[0] : 0);

    uint32_t isid = (uint32_t)(hash_text(buffer_text(&boot)) << ISID_PORT_BITS) & ISID_MASK;
    buffer_free(&boot);
    return isid;
}

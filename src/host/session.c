#include "host/session.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    LONGEST_BURST = (1 << 24) - 1,
};

static int64_t read_connection(const char *session, const char *name)
{
    struct names connections = sysfs_members(session, "connection*", "iscsi_connection");
    uint64_t number = 0;
    bool is_known = connections.count && sysfs_number(connections.items[0], name, &number);

    names_free(&connections);
    return is_known ? (int64_t)(number & UINT32_MAX) : -1;
}

int64_t session_local_port(const struct local_path *path)
{
    char *session = sysfs_above(path->sysfs, "session[0-9]*");
    int64_t port = read_connection(session, "local_port");

    free(session);
    return port;
}

/* How much of a write goes without an R2T. What sysfs does not tell counts as none. */
static size_t count_unsolicited(const char *session, const char *keys)
{
    uint64_t first_burst = 0;

    if (!sysfs_number(keys, "first_burst_len", &first_burst) || first_burst > LONGEST_BURST)
        return 0;
    if (sysfs_is(keys, "initial_r2t", "0"))
        return first_burst;

    int64_t segment = read_connection(session, "max_xmit_dlength");
    return segment > 0 && sysfs_is(keys, "immediate_data", "1")
               ? MIN(first_burst, (uint64_t)segment)
               : 0;
}

size_t session_shortest_withheld(const struct local_path *path)
{
    char *session = sysfs_above(path->sysfs, "session[0-9]*");
    char *keys = sysfs_first(session, "iscsi_session");
    size_t length = sysfs_is(keys, "fast_abort", "1") ? count_unsolicited(session, keys) + 1 : 0;

    free(keys);
    free(session);
    return length;
}

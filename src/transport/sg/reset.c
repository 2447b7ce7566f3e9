#include "transport/sg/reset.h"

#include "host/tally.h"
#include "host/turn.h"
#include "util/alloc.h"
#include "util/clock.h"

#include <errno.h>
#include <scsi/sg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* The C library's scsi/sg.h lacks these two. */
enum {
    RESET_TARGET = 4,
    RESET_NO_ESCALATE = 0x100, /* without it, a failure climbs to the bus and the whole adapter */
};

const struct driver_reset *sg_reset_of(const struct driver *driver, enum function function)
{
    if (function == FUNCTION_LU_RESET)
        return &driver->lu_reset;
    return function == FUNCTION_WARM_RESET ? &driver->target_reset : NULL;
}

/* The call is turned away while any reset, or the error handler, runs on the adapter. Returns 0, or
 * the errno. */
static int call_when_free(int fd, int kind, int64_t deadline)
{
    while (ioctl(fd, SG_SCSI_RESET, &kind) < 0) {
        if (errno != EAGAIN || clock_now() >= deadline)
            return errno;
        clock_poll(NULL, 0, clock_now() + MILLISECOND);
    }
    return 0;
}

static const char *explain(int error)
{
    if (error == EAGAIN)
        return "the adapter stays busy with another reset";
    return error == EACCES ? "it needs CAP_SYS_ADMIN and CAP_SYS_RAWIO" : strerror(error);
}

/* The kernel gives no response code, so its failure cannot be laid at the disk's door. */
static char *reset(const struct local_path *path, int fd, int kind, int64_t deadline, int64_t limit)
{
    struct local_tally before = local_tally(path);
    int error = call_when_free(fd, kind | RESET_NO_ESCALATE, deadline);

    if (error)
        return xasprintf("the host's SG_SCSI_RESET failed: %s", explain(error));
    /* libsas reports success at once, and leaves the work to the error handler. */
    if (call_when_free(fd, SG_SCSI_RESET_NOTHING, clock_now() + limit) == EAGAIN)
        return xstrdup("the host reports success, but its error handler is still at work");

    struct local_tally after = local_tally(path);
    /* So the iSCSI initiator makes up for a refusal, and mpt3sas for silence. Both then succeed. */
    if (after.login != before.login)
        return xstrdup("the host has logged in anew in its place");
    if (after.adapter_resets != before.adapter_resets)
        return xstrdup("the host has reset the whole adapter in its place");
    return NULL;
}

char *sg_reset_send(const struct local_path *path, int fd, enum function function, int64_t limit)
{
    int64_t deadline = clock_now() + limit;
    int kind = function == FUNCTION_LU_RESET ? SG_SCSI_RESET_DEVICE : RESET_TARGET;
    int turn = -1;
    char *error = turn_take(path, deadline, &turn);

    if (!error)
        error = reset(path, fd, kind, deadline, limit);
    if (turn >= 0)
        close(turn);
    return error;
}

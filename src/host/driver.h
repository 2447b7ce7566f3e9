/* What each host adapter's driver makes of the resets and the switching of phys that Linux offers
 * on all of them. It is read from the source of Linux 6.1 and 6.12. */
#ifndef HOST_DRIVER_H
#define HOST_DRIVER_H

#include <stdbool.h>

enum reset_trust {
    RESET_VAGUE,       /* the driver may send something else, or reset a link */
    RESET_UNCONFIRMED, /* it sends the function, but may report success whatever the disk says */
    RESET_FAITHFUL,    /* it sends the function, and succeeds only if the disk accepts it */
};

struct driver_reset {
    enum reset_trust trust;
    const char *lack; /* why it is not offered, after the driver's name; or NULL */
    bool is_deferred; /* it blocks every disk of the adapter, and waits for their commands to end */
    bool is_risky;    /* if the disk does not answer, the driver resets the whole adapter */
};

struct driver {
    const char *pattern; /* a glob of its names */
    struct driver_reset lu_reset;
    struct driver_reset target_reset;
    bool switches_phys;   /* some drivers have the attributes, and do nothing but report success */
    bool saves_phy_state; /* disabling a phy of the adapter itself writes to the adapter's flash */
    bool counts_safely; /* others may reset the adapter if a request for link counters times out */
    bool queries_tasks; /* on a BROADCAST it aborts each command that QUERY TASK does not find */
};

/* Never NULL: a driver that is not known is trusted with nothing. */
const struct driver *driver_find(const char *name);

#endif

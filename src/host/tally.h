/* What the kernel has done and seen on a path, for anyone. Only a change means anything, and each
 * count is -1 where the kernel does not tell. */
#ifndef HOST_TALLY_H
#define HOST_TALLY_H

#include "host/local.h"

struct local_tally {
    int64_t commands;
    int64_t timeouts;
    int64_t login; /* for iSCSI the local TCP port, which a new login changes */
    int64_t adapter_resets;
};

struct link_losses {
    int64_t phy;  /* of the SAS phys next to the disk */
    int64_t port; /* of the adapter's Fibre Channel port */
};

#define LOSSES_UNKNOWN ((struct link_losses){-1, -1})

/* The kernel has these at hand. */
struct local_tally local_tally(const struct local_path *path);

bool local_is_fibre_channel(const struct local_path *path);
bool local_is_sas_or_fcp(const struct local_path *path);
/* The driver must ask its adapter or an expander for these. That blocks, and if no answer comes,
 * the driver may reset the adapter. */
struct link_losses local_count_losses(const struct local_path *path);

#endif

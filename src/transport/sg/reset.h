/* The two functions that Linux offers on any adapter, through SG_SCSI_RESET. */
#ifndef TRANSPORT_SG_RESET_H
#define TRANSPORT_SG_RESET_H

#include "host/driver.h"
#include "host/local.h"
#include "scsi/codes.h"

/* What the driver makes of the function. NULL if it is neither of the two. */
const struct driver_reset *sg_reset_of(const struct driver *driver, enum function function);

/* Blocks, and waits up to `limit` for the adapter to be free. `fd` is the path's sg node.
 * Returns NULL if the host reports success, or else a message that the caller frees. */
char *sg_reset_send(const struct local_path *path, int fd, enum function function, int64_t limit);

#endif

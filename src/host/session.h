/* What sysfs says of the iSCSI session that carries a path, if there is one. */
#ifndef HOST_SESSION_H
#define HOST_SESSION_H

#include "host/local.h"

/* The local TCP port, or -1. */
int64_t session_local_port(const struct local_path *path);
/* With FastAbort, the kernel answers no R2T while its reset is outstanding. Returns the length of
 * the shortest write that needs one then, or 0 if the kernel keeps no data back. */
size_t session_shortest_withheld(const struct local_path *path);

#endif

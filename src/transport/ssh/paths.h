/* Paths to a disk of another host, where the same program is started by ssh. */
#ifndef TRANSPORT_SSH_PATHS_H
#define TRANSPORT_SSH_PATHS_H

#include "transport/transport.h"

extern const struct transport ssh_transport;

/* The device's host of this name, which is connected to the first time. That may have failed. */
struct host *ssh_host_of(struct device *device, const char *name);

#endif

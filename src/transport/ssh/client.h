/* Another host, whose calls and jobs go to the same program there. */
#ifndef TRANSPORT_SSH_CLIENT_H
#define TRANSPORT_SSH_CLIENT_H

#include "transport/sg/host.h"
#include "transport/transport.h"

/* Never NULL: if the host cannot be reached, its `failure` says why. */
struct host *client_connect(const char *name, const struct remote_shell *how);

#endif

/* The far end of an ssh:// path: it does on a host what the tester asks on standard input. */
#ifndef TRANSPORT_SSH_SERVER_H
#define TRANSPORT_SSH_SERVER_H

#include "transport/sg/host.h"

#include <signal.h>

/* Returns when the tester has gone: NULL if it has closed the connection, or else a message that
 * the caller frees. The caller then frees the host, which lets go of all that it holds. */
char *ssh_serve(struct host *host, const volatile sig_atomic_t *interrupted);

#endif

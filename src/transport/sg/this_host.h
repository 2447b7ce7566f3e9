/* The host that this process runs on. */
#ifndef TRANSPORT_SG_THIS_HOST_H
#define TRANSPORT_SG_THIS_HOST_H

#include "transport/sg/host.h"

/* `root` is "", or a tree that stands for /, and must outlive the host. */
struct host *this_host_new(const char *root);

#endif

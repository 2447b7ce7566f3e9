/* Paths to a disk of this machine, named by any of its device nodes. */
#ifndef TRANSPORT_SG_PATHS_H
#define TRANSPORT_SG_PATHS_H

#include "transport/transport.h"

extern const struct transport sg_transport;

#endif

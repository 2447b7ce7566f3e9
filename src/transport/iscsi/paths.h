/* Paths over iSCSI: a URL, or sim: for a private simulator that is started to serve it. */
#ifndef TRANSPORT_ISCSI_PATHS_H
#define TRANSPORT_ISCSI_PATHS_H

#include "transport/transport.h"

extern const struct transport iscsi_transport, sim_transport;

#endif

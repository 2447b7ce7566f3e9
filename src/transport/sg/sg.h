/* The link of the sg transport: one path to a disk, through the SCSI generic driver of its host. */
#ifndef TRANSPORT_SG_SG_H
#define TRANSPORT_SG_SG_H

#include "transport/transport.h"

struct link *sg_open(const struct device *device, size_t path, const struct link_request *request);

#endif

/* The SCSI disks of a host, as lines of a listing. */
#ifndef SCAN_DISKS_H
#define SCAN_DISKS_H

#include "scan/listing.h"
#include "transport/sg/host.h"

/* A disk that another host has listed gains paths. With `node`, only the disk that it leads to is
 * listed. Returns NULL, or a message that the caller frees. */
char *disks_list(struct listing *listing, struct host *host, const char *node);

#endif

/* The target ports that a unit reports, and the paths that go through each. */
#ifndef UNIT_PORTS_H
#define UNIT_PORTS_H

#include "unit/unit.h"

/* Fills the claims from the body of VPD 88h, which may be empty, from REPORT TARGET PORT GROUPS,
 * and from each path's VPD 83h. */
void ports_probe(struct unit *unit, const struct buffer *scsi_ports);

#endif

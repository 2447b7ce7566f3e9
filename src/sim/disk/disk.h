/* The device as a whole: its start, its end, and the passing of time. */
#ifndef SIM_DISK_DISK_H
#define SIM_DISK_DISK_H

#include "sim/disk/target.h"

void disk_init(struct target *target, const struct sim_options *options,
               const struct protocol_services *services);
/* Every nexus must have lost its session first. */
void disk_free(struct target *target);
/* Does all that can be done now. Returns the instant at which there is more, or INT64_MAX. */
int64_t disk_advance(struct target *target);
/* The same, but lets tasks linger on, so that a PDU which has already arrived still meets them. */
int64_t disk_settle(struct target *target);

#endif

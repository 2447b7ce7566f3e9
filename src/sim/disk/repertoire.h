/* Which of the optional block commands the unit has, and how large each may be. The commands and
 * the pages that describe them both ask here. */
#ifndef SIM_DISK_REPERTOIRE_H
#define SIM_DISK_REPERTOIRE_H

#include "sim/disk/target.h"

enum {
    TRANSFER_LIMIT = 32 * 1024 * 1024, /* in bytes, for one command */
    UNMAP_DESCRIPTOR_LIMIT = 64,
};

/* True also for a command that is not a block command. */
bool repertoire_has(const struct target *target, uint8_t opcode);
/* Whether an unmapped block reads as zeros: LBPRZ. */
bool repertoire_unmaps_to_zeros(const struct target *target);

/* Each is a number of blocks for one command, as the Block Limits VPD page reports it. */
uint32_t repertoire_max_transfer(const struct target *target);
uint32_t repertoire_max_compare(const struct target *target);
uint32_t repertoire_max_write_same(const struct target *target);
uint32_t repertoire_max_unmap(const struct target *target);

#endif

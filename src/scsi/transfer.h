/* Which blocks a data command is for, and what it is to do with them. */
#ifndef SCSI_TRANSFER_H
#define SCSI_TRANSFER_H

#include <stdbool.h>
#include <stdint.h>

enum {
    COPIER_DESIGNATOR_SIZE = 20,
};

struct extent {
    uint64_t lba;
    uint32_t blocks;
};

/* What a copy must know of the unit. */
struct copier {
    uint8_t designator[COPIER_DESIGNATOR_SIZE]; /* from VPD 83h, with its header */
    bool needs_no_id;                           /* SNLID: it takes a list with no identifier */
};

struct transfer {
    struct extent extent;
    uint32_t block_size;
    const uint8_t *data;  /* what the blocks are to hold, or are compared with; may be NULL */
    uint64_t run, number; /* the stamp that a write carries in place of `data` */
    uint64_t held;        /* the number of the stamp that the blocks are believed to hold */
    uint64_t source;      /* the first block that a copy reads */
    const struct copier *copier;
};

static inline bool extent_has(struct extent extent, uint64_t lba)
{
    return lba >= extent.lba && lba - extent.lba < extent.blocks;
}

static inline bool extent_meets(struct extent one, struct extent other)
{
    return (other.blocks && extent_has(one, other.lba)) ||
           (one.blocks && extent_has(other, one.lba));
}

#endif

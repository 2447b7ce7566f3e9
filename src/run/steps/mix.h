/* Which commands a workload sends: their kinds, their sizes, and how their data goes. */
#ifndef RUN_STEPS_MIX_H
#define RUN_STEPS_MIX_H

#include "run/steps/lanes.h"
#include "scenario/step.h"

enum {
    MIX_KIND_LIMIT = 32,
};

/* What the unit can take. It is found out once, before the first round. */
struct repertoire {
    const struct data_command *reads[MIX_KIND_LIMIT], *writes[MIX_KIND_LIMIT];
    unsigned read_count, write_count;
    uint64_t
        access_rows; /* a bit for each row of scsi/access.h whose command it has; 0 until tried */
    bool parks;      /* a write can be parked while other commands go on */
};

struct mix {
    const struct repertoire *repertoire;
    struct unit *unit;
    struct scratch *scratch;
    struct area area;
    unsigned short random[3];
    /* LIO may crash when a running COMPARE AND WRITE is aborted, and by Fibre Channel a copy. */
    bool may_compare, may_copy;
    bool has_long_transfers; /* they take most of the time, so most rounds go without */
};

/* From 0 to `count` - 1. */
unsigned mix_choose(struct mix *mix, unsigned count);
/* One more than the blocks that the nexus can move in one burst. */
uint32_t mix_blocks_beyond_burst(const struct mix *mix, int nexus);

/* Each of these makes a request, not yet sent. */
/* The extent is cut to what such a command can do. With `kind` NULL, it is the usual write. */
struct request *mix_request(struct mix *mix, int nexus, const struct data_command *kind,
                            struct extent extent);
/* The next command of a workload step. NULL if the lane has no room for it. */
struct request *mix_next(struct mix *mix, const struct step *step, struct lane *lane);
/* The same, but always a write. */
struct request *mix_next_write(struct mix *mix, const struct step *step, struct lane *lane);
/* A write whose data is to be kept back: all of one block, or of a long one the last burst. */
struct request *mix_next_parked(struct mix *mix, int nexus, struct lane *lane, bool is_long);

#endif

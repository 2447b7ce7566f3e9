/* The scratch area under load. Each workload has a lane of it, and chooses its commands there so
 * that the judge can tell what each block must hold. */
#ifndef RUN_STEPS_LANES_H
#define RUN_STEPS_LANES_H

#include "safety/scratch.h"

enum {
    LANE_MEMORY = 64,
};

struct area_block {
    uint64_t stamp;   /* of the last write that ended GOOD, or 0 if that is not known */
    unsigned users;   /* commands in flight */
    bool is_written;  /* in this round */
    bool is_evidence; /* a write to it did not end well, so no workload writes it again */
};

struct area {
    struct extent extent;
    struct area_block *blocks; /* the owner frees it */
};

struct lane {
    struct extent extent;
    struct extent first_part;           /* where this round begins to write */
    uint32_t next;                      /* where the next write goes, from its start */
    struct extent written[LANE_MEMORY]; /* the last writes that left a stamp */
    unsigned written_count;
};

struct area area_make(const struct scratch *scratch);
/* The first few blocks, which belong to no lane. */
struct extent area_spare(const struct area *area);
struct lane area_lane(const struct area *area, unsigned index, unsigned count, unsigned round);
/* The stamp of the extent's first block. The extent is cut to the blocks that hold the same. */
uint64_t area_stamp_of(const struct area *area, struct extent *extent);
/* The least extent within `within` that has all that the round has written there. */
struct extent area_written(const struct area *area, struct extent within);
void area_note_sent(struct area *area, const struct request *request);
/* `lane` may be NULL. */
void area_note_end(struct area *area, struct lane *lane, const struct request *request);

/* Up to `blocks` that no command is using. None if the lane has none. */
struct extent lane_take_free(struct lane *lane, const struct area *area, uint32_t blocks);
/* Those of an earlier write, chosen by `choice`, that no command is using. May be none. */
struct extent lane_find_written(const struct lane *lane, const struct area *area, unsigned choice);

#endif

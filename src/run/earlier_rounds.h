/* What a round must know of those that have been dropped, to see a write that lands late: which
 * writes were aborted, and what each block was left with. */
#ifndef RUN_EARLIER_ROUNDS_H
#define RUN_EARLIER_ROUNDS_H

#include "judge/attempt.h"

/* Start from {0}. */
struct earlier_rounds {
    struct earlier_writes aborted; /* the last of them */
    size_t aborted_so_far;
    uint64_t *stamps; /* as an attempt's stamps_before */
};

/* Tells a round, before it is judged. `between` is the trace of its set-up and its clean-up. */
void earlier_rounds_lend(struct earlier_rounds *earlier, struct attempt *attempt,
                         const struct trace *between);
/* Learns from that round. */
void earlier_rounds_add(struct earlier_rounds *earlier, const struct attempt *attempt);
/* For a round that is about to be dropped, and whose slow writes have ended meanwhile. */
void earlier_rounds_take_back(struct earlier_rounds *earlier, struct attempt *attempt);
/* Adds the writes of a round that were taken to be aborted, but were only slow. */
void earlier_rounds_find_stragglers(const struct attempt *round, struct earlier_writes *stragglers);
/* For when something else may have changed the blocks. */
void earlier_rounds_forget_blocks(struct earlier_rounds *earlier);
void earlier_rounds_free(struct earlier_rounds *earlier);

#endif

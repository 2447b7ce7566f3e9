/* What one block, as a read returned it, shows of the writes that were aimed at it. */
#ifndef JUDGE_BLOCK_H
#define JUDGE_BLOCK_H

#include "trace/trace.h"

struct block {
    const struct request *read;
    uint64_t lba;
    const uint8_t *bytes;
    size_t size;
};

enum sighting {
    SIGHTING_ABSENT,
    SIGHTING_FOUND, /* it holds what the write leaves, and no other command could have left that */
    SIGHTING_UNCLEAR, /* it may or may not be the work of the write */
};

/* How many blocks it returned; 0 unless it is a read that ended well, with all its data. */
uint32_t block_count_of(const struct request *read);
struct block block_at(const struct request *read, uint32_t index);
/* False if `read` did not return the block that has this address. */
bool block_find(const struct request *read, uint64_t lba, struct block *block);

bool block_is_target_of(const struct block *block, const struct request *write);
enum sighting block_sight(const struct block *block, const struct request *write);
/* Whether the write's data for this block waited for the same release as that of its last block. */
bool block_was_kept_back(const struct block *block, const struct request *write);
/* Whether the write was sent, and its status does not say that it was never begun. */
bool write_may_have_run(const struct request *write);

#endif

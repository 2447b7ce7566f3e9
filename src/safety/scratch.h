/* The blocks that the tester may write: the last few of the unit, and a larger area in front of
 * them once a scenario needs it. Functions that return `char *` give NULL, or a message that the
 * caller frees. */
#ifndef SAFETY_SCRATCH_H
#define SAFETY_SCRATCH_H

#include "unit/unit.h"

enum {
    SCRATCH_BLOCKS = 16, /* journals of version 1 rest on this */
    SCRATCH_AREA_BYTES = 2 * 1024 * 1024,
};

struct scratch {
    uint64_t lba;
    struct buffer original; /* empty until it is saved */
    bool writable;
    char *refusal;         /* how the unit has refused a write, or NULL */
    bool stamped;          /* all the blocks hold this run's data, for other runs to see */
    uint64_t run;          /* makes this run's data differ from any other's */
    uint64_t writes;       /* so far, which is the number of the last one's stamp */
    uint64_t source_stamp; /* in all of these blocks, which a workload's copies read; or 0 */

    struct extent area; /* of no blocks until safety_grow_scratch() has saved it */
    struct buffer area_original;
    uint64_t area_stamp; /* the number that all of it was then stamped with, or 0 */
    uint32_t area_used;  /* by attempts, which take its blocks in turn */
};

enum stamp {
    STAMP_NONE,
    STAMP_FOUND,
    STAMP_UNKNOWN,
};

char *scratch_locate(struct scratch *scratch, const struct unit *unit);
void scratch_free(struct scratch *scratch);
/* How large the area is on this unit, once it has been grown. */
uint32_t scratch_area_blocks(const struct unit *unit);
/* The most blocks that one such command may have; 0 if the unit says that it lacks the command. For
 * all but reads and plain writes, that is known only once the area has been grown. */
uint32_t scratch_most_blocks(const struct unit *unit, const struct data_command *kind);
/* Sets the unit's `readable_lba`. */
void scratch_find_readable_block(struct unit *unit);
/* Whether the blocks hold the data of some run. */
enum stamp scratch_find_stamp(struct unit *unit);
char *scratch_save(struct scratch *scratch, struct unit *unit);
/* Writes all the blocks, unless that has been done. This is also the trial of writing. */
char *scratch_stamp(struct scratch *scratch, struct unit *unit);
/* Sets `source_stamp`, and writes the blocks again if they have come to differ. */
char *scratch_stamp_source(struct scratch *scratch, struct unit *unit);
/* Gives these blocks the next stamp. */
char *scratch_stamp_extent(struct scratch *scratch, struct unit *unit, struct extent extent);
/* With `stamped_only`, leaves alone each block that the tester cannot have left so: someone else
 * may have written it since a killed run. */
char *scratch_restore(const struct scratch *scratch, struct unit *unit, bool stamped_only);

/* A block's bit in a set of scratch blocks; 0 if it is none of them. */
unsigned scratch_block_bit(const struct scratch *scratch, uint64_t lba);
/* Writes take the blocks in turn, and pass over those in `occupied`. False if that is all of them.
 */
bool scratch_choose_block(const struct scratch *scratch, unsigned occupied, uint64_t *lba);

/* Each of the rest makes a request, not yet sent. No two writes have the same data.
 *
 * The extent has from 1 to scratch_most_blocks() blocks, and for UNMAP or a copy lies within the
 * area. `held` is the stamp that it is believed to hold, or 0; COMPARE AND WRITE compares with
 * that. A copy reads the last blocks, or failing that an end of the area: see command_source(). */
struct request *scratch_request(struct scratch *scratch, struct unit *unit, int nexus,
                                const struct data_command *kind, struct extent extent,
                                uint64_t held);
/* A copy from the blocks at `source`. */
struct request *scratch_copy(struct scratch *scratch, struct unit *unit, int nexus,
                             const struct data_command *kind, struct extent extent,
                             uint64_t source);
/* A read of any blocks. */
struct request *scratch_read(struct unit *unit, int nexus, uint64_t lba, uint32_t blocks);
/* A write to the next block. Within an attempt, run/steps/blocks.h chooses the block. */
struct request *scratch_write(struct scratch *scratch, struct unit *unit, int nexus);
/* A command that needs Data-Out, for a unit that takes no writes. */
struct request *scratch_compare(const struct scratch *scratch, struct unit *unit, int nexus);

#endif

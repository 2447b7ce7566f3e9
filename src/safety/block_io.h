/* Reads and writes of the scratch blocks outside any scenario: to save them, and to put them back.
 * Long ones are cut to the limits of the unit and its paths. Functions that return `char *` give
 * NULL, or a message that the caller frees. */
#ifndef SAFETY_BLOCK_IO_H
#define SAFETY_BLOCK_IO_H

#include "unit/unit.h"

/* Whether a block is to be put back, by what it holds now. */
typedef bool block_test(const uint8_t *block, size_t size);

/* A request, not yet sent, that has FUA only if the unit takes that. */
struct request *block_io_request(struct unit *unit, int nexus, struct command command);
/* Sends the command through a nexus that reaches the medium. Returns the last try. */
struct request *block_io_access(struct unit *unit, struct command command);

/* Appends the blocks to `data`. `doing` begins the message. */
char *block_io_read(struct unit *unit, struct extent extent, struct buffer *data,
                    const char *doing);
/* Returns the write that failed, or else the last. */
const struct request *block_io_write(struct unit *unit, uint64_t lba, const struct buffer *data);
/* Writes `original` back at `lba`, and confirms it. With `is_ours`, leaves alone each block that
 * can be read and fails that test. */
char *block_io_restore(struct unit *unit, uint64_t lba, const struct buffer *original,
                       block_test *is_ours);

#endif

/* What the tester writes: one line of text that names the run and the write, repeated to the end of
 * each block. Writes are numbered from 1. */
#ifndef SCSI_STAMP_H
#define SCSI_STAMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    STAMP_LINE_SIZE = 64,
};

void stamp_fill(uint8_t *blocks, size_t block_size, size_t count, uint64_t run, uint64_t number);
/* The write's number if the whole block is one stamp, of any run; else 0. */
uint64_t stamp_read(const uint8_t *block, size_t block_size);
/* Whether any part of the block is the data of some run, of this release or an earlier one. */
bool stamp_is_in(const uint8_t *block, size_t block_size);

/* A mark is what ORWRITE sends: zeros, but for one bit that no stamp has. Its place depends on the
 * write's number, and is beyond the first line, so a marked block is still known as the tester's.
 */
void stamp_fill_marks(uint8_t *blocks, size_t block_size, size_t count, uint64_t number);
/* Whether the block is zeros, as UNMAP may leave it, but for any marks. */
bool stamp_is_blank(const uint8_t *block, size_t block_size);

#endif

/* The commands that address blocks. One table says how each is built, what it does with the blocks,
 * and what it leaves on the medium. Nothing else in the tester knows their operation codes. */
#ifndef SCSI_DATA_COMMAND_H
#define SCSI_DATA_COMMAND_H

#include "scsi/command.h"
#include "scsi/transfer.h"

enum block_use {
    BLOCKS_UNUSED,
    BLOCKS_READ,     /* they come back as Data-In */
    BLOCKS_VERIFIED, /* the unit reads them, and sends nothing */
    BLOCKS_WRITTEN,
};

/* What a command does to its blocks. From EFFECT_SWAPS on, the result depends on what blocks held.
 */
enum effect {
    EFFECT_NONE,
    EFFECT_WRITES,  /* they take its Data-Out */
    EFFECT_REPEATS, /* each takes the one block of its Data-Out */
    EFFECT_SWAPS,   /* they take the second half of its Data-Out, if they hold the first */
    EFFECT_MARKS,   /* its Data-Out is ORed into them */
    EFFECT_UNMAPS,  /* each may lose its data, or may keep it (SBC-4 5.35.1) */
    EFFECT_COPIES,  /* they take the data of other blocks */
};

struct data_command {
    const char *word; /* its name in a scenario */
    enum opcode opcode;
    enum block_use use;
    enum effect effect;
    unsigned traits;
    const struct cdb_layout *layout;
};

int data_command_count(void);
const struct data_command *data_command_at(int index);
const char *data_command_word(int index);
/* The shortest form that every disk has, and that can address the extent. */
const struct data_command *data_command_usual(enum block_use use, struct extent extent);
bool data_command_fits(const struct data_command *kind, struct extent extent);
/* As many as its length field can ask for. */
uint32_t data_command_most_blocks(const struct data_command *kind);
/* FUA is set wherever the CDB has it, so that the command takes as long as the medium does. The
 * extent must not be empty: a WRITE SAME of no blocks writes to the end of the medium. */
struct command data_command_build(const struct data_command *kind, const struct transfer *transfer);

/* Each builds the usual form. */
struct command command_read(uint64_t lba, uint32_t blocks, uint32_t block_size);
struct command command_write(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length);
/* With `data`, the unit compares; without, it only reads. */
struct command command_verify(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length);

/* The rest take any command. */
/* NULL if it is no data command. */
const struct data_command *command_kind(const struct command *command);
void command_set_fua(struct command *command);
void command_clear_fua(struct command *command);
bool command_is_read(const struct command *command);
bool command_is_write(const struct command *command);
/* Of no blocks, if it is no data command. */
struct extent command_extent(const struct command *command);
enum effect command_effect(const struct command *command);
/* The blocks that a copy reads; none for another command. */
struct extent command_source(const struct command *command);
/* Whether its work can be told from a block. That of UNMAP and ORWRITE can only if `held` says that
 * the block had a stamp, and that of a copy only by `copied`. */
bool command_is_traceable(const struct command *command);
/* Whether such a command writes block `lba`, and `block` is what it leaves there. */
bool command_leaves(const struct command *command, uint64_t lba, const uint8_t *block, size_t size);
/* Makes of `block` what the command would, if it ended GOOD and UNMAP left zeros. */
void command_apply(const struct command *command, uint64_t run, uint64_t lba, uint8_t *block,
                   size_t size);
/* Whether its operation code is known to change nothing. A fault may still set up ACA. */
bool command_only_reads(const struct command *command);
/* Whether the command is known to leave the unit as it is. */
bool command_is_harmless(const struct command *command);

#endif

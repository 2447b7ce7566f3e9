/* The commands that address blocks. One table says how each is built, what it does with the blocks,
 * and what it leaves on the medium. Nothing else in the tester knows their operation codes. */
#ifndef SCSI_DATA_COMMAND_H
#define SCSI_DATA_COMMAND_H

#include "scsi/command.h"

enum block_use {
    BLOCKS_UNUSED,
    BLOCKS_READ,     /* they come back as Data-In */
    BLOCKS_VERIFIED, /* the unit reads them, and sends nothing */
    BLOCKS_WRITTEN,
};

struct extent {
    uint64_t lba;
    uint32_t blocks;
};

struct transfer {
    struct extent extent;
    uint32_t block_size;
    const uint8_t *data; /* what the blocks are to hold, or are compared with; may be NULL */
};

struct data_command {
    const char *word; /* its name in a scenario */
    enum opcode opcode;
    enum block_use use;
    const struct cdb_layout *layout;
    unsigned traits;
    /* Gives the command its Data-Out, or the length of its Data-In. */
    void (*add_data)(struct command *command, const struct transfer *transfer);
    /* Whether `blocks` is what it leaves on the medium. NULL if it writes nothing. */
    bool (*leaves)(const struct command *command, const struct buffer *blocks);
};

int data_command_count(void);
const struct data_command *data_command_at(int index);
const char *data_command_word(int index);
/* The shortest form that every disk has, and that can address the extent. */
const struct data_command *data_command_usual(enum block_use use, struct extent extent);
bool data_command_fits(const struct data_command *kind, struct extent extent);
/* FUA is set wherever the CDB has it, so that the command takes as long as the medium does. */
struct command data_command_build(const struct data_command *kind, const struct transfer *transfer);

/* Each builds the usual form. */
struct command command_read(uint64_t lba, uint32_t blocks, uint32_t block_size);
struct command command_write(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length);
/* With `data`, the unit compares; without, it only reads. */
struct command command_verify(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length);

/* The rest take any command. */
void command_clear_fua(struct command *command);
bool command_is_read(const struct command *command);
bool command_is_write(const struct command *command);
/* Of no blocks, if it is no data command. */
struct extent command_extent(const struct command *command);
/* Whether it writes, and `blocks` is what it leaves on the medium. */
bool command_leaves(const struct command *command, const struct buffer *blocks);
/* Whether its operation code is known to change nothing. A fault may still set up ACA. */
bool command_only_reads(const struct command *command);
/* Whether the command is known to leave the unit as it is. */
bool command_is_harmless(const struct command *command);

#endif

#include "scsi/data_command.h"

#include <limits.h>
#include <scsi/sg_unaligned.h>
#include <string.h>

enum {
    AT_FLAGS = 1,
    FLAG_FUA = 0x08,
    FLAG_BYTCHK = 0x02,
};

enum trait {
    HAS_FUA = 1 << 0,
    USUAL = 1 << 1, /* the tester may choose it by itself */
};

/* A big-endian number whose first byte is `at`. */
struct cdb_field {
    int at;
    int bits;
};

struct cdb_layout {
    struct cdb_field lba, blocks;
    uint32_t zero_blocks; /* what a length of 0 stands for */
};

static const struct cdb_layout cdb_6 = {{1, 21}, {4, 8}, 256};
static const struct cdb_layout cdb_10 = {{2, 32}, {7, 16}, 0};
static const struct cdb_layout cdb_12 = {{2, 32}, {6, 32}, 0};
static const struct cdb_layout cdb_16 = {{2, 64}, {10, 32}, 0};

static size_t transfer_length(const struct transfer *transfer)
{
    return (size_t)transfer->extent.blocks * transfer->block_size;
}

static void receive_blocks(struct command *command, const struct transfer *transfer)
{
    command->in_length = transfer_length(transfer);
}

static void send_blocks(struct command *command, const struct transfer *transfer)
{
    buffer_append(&command->out, transfer->data, transfer_length(transfer));
}

static void compare_blocks(struct command *command, const struct transfer *transfer)
{
    if (!transfer->data)
        return;
    command->cdb[AT_FLAGS] |= FLAG_BYTCHK;
    send_blocks(command, transfer);
}

static bool its_data_out(const struct command *command, const struct buffer *blocks)
{
    return blocks->length == command->out.length &&
           memcmp(blocks->bytes, command->out.bytes, blocks->length) == 0;
}

/* The CDBs of SBC-4 clause 5, and the obsolete ones of 6 bytes. Of two usual forms, the shorter
 * comes first. */
/* clang-format off */
static const struct data_command kinds[] = {
    /* word      opcode        use              layout   traits           add_data        leaves */
    {"read6",    OP_READ_6,    BLOCKS_READ,     &cdb_6,  0,               receive_blocks, NULL},
    {"read10",   OP_READ_10,   BLOCKS_READ,     &cdb_10, HAS_FUA | USUAL, receive_blocks, NULL},
    {"read12",   OP_READ_12,   BLOCKS_READ,     &cdb_12, HAS_FUA,         receive_blocks, NULL},
    {"read16",   OP_READ_16,   BLOCKS_READ,     &cdb_16, HAS_FUA | USUAL, receive_blocks, NULL},
    {"verify10", OP_VERIFY_10, BLOCKS_VERIFIED, &cdb_10, USUAL,           compare_blocks, NULL},
    {"verify16", OP_VERIFY_16, BLOCKS_VERIFIED, &cdb_16, USUAL,           compare_blocks, NULL},
    {"write6",   OP_WRITE_6,   BLOCKS_WRITTEN,  &cdb_6,  0,               send_blocks,    its_data_out},
    {"write10",  OP_WRITE_10,  BLOCKS_WRITTEN,  &cdb_10, HAS_FUA | USUAL, send_blocks,    its_data_out},
    {"write12",  OP_WRITE_12,  BLOCKS_WRITTEN,  &cdb_12, HAS_FUA,         send_blocks,    its_data_out},
    {"write16",  OP_WRITE_16,  BLOCKS_WRITTEN,  &cdb_16, HAS_FUA | USUAL, send_blocks,    its_data_out},
};
/* clang-format on */

int data_command_count(void)
{
    return COUNT_OF(kinds);
}

const struct data_command *data_command_at(int index)
{
    return &kinds[index];
}

const char *data_command_word(int index)
{
    return kinds[index].word;
}

static const struct data_command *kind_of(const struct command *command)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].opcode == command->cdb[0])
            return &kinds[i];
    return NULL;
}

static uint64_t field_maximum_of(struct cdb_field field)
{
    return UINT64_MAX >> (sizeof(uint64_t) * CHAR_BIT - (size_t)field.bits);
}

static int field_size(struct cdb_field field)
{
    return (field.bits + CHAR_BIT - 1) / CHAR_BIT;
}

static uint64_t field_read(const struct command *command, struct cdb_field field)
{
    return sg_get_unaligned_be(field_size(field), command->cdb + field.at) &
           field_maximum_of(field);
}

static void field_write(struct command *command, struct cdb_field field, uint64_t value)
{
    for (int i = field_size(field); i-- > 0; value >>= CHAR_BIT)
        command->cdb[field.at + i] = (uint8_t)value;
}

bool data_command_fits(const struct data_command *kind, struct extent extent)
{
    return extent.blocks <= field_maximum_of(kind->layout->blocks) &&
           extent.lba + extent.blocks - 1 <= field_maximum_of(kind->layout->lba);
}

/* LBA FFFFFFFFh is left to the long form, since READ CAPACITY(10) has it mean "more". */
const struct data_command *data_command_usual(enum block_use use, struct extent extent)
{
    const struct data_command *chosen = NULL;

    extent.lba += extent.lba < UINT64_MAX;
    for (size_t i = 0; i < COUNT_OF(kinds) && !(chosen && data_command_fits(chosen, extent)); i++)
        if (kinds[i].use == use && (kinds[i].traits & USUAL))
            chosen = &kinds[i];
    return chosen;
}

struct command data_command_build(const struct data_command *kind, const struct transfer *transfer)
{
    struct command command = command_plain(kind->opcode);

    field_write(&command, kind->layout->lba, transfer->extent.lba);
    field_write(&command, kind->layout->blocks, transfer->extent.blocks);
    command.cdb[AT_FLAGS] |= kind->traits & HAS_FUA ? FLAG_FUA : 0;
    kind->add_data(&command, transfer);
    return command;
}

static struct command build_usual(enum block_use use, struct transfer transfer)
{
    return data_command_build(data_command_usual(use, transfer.extent), &transfer);
}

struct command command_read(uint64_t lba, uint32_t blocks, uint32_t block_size)
{
    return build_usual(BLOCKS_READ, (struct transfer){{lba, blocks}, block_size, NULL});
}

struct command command_write(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length)
{
    return build_usual(BLOCKS_WRITTEN,
                       (struct transfer){{lba, blocks}, (uint32_t)(length / blocks), data});
}

struct command command_verify(uint64_t lba, uint32_t blocks, const uint8_t *data, size_t length)
{
    return build_usual(
        BLOCKS_VERIFIED,
        (struct transfer){{lba, blocks}, data ? (uint32_t)(length / blocks) : 0, data});
}

void command_clear_fua(struct command *command)
{
    const struct data_command *kind = kind_of(command);

    if (kind && (kind->traits & HAS_FUA))
        command->cdb[AT_FLAGS] &= (uint8_t)~FLAG_FUA;
}

static enum block_use use_of(const struct command *command)
{
    const struct data_command *kind = kind_of(command);

    return kind ? kind->use : BLOCKS_UNUSED;
}

bool command_is_read(const struct command *command)
{
    return use_of(command) == BLOCKS_READ;
}

bool command_is_write(const struct command *command)
{
    return use_of(command) == BLOCKS_WRITTEN;
}

struct extent command_extent(const struct command *command)
{
    const struct data_command *kind = kind_of(command);

    if (!kind)
        return (struct extent){0};

    uint32_t blocks = (uint32_t)field_read(command, kind->layout->blocks);
    return (struct extent){field_read(command, kind->layout->lba),
                           blocks ? blocks : kind->layout->zero_blocks};
}

bool command_leaves(const struct command *command, const struct buffer *blocks)
{
    const struct data_command *kind = kind_of(command);

    return kind && kind->leaves && blocks->length && kind->leaves(command, blocks);
}

bool command_only_reads(const struct command *command)
{
    return use_of(command) == BLOCKS_UNUSED ? command_only_reports(command)
                                            : !command_is_write(command);
}

bool command_is_harmless(const struct command *command)
{
    return command_only_reads(command) && !command->out.length && !command_has_naca(command);
}

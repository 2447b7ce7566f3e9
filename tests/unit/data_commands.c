/* The table of data commands. CDBs are spelt in hex, so that they do not depend on its layouts. */
#include "unit.h"

#include "scsi/data_command.h"
#include "scsi/stamp.h"
#include "util/hex.h"

#include <string.h>

enum {
    BLOCK_SIZE = 4,
    REAL_SIZE = 520,
    RUN = 0x1234,
    HELD = 5,
    COPIED = 6,
    NUMBER = 9,
};

static const struct copier copier = {{0x01, 0x03, 0, 8, 0x50, 1, 2, 3, 4, 5, 6, 7}, true};
static const uint8_t data[] = "abcdefgh";
static const struct transfer transfer = {
    .extent = {0x123456, 2}, .block_size = BLOCK_SIZE, .data = data, .copier = &copier};

static const struct data_command *find(const char *word)
{
    for (int i = 0; i < data_command_count(); i++)
        if (strcmp(data_command_word(i), word) == 0)
            return data_command_at(i);
    ck_abort_msg("there is no command %s", word);
}

static void assert_cdb(const struct command *command, const char *hex)
{
    struct buffer bytes = {0};

    ck_assert(hex_parse(hex, &bytes));
    ck_assert_uint_eq(command->cdb_length, bytes.length);
    ck_assert_mem_eq(command->cdb, bytes.bytes, bytes.length);
    buffer_free(&bytes);
}

static const struct {
    const char *word, *cdb;
    uint8_t without_fua; /* its second byte then */
    size_t in, out;
} forms[] = {
    {"read6", "081234560200", 0x12, 8, 0},
    {"read10", "28080012345600000200", 0, 8, 0},
    {"read12", "a80800123456000000020000", 0, 8, 0},
    {"read16", "88080000000000123456000000020000", 0, 8, 0},
    {"verify10", "2f020012345600000200", 2, 0, 8},
    {"verify16", "8f020000000000123456000000020000", 2, 0, 8},
    {"write6", "0a1234560200", 0x12, 0, 8},
    {"write10", "2a080012345600000200", 0, 0, 8},
    {"write12", "aa0800123456000000020000", 0, 0, 8},
    {"write16", "8a080000000000123456000000020000", 0, 0, 8},
    {"write-verify10", "2e000012345600000200", 0, 0, 8},
    {"write-verify12", "ae0000123456000000020000", 0, 0, 8},
    {"write-verify16", "8e000000000000123456000000020000", 0, 0, 8},
    {"write-same10", "41000012345600000200", 0, 0, 4},
    {"write-same16", "93000000000000123456000000020000", 0, 0, 4},
    {"unmap", "42000000000000001800", 0, 0, 24},
    {"compare-write", "89080000000000123456000000020000", 0, 0, 16},
    {"orwrite", "8b080000000000123456000000020000", 0, 0, 8},
    {"xcopy", "830000000000000000000000006c0000", 0, 0, 108},
};

START_TEST(each_form_has_the_standards_cdb)
{
    struct command command = data_command_build(find(forms[_i].word), &transfer);

    assert_cdb(&command, forms[_i].cdb);
    ck_assert_uint_eq(command.in_length, forms[_i].in);
    ck_assert_uint_eq(command.out.length, forms[_i].out);
    command_clear_fua(&command);
    ck_assert_uint_eq(command.cdb[1], forms[_i].without_fua);
    buffer_free(&command.out);
}
END_TEST

/* What a disk would make of a block that holds the stamp HELD. */
static void apply(const struct command *command, uint8_t *block)
{
    enum effect effect = command_effect(command);

    if (effect == EFFECT_UNMAPS)
        memset(block, 0, REAL_SIZE);
    else if (effect == EFFECT_COPIES)
        stamp_fill(block, REAL_SIZE, 1, RUN, COPIED);
    else if (effect == EFFECT_MARKS)
        for (size_t i = 0; i < REAL_SIZE; i++)
            block[i] |= command->out.bytes[i];
    else if (effect)
        memcpy(block, command->out.bytes + command->out.length - REAL_SIZE, REAL_SIZE);
}

static struct command build_stamped(const struct data_command *kind, uint64_t number)
{
    struct command command = data_command_build(kind, &(struct transfer){.extent = {7, 3},
                                                                         .block_size = REAL_SIZE,
                                                                         .run = RUN,
                                                                         .number = number,
                                                                         .held = HELD,
                                                                         .source = 20,
                                                                         .copier = &copier});

    command.copied = COPIED + number - NUMBER;
    return command;
}

/* This holds for any row, so a new one needs no line here. */
START_TEST(each_row_reads_back_as_it_was_built)
{
    const struct data_command *kind = data_command_at(_i);
    struct command command = build_stamped(kind, NUMBER);
    struct command next = build_stamped(kind, NUMBER + 1);
    bool writes = kind->use == BLOCKS_WRITTEN;
    uint8_t block[REAL_SIZE];

    ck_assert_uint_eq(command_extent(&command).lba, 7);
    ck_assert_uint_eq(command_extent(&command).blocks, 3);
    ck_assert_uint_eq(command_source(&command).lba, kind->effect == EFFECT_COPIES ? 20 : 0);
    ck_assert(command_is_write(&command) == writes && command_only_reads(&command) == !writes);
    ck_assert(command_is_read(&command) == (command.in_length > 0));
    stamp_fill(block, sizeof block, 1, RUN, HELD);
    ck_assert(!command_leaves(&command, 9, block, sizeof block));
    apply(&command, block);
    ck_assert(command_leaves(&command, 9, block, sizeof block) == writes);
    ck_assert(!command_leaves(&command, 10, block, sizeof block));
    ck_assert(command_leaves(&next, 9, block, sizeof block) == (kind->effect == EFFECT_UNMAPS));
    ck_assert_uint_eq(command.stamp, stamp_read(block, sizeof block) == NUMBER ? NUMBER : 0);
    buffer_free(&command.out);
    buffer_free(&next.out);
}
END_TEST

START_TEST(a_stamp_is_read_only_from_a_whole_block)
{
    uint8_t blocks[3][REAL_SIZE];

    stamp_fill(blocks[0], REAL_SIZE, COUNT_OF(blocks), UINT64_MAX, 0xfedcba9876543210);
    ck_assert_uint_eq(stamp_read(blocks[2], REAL_SIZE), 0xfedcba9876543210);
    ck_assert_mem_eq(blocks[2], "tmfcheck scratch data ", 22);
    for (size_t i = 0; i < REAL_SIZE; i++) {
        blocks[1][i] ^= 1;
        ck_assert_uint_eq(stamp_read(blocks[1], REAL_SIZE), 0);
        ck_assert(stamp_is_in(blocks[1], REAL_SIZE));
        blocks[1][i] ^= 1;
    }
}
END_TEST

static const struct {
    struct extent extent;
    const char *word;
} usual_reads[] = {
    {{0, 1}, "read10"},          {{UINT32_MAX - 1, 1}, "read10"}, {{UINT32_MAX, 1}, "read16"},
    {{0, UINT16_MAX}, "read10"}, {{0, UINT16_MAX + 1}, "read16"}, {{UINT64_MAX, 1}, "read16"},
};

START_TEST(the_short_form_is_used_where_it_fits)
{
    ck_assert_str_eq(data_command_usual(BLOCKS_READ, usual_reads[_i].extent)->word,
                     usual_reads[_i].word);
}
END_TEST

START_TEST(six_bytes_address_little_and_take_no_length_for_256)
{
    struct command command = command_plain(OP_WRITE_6);

    ck_assert(data_command_fits(find("write6"), (struct extent){(1 << 21) - 1, 1}));
    ck_assert(!data_command_fits(find("write6"), (struct extent){1 << 21, 1}));
    ck_assert_uint_eq(command_extent(&command).blocks, 256);
}
END_TEST

START_TEST(another_command_is_not_taken_for_harmless)
{
    struct command start = command_plain(OP_START_STOP_UNIT);

    ck_assert(!command_only_reads(&start) && !command_is_write(&start));
    ck_assert_uint_eq(command_extent(&start).blocks, 0);
}
END_TEST

TCase *data_command_tests(void)
{
    TCase *tests = tcase_create("data-commands");

    ADD_TABLE_TEST(tests, each_form_has_the_standards_cdb, forms);
    tcase_add_loop_test(tests, each_row_reads_back_as_it_was_built, 0, data_command_count());
    tcase_add_test(tests, a_stamp_is_read_only_from_a_whole_block);
    ADD_TABLE_TEST(tests, the_short_form_is_used_where_it_fits, usual_reads);
    tcase_add_test(tests, six_bytes_address_little_and_take_no_length_for_256);
    tcase_add_test(tests, another_command_is_not_taken_for_harmless);
    return tests;
}

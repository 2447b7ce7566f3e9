/* The table of data commands. CDBs are spelt in hex, so that they do not depend on its layouts. */
#include "unit.h"

#include "scsi/data_command.h"
#include "util/hex.h"

#include <string.h>

enum {
    BLOCK_SIZE = 4,
};

static const uint8_t data[] = "abcdefgh";
static const struct transfer transfer = {{0x123456, 2}, BLOCK_SIZE, data};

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

/* This holds for any row, so a new one needs no line here. */
START_TEST(each_row_reads_back_as_it_was_built)
{
    const struct data_command *kind = data_command_at(_i);
    struct command command = data_command_build(kind, &(struct transfer){{7, 1}, BLOCK_SIZE, data});
    bool writes = kind->use == BLOCKS_WRITTEN;
    struct buffer medium = {0};

    ck_assert_uint_eq(command_extent(&command).lba, 7);
    ck_assert_uint_eq(command_extent(&command).blocks, 1);
    ck_assert(command_is_write(&command) == writes && command_only_reads(&command) == !writes);
    ck_assert(command_is_read(&command) == (command.in_length > 0));
    ck_assert(!command_leaves(&command, &medium));
    buffer_append(&medium, data, BLOCK_SIZE);
    ck_assert(command_leaves(&command, &medium) == writes);
    medium.bytes[BLOCK_SIZE - 1] ^= 1;
    ck_assert(!command_leaves(&command, &medium));
    buffer_free(&medium);
    buffer_free(&command.out);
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
    ADD_TABLE_TEST(tests, the_short_form_is_used_where_it_fits, usual_reads);
    tcase_add_test(tests, six_bytes_address_little_and_take_no_length_for_256);
    tcase_add_test(tests, another_command_is_not_taken_for_harmless);
    return tests;
}

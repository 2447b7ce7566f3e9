/* Small functions with many cases: secrets, encodings, mode pages and labels. */
#include "unit.h"

#include "rack/listed_unit.h"
#include "scsi/pages.h"
#include "unit/exchange.h"
#include "util/file.h"
#include "util/secrets.h"
#include "util/url.h"
#include "util/words.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define BYTES(literal) literal, sizeof(literal) - 1

struct change {
    const char *from;
    const char *to;
};

static void assert_changes(char *(*convert)(const char *), const struct change *change)
{
    char *text = convert(change->from);

    ck_assert_str_eq(text, change->to);
    free(text);
}

static const struct change arguments[] = {
    {"iscsi://host:3260/iqn.a:b/1", "iscsi://host:3260/iqn.a:b/1"},
    {"iscsi://[::1]:3260/iqn.a:b/1", "iscsi://[::1]:3260/iqn.a:b/1"},
    {"sim:defect=tas-ignored", "sim:defect=tas-ignored"},
    {"", ""},
    {"iscsi://me%secret@host/iqn.a:b/1", "iscsi://me@host/iqn.a:b/1"},
    {"iscsi://me:secret@host/iqn.a:b/1", "iscsi://me@host/iqn.a:b/1"},
    {"iscsi://me%s@c/r%t@host/t/1", "iscsi://me@host/t/1"},
    {"iscis:/me%secret@host/t/1", "iscis:/me@host/t/1"},
    {"me%secret@host/t/1", "me@host/t/1"},
    {"iscsi://me%secret@host/t/1?target_user=it&target_password=p@ss",
     "iscsi://me@host/t/1?target_user=it"},
    {"iscsi://host/t/1?target_password=secret&target_user=it", "iscsi://host/t/1?target_user=it"},
    {"iscsi://host/t/1?target_password=secret", "iscsi://host/t/1"},
    {"iscsi://host/t/1?target_password=a&b=c d&target_user=it", "iscsi://host/t/1?target_user=it"},
    {"iscsi://host/t/1?header_digest=none&password=x&", "iscsi://host/t/1?header_digest=none"},
    {"iscsi://host/t/1?pasword=se:cr@t", "iscsi://host/t/1"},
    {"iscsi://host:3260/t/1?target_user=it@lab", "iscsi://host:3260/t/1?target_user=it@lab"},
    {"iscsi://me%a&auth=b@host/t/1", "iscsi://me@host/t/1"},
    {"iscsi://me:12?34@host/t/1", "iscsi://me@host/t/1"},
    {"iscsi://host:12?pw=3@4", "iscsi://host:12"},
    {"iscsi://me:12/34@host/t/1", "iscsi://me@host/t/1"},
    {"iscsi://me%a://b?c&d e@host/t/1", "iscsi://me@host/t/1"},
    {"iscsi://[me%secret@]host/t/1", "iscsi://[me@]host/t/1"},
    {"iscsi//me%secret@host", "iscsi//me@host"},
    {"iscsi://a%one@h/t/1,iscsi://b%two@h/t/2", "iscsi://a@h/t/1,iscsi://b@h/t/2"},
    {"iscsi://h/t/1?password=one\niscsi://b%two@h/t/2", "iscsi://h/t/1\niscsi://b@h/t/2"},
    {"off=curl 'http://me:pw@pdu/?password=x&outlet=3' -s",
     "off=curl 'http://me@pdu/?outlet=3' -s"},
    {"off=ssh -L 1:a:2 root@pdu off", "off=ssh -L 1:a:2 root@pdu off"},
};

START_TEST(secrets_are_left_out)
{
    assert_changes(url_without_secrets, &arguments[_i]);
}
END_TEST

/* `to` is NULL where the text must stay as it is. */
static const struct {
    const char *argument;
    const char *from;
    const char *to;
} texts[] = {
    {"", "iscsi://h/t/1?password=x: cannot connect", "iscsi://h/t/1: cannot connect"},
    {"", "unknown step \"iscsi://me%sec\"; see", "unknown step \"iscsi://me\"; see"},
    {"", "unknown step \"iscsi://me:sec\"", "unknown step \"iscsi://me\""},
    {"", "at iscsi://me%a b@h/t/1?password=c only", "at iscsi://me@h/t/1 only"},
    {"", "at me%secret@h:1/t/1", "at me@h:1/t/1"},
    {"", "not iscsi://[USER%SECRET@]HOST[:PORT]/TARGET/LUN, or ssh://[USER@]HOST", NULL},
    {"", "iscsi://h:3260: no login for me@lab", NULL},
    {"", "iscsi://h: no login for me@lab", NULL},
    {"", "iscsi://h:port/t/1 and iscsi://[fe80::1%eth0]:3260/iqn.a:b/1", NULL},
    {"", "https://wiki:8443/a%20b/@me?id=3&passes=2, mailto:me@lab, ./a%b@c/d", NULL},
    {"iscsi://h/t/1?password=a b", "iscsi://h/t/1?password=a b: no", "iscsi://h/t/1: no"},
    {"me%Se,cret@h", "unknown way \"me%se\"", "unknown way \"me\""},
    {"me%s\xc3\xa9t@h", "unknown way \"me%s\\xc3\\xa9t@h\"", "unknown way \"me@h\""},
    {"iscsi://me%a,bc,d@h/t/1", "no rule matches \"bc\"", "no rule matches \"...\""},
    {"iscsi://me%a,bc,d@h/t/1", "d@h/t/1 is unknown", "@h/t/1 is unknown"},
    {"iscsi://disk:disk@h/t/1", "iscsi://disk@h/iqn.disk:disk/1: the \"disk\" is a disk", NULL},
    {"iscsi://h/t/1?target_password=1", "iscsi://h/t/1?target_user=1: LUN 1", NULL},
};

START_TEST(text_loses_secrets_and_nothing_else)
{
    secrets_note(texts[_i].argument);

    char *text = secrets_cut(texts[_i].from);
    ck_assert_str_eq(text ? text : "unchanged", texts[_i].to ? texts[_i].to : "unchanged");
    free(text);
}
END_TEST

static const struct change utf8_cases[] = {
    {"a \xc3\xa9 \xe2\x82\xac \xf0\x9f\x92\xbe", "a \xc3\xa9 \xe2\x82\xac \xf0\x9f\x92\xbe"},
    {"caf\xe9!", "caf\\xe9!"},
    {"\xe2\x82", "\\xe2\\x82"},                   /* cut short */
    {"\xc0\xaf", "\\xc0\\xaf"},                   /* overlong */
    {"\xed\xa0\x80", "\\xed\\xa0\\x80"},          /* a surrogate */
    {"\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80"}, /* above U+10FFFF */
};

START_TEST(invalid_utf8_is_escaped)
{
    assert_changes(word_as_utf8, &utf8_cases[_i]);
}
END_TEST

static char *read_text(const char *bytes, size_t length, size_t limit, struct buffer *text)
{
    int fd = memfd_create("text", 0);
    char *path = xasprintf("/proc/self/fd/%d", fd);

    ck_assert_int_eq(write(fd, bytes, length), length);

    char *error = file_read_text(path, limit, text);
    free(path);
    close(fd);
    return error;
}

static const struct {
    const char *bytes;
    size_t length;
} encodings[] = {
    {BYTES("x \xc3\xa9\n")},
    {BYTES("x \xc3\xa9\r\n")},
    {BYTES("x \xc3\xa9\r")},
    {BYTES("\xef\xbb\xbfx \xc3\xa9\n")},
    {BYTES("x\xc2\xa0\xc3\xa9\n")},
    {BYTES("x \xe9\r\n\x1a")},
    {BYTES("\xff\xfex\0 \0\xe9\0\r\0\n\0")},
    {BYTES("\xfe\xff\0x\0 \0\xe9\0\n")},
    {BYTES("x\0 \0\xe9\0\n\0")},
    {BYTES("\0x\0 \0\xe9\0\n")},
};

START_TEST(every_encoding_reads_the_same)
{
    struct buffer text = {0};

    assert_no_error(read_text(encodings[_i].bytes, encodings[_i].length, FILE_SIZE_LIMIT, &text));
    ck_assert_str_eq(buffer_text(&text), "x \xc3\xa9\n");
    buffer_free(&text);
}
END_TEST

START_TEST(binary_and_oversized_files_are_refused)
{
    struct buffer text = {0};

    assert_error(read_text(BYTES("\177ELF\2\1\0\0"), FILE_SIZE_LIMIT, &text), "", "not a text");
    assert_error(read_text(BYTES("12345"), 4, &text), "", "larger than");
    assert_no_error(read_text(BYTES(""), 4, &text));
    assert_no_error(read_text(BYTES("1234"), 4, &text));
    ck_assert_str_eq(buffer_text(&text), "1234");
    buffer_free(&text);
}
END_TEST

/* SPC-2 has TAS in byte 4, and later versions in byte 5. */
static const struct {
    int spc;
    uint8_t byte_4, byte_5;
    int tas;
} tas_places[] = {
    {4, 0x00, 0x40, 1}, {3, 0x80, 0x00, 0},       {2, 0x80, 0x00, 1},
    {2, 0x00, 0x00, 0}, {2, 0x00, 0x40, UNKNOWN}, {UNKNOWN, 0x00, 0x40, 1},
};

START_TEST(tas_is_read_where_the_version_has_it)
{
    uint8_t bytes[12] = {PAGE_CONTROL,         10, 0x20, 0x06, tas_places[_i].byte_4,
                         tas_places[_i].byte_5};
    struct control_page control_page =
        control_page_parse((struct mode_page){bytes, sizeof bytes}, tas_places[_i].spc);

    ck_assert_int_eq(control_page.value[FIELD_TAS], tas_places[_i].tas);
    ck_assert_int_eq(control_page.value[FIELD_TST], 1);
    ck_assert_int_eq(control_page.value[FIELD_QERR], QERR_ABORT_OWN);
}
END_TEST

START_TEST(setting_tas_changes_one_bit)
{
    uint8_t bytes[] = {PAGE_CONTROL, 4, 0xff, 0xff, 0xff, 0xff};
    struct mode_page page = {bytes, sizeof bytes};

    field_set(page, FIELD_TAS, 4, 0);
    ck_assert_mem_eq(bytes + 2, "\xff\xff\xff\xbf", 4);
    field_set(page, FIELD_TAS, 2, 0);
    ck_assert_mem_eq(bytes + 2, "\xff\xff\x7f\xbf", 4);
    page.length--;
    ck_assert_int_eq(field_get(page, FIELD_TAS, 4), UNKNOWN);
}
END_TEST

START_TEST(a_page_is_found_only_if_it_is_whole)
{
    static const uint8_t headers[2][8] = {{23, 0, 0, 8}, {0, 26, 0, 0, 0, 0, 0, 8}};
    static const uint8_t descriptor[8] = {PAGE_CONTROL, 6};
    static const uint8_t subpage[] = {0x40 | PAGE_CONTROL, 1, 0, 2, 0, 0};
    static const uint8_t control_page[] = {0x80 | PAGE_CONTROL, 4, 0, 0, 0, 0x40};
    bool long_form = _i;
    struct buffer data = {0};

    buffer_append(&data, headers[long_form], long_form ? 8 : 4);
    buffer_append(&data, descriptor, sizeof descriptor);
    buffer_append(&data, subpage, sizeof subpage);
    buffer_append(&data, control_page, sizeof control_page);
    for (struct buffer part = data; part.length; part.length--) {
        struct buffer pages = {0};

        pages_extract(&part, long_form, &pages);
        ck_assert_int_eq(field_get(pages_find(&pages, PAGE_CONTROL), FIELD_TAS, 4),
                         part.length == data.length ? 1 : UNKNOWN);
        buffer_free(&pages);
    }
    buffer_free(&data);
}
END_TEST

START_TEST(a_complaint_counts_the_data_that_was_discarded)
{
    static const uint8_t block[512];
    struct trace trace = {0};
    struct request *read = trace_add_command(&trace, NEXUS_A, command_read(0, 2, sizeof block));

    read->backlog = true;
    request_note(read, EVENT_SENT, NULL);
    for (int i = 0; i <= _i; i++)
        buffer_append(&read->in, block, sizeof block);
    request_answer(read, STATUS_GOOD, (struct sense){0});

    char *complaint = exchange_complaint("trying", read);

    ck_assert_uint_eq(read->in.length, 0);
    ck_assert_str_eq(complaint, _i ? "trying: A's READ(10) got GOOD"
                                   : "trying: A's READ(10) got GOOD, with 512 of 1024 bytes");
    free(complaint);
    trace_clear(&trace);
}
END_TEST

START_TEST(two_lines_of_a_unit_keep_all_their_labels)
{
    struct listed_unit unit = {0};
    struct listed_unit other = {0};

    strings_add(&unit.paths, xstrdup("/dev/sg1"));
    listed_unit_add_label(&unit, "Slot", "4");
    listed_unit_add_label(&unit, "Port", "A");
    strings_add(&other.paths, xstrdup("/dev/sg2"));
    listed_unit_add_label(&other, "port", "B");
    listed_unit_add_label(&other, "Slot", "4");
    listed_unit_add_label(&other, "Asset", "17");
    listed_unit_merge(&unit, &other);

    const char *const labels[] = {"Slot", "4", "Port", "A; B", "Asset", "17"};
    ck_assert_uint_eq(unit.labels.count, COUNT_OF(labels));
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        ck_assert_str_eq(unit.labels.items[i], labels[i]);
    ck_assert_uint_eq(unit.paths.count, 2);
    ck_assert_str_eq(unit.paths.items[1], "/dev/sg2");
    listed_unit_free(&unit);
}
END_TEST

TCase *small_tests(void)
{
    TCase *tests = tcase_create("small");

    ADD_TABLE_TEST(tests, secrets_are_left_out, arguments);
    ADD_TABLE_TEST(tests, text_loses_secrets_and_nothing_else, texts);
    ADD_TABLE_TEST(tests, invalid_utf8_is_escaped, utf8_cases);
    ADD_TABLE_TEST(tests, every_encoding_reads_the_same, encodings);
    tcase_add_test(tests, binary_and_oversized_files_are_refused);
    ADD_TABLE_TEST(tests, tas_is_read_where_the_version_has_it, tas_places);
    tcase_add_test(tests, setting_tas_changes_one_bit);
    ADD_TEST_BOTH_WAYS(tests, a_page_is_found_only_if_it_is_whole);
    ADD_TEST_BOTH_WAYS(tests, a_complaint_counts_the_data_that_was_discarded);
    tcase_add_test(tests, two_lines_of_a_unit_keep_all_their_labels);
    return tests;
}

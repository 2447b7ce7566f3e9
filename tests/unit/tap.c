/* The tap, on byte streams. Most tests run without header digests, and then with them. */
#include "unit.h"

#include "transport/iscsi/tap.h"

#include <string.h>

enum {
    TAG = 0x1234,
    BLOCK_SIZE = 8,
    UNDEFINED_STATUS = 0x7e,
    LOGIN_TO_OPERATIONAL = PDU_LOGIN_TRANSIT | PDU_STAGE_OPERATIONAL,
    LOGIN_TO_FULL_FEATURE = PDU_LOGIN_TRANSIT | PDU_STAGE_OPERATIONAL << 2 | PDU_STAGE_FULL_FEATURE,
};

static const uint8_t block[BLOCK_SIZE] = "1234567";
/* Its length, then fixed-format sense data for 6/29/03. */
static const uint8_t reset_sense[20] = {0, 18, 0x70, 0, 6, 0, 0, 0, 0, 10, 0, 0, 0, 0, 0x29, 3};

static struct trace trace;
static struct link wire = {.trace = &trace};
static struct tap tap = {.link = &wire};
static bool digests;
static struct strings given;
static struct buffer taken; /* holds the data of the PDU that take() gave last */

static void tear_down(void)
{
    tap_free(&tap);
    trace_clear(&trace);
    strings_free(&given);
    buffer_free(&taken);
}

static struct pdu make(enum pdu_opcode opcode, uint8_t flags, const void *data, size_t length)
{
    struct pdu pdu = {.header = {opcode, flags}, .data = data, .data_length = length};

    pdu_set(&pdu, PDU_AT_TAG, TAG);
    return pdu;
}

static struct pdu make_status(uint8_t status, const void *sense, size_t length)
{
    struct pdu pdu = make(PDU_RESPONSE, PDU_FINAL, sense, length);

    pdu.header[PDU_AT_STATUS] = status;
    return pdu;
}

static struct pdu make_r2t(uint32_t offset, uint32_t length)
{
    struct pdu pdu = make(PDU_R2T, PDU_FINAL, NULL, 0);

    pdu_set(&pdu, PDU_AT_BUFFER_OFFSET, offset);
    pdu_set(&pdu, PDU_AT_DESIRED_LENGTH, length);
    return pdu;
}

static const char *offer(struct buffer *stream, struct pdu pdu)
{
    pdu_append(stream, digests, &pdu);
    return tap_relay(&tap);
}

static void feed(struct buffer *stream, struct pdu pdu)
{
    const char *failure = offer(stream, pdu);

    ck_assert_pstr_eq(failure, NULL);
}

/* The stream must hold just one PDU. */
static struct pdu take(struct buffer *stream, enum pdu_opcode opcode)
{
    struct pdu pdu;
    size_t size = 0;

    buffer_free(&taken);
    taken = *stream;
    *stream = (struct buffer){0};
    ck_assert_int_eq(pdu_peek(&taken, digests, &pdu, &size), PDU_WHOLE);
    ck_assert_uint_eq(size, taken.length);
    ck_assert_int_eq(pdu_opcode(&pdu), opcode);
    return pdu;
}

static struct pdu answer_login(const char *pair)
{
    feed(&tap.from_target, make(PDU_LOGIN_RESPONSE, LOGIN_TO_FULL_FEATURE, pair, strlen(pair) + 1));
    ck_assert(tap.logged_in);
    return take(&tap.to_initiator, PDU_LOGIN_RESPONSE);
}

static void log_in(bool with_digests)
{
    answer_login(with_digests ? "HeaderDigest=CRC32C" : "HeaderDigest=None");
    digests = with_digests;
}

static struct pdu submit(struct request *request, uint8_t flags)
{
    request->tag = TAG;
    tap_expect(&tap, request);
    feed(&tap.from_initiator, make(PDU_COMMAND, flags, NULL, 0));
    ck_assert(request->at[EVENT_SENT]);
    return take(&tap.to_target, PDU_COMMAND);
}

static struct request *start(bool with_digests, struct command command)
{
    struct request *request = trace_add_command(&trace, NEXUS_A, command);

    log_in(with_digests);
    submit(request, PDU_FINAL);
    return request;
}

static struct request *start_write(bool with_digests)
{
    return start(with_digests, command_write(0, 1, block, BLOCK_SIZE));
}

static struct request *start_read(bool with_digests)
{
    return start(with_digests, command_read(0, 1, BLOCK_SIZE));
}

static struct request *park_write(bool with_digests)
{
    struct request *write = start_write(with_digests);

    write->parked = true;
    feed(&tap.from_target, make_r2t(0, BLOCK_SIZE));
    ck_assert(write->at[EVENT_DATA_ASKED]);
    ck_assert_uint_eq(tap.to_initiator.length, 0);
    return write;
}

static void assert_shielded(void)
{
    struct pdu pdu = take(&tap.to_initiator, PDU_RESPONSE);

    ck_assert_int_eq(pdu.header[PDU_AT_STATUS], STATUS_GOOD);
    ck_assert_uint_eq(pdu.data_length, 0);
}

static void assert_only_noted(const char *part)
{
    const struct event *last = &trace.events[trace.event_count - 1];

    ck_assert_int_eq(last->kind, EVENT_NOTE);
    assert_contains(last->text, part);
    ck_assert_uint_eq(tap.to_initiator.length, 0);
}

START_TEST(an_r2t_passes_unless_the_write_is_parked)
{
    start_write(_i);
    feed(&tap.from_target, make_r2t(0, BLOCK_SIZE));
    take(&tap.to_initiator, PDU_R2T);
}
END_TEST

START_TEST(a_parked_write_goes_on_when_released)
{
    struct request *write = park_write(_i);

    tap_release(&tap, write);

    struct pdu r2t = take(&tap.to_initiator, PDU_R2T);
    ck_assert_uint_eq(pdu_get(&r2t, PDU_AT_DESIRED_LENGTH), BLOCK_SIZE);
    ck_assert(!write->at[EVENT_DATA_SENT]);
    feed(&tap.from_initiator, make(PDU_DATA_OUT, PDU_FINAL, block, BLOCK_SIZE));
    ck_assert(write->at[EVENT_DATA_SENT]);

    struct pdu data = take(&tap.to_target, PDU_DATA_OUT);
    ck_assert_mem_eq(data.data, block, BLOCK_SIZE);
}
END_TEST

START_TEST(a_write_that_has_ended_sends_no_data)
{
    struct request *write = park_write(_i);

    feed(&tap.from_target, make_status(STATUS_TASK_ABORTED, NULL, 0));
    assert_shielded();
    tap_release(&tap, write);
    feed(&tap.from_target, make_r2t(0, BLOCK_SIZE));
    ck_assert_uint_eq(tap.to_initiator.length, 0);
    ck_assert(request_ended_with(write, STATUS_TASK_ABORTED));
}
END_TEST

START_TEST(a_ping_from_the_target_waits_until_it_is_passed_on)
{
    struct pdu ping = make(PDU_NOP_IN, PDU_FINAL, NULL, 0);

    log_in(_i);
    pdu_set(&ping, PDU_AT_TAG, PDU_NO_TAG);
    feed(&tap.from_target, ping);
    ck_assert_uint_eq(tap.to_initiator.length, 0);
    ck_assert(tap_pass_pings(&tap));
    take(&tap.to_initiator, PDU_NOP_IN);
    ck_assert(!tap_pass_pings(&tap));
}
END_TEST

START_TEST(the_task_attribute_is_replaced)
{
    struct request *request = trace_add_command(&trace, NEXUS_A, command_read(0, 1, BLOCK_SIZE));

    log_in(_i);
    request->attribute = ATTRIBUTE_ORDERED;

    struct pdu command = submit(request, PDU_FINAL | PDU_READ | ATTRIBUTE_SIMPLE);
    ck_assert_int_eq(command.header[PDU_AT_FLAGS], PDU_FINAL | PDU_READ | ATTRIBUTE_ORDERED);
}
END_TEST

START_TEST(a_function_gets_its_tag_and_its_response)
{
    struct request *function = trace_add_function(&trace, NEXUS_A, FUNCTION_QUERY_TASK_SET);
    struct pdu response = make(PDU_TMF_RESPONSE, PDU_FINAL, NULL, 0);

    log_in(_i);
    tap_expect(&tap, function);
    feed(&tap.from_initiator, make(PDU_TMF_REQUEST, PDU_FINAL | FUNCTION_QUERY_TASK_SET, NULL, 0));
    take(&tap.to_target, PDU_TMF_REQUEST);
    ck_assert_uint_eq(function->tag, TAG);
    response.header[PDU_AT_RESPONSE] = RESPONSE_SUCCEEDED;
    feed(&tap.from_target, response);
    take(&tap.to_initiator, PDU_TMF_RESPONSE);
    ck_assert_int_eq(function->code, RESPONSE_SUCCEEDED);
}
END_TEST

static struct pdu make_ping(enum pdu_opcode opcode, uint32_t tag)
{
    struct pdu pdu = make(opcode, PDU_FINAL, NULL, 0);

    pdu_set(&pdu, PDU_AT_TAG, tag);
    return pdu;
}

/* libiscsi gets just the answers with these tags, in this order. */
static void assert_pongs(uint32_t first, uint32_t last)
{
    for (uint32_t tag = first; tag <= last; tag++) {
        struct pdu pdu;
        size_t size = 0;

        ck_assert_int_eq(pdu_peek(&tap.to_initiator, digests, &pdu, &size), PDU_WHOLE);
        ck_assert_uint_eq(pdu_get(&pdu, PDU_AT_TAG), tag);
        buffer_consume(&tap.to_initiator, size);
    }
    ck_assert_uint_eq(tap.to_initiator.length, 0);
}

START_TEST(an_answer_stands_for_earlier_pings_but_not_for_later_ones)
{
    log_in(_i);
    for (uint32_t tag = 1; tag <= 4; tag++)
        feed(&tap.from_initiator, make_ping(PDU_NOP_OUT, tag));
    feed(&tap.from_target, make_ping(PDU_NOP_IN, TAG));
    assert_pongs(TAG, TAG);
    feed(&tap.from_target, make_ping(PDU_NOP_IN, 2));
    assert_pongs(1, 2);
    feed(&tap.from_target, make_ping(PDU_NOP_IN, 1));
    assert_pongs(1, 1);
    feed(&tap.from_target, make_ping(PDU_NOP_IN, 4));
    assert_pongs(3, 4);
}
END_TEST

static struct pdu relay_login(uint8_t flags)
{
    static const char keys[] = "HeaderDigest=None\0InitialR2T=No\0ImmediateData=Yes\0"
                               "MaxBurstLength=262144\0FirstBurstLength=262144";

    feed(&tap.from_initiator, make(PDU_LOGIN_REQUEST, flags, keys, sizeof keys));
    return take(&tap.to_target, PDU_LOGIN_REQUEST);
}

static void give_key(const char *pair)
{
    char *error = pair ? offer_add_given(&given, pair) : NULL;

    ck_assert_pstr_eq(error, NULL);
    tap.negotiation.offer.given = given;
}

static const struct {
    const char *given;
    const char *answer;
    bool agreed;
} level_answers[] = {
    {NULL, "iSCSIProtocolLevel=2", true},
    {NULL, "iSCSIProtocolLevel=1", false},
    {NULL, "iSCSIProtocolLevel=NotUnderstood", false},
    {NULL, "InitialR2T=Yes", false},
    {"iSCSIProtocolLevel=1", "iSCSIProtocolLevel=2", false},
};

START_TEST(the_level_is_offered_once_in_the_operational_stage)
{
    give_key(level_answers[_i].given);

    struct pdu login = relay_login(LOGIN_TO_OPERATIONAL);
    ck_assert_pstr_eq(pdu_key(&login, "iSCSIProtocolLevel"), NULL);
    login = relay_login(LOGIN_TO_FULL_FEATURE);
    ck_assert_pstr_eq(pdu_key(&login, "iSCSIProtocolLevel"), given.count ? "1" : "2");
    login = relay_login(LOGIN_TO_FULL_FEATURE);
    ck_assert_pstr_eq(pdu_key(&login, "iSCSIProtocolLevel"), NULL);
    ck_assert_pstr_eq(pdu_key(&login, "InitialR2T"), "Yes");
    answer_login(level_answers[_i].answer);
    ck_assert_int_eq(tap.negotiation.has_level_2, level_answers[_i].agreed);
}
END_TEST

/* What libiscsi is told of `key`, after this offer and this answer. */
static const struct {
    const char *given, *answer, *key, *value;
} terms[] = {
    {"InitialR2T=No", "InitialR2T=No", "InitialR2T", "Yes"},
    {"ImmediateData=No", "ImmediateData=Yes", "ImmediateData", "No"},
    {"ImmediateData=No", "X-a=b", "ImmediateData", "No"},
    {"ImmediateData=", "X-a=b", "ImmediateData", "Yes"},
    {"FirstBurstLength=1024", "FirstBurstLength=4096", "FirstBurstLength", "1024"},
    {"FirstBurstLength=", "X-a=b", "FirstBurstLength", "65536"},
    {"MaxBurstLength=512", "FirstBurstLength=Irrelevant", "FirstBurstLength", "512"},
    {"HeaderDigest=", "X-a=b", "HeaderDigest", "None"},
    {NULL, "MaxRecvDataSegmentLength=0x1000", "MaxRecvDataSegmentLength", "4096"},
    {NULL, "DataDigest=Reject", "DataDigest", "Reject"},
};

START_TEST(libiscsi_is_kept_within_the_agreement)
{
    size_t offset = 0;
    int count = 0;

    give_key(terms[_i].given);
    relay_login(LOGIN_TO_FULL_FEATURE);

    struct pdu response = answer_login(terms[_i].answer);
    ck_assert_pstr_eq(pdu_key(&response, terms[_i].key), terms[_i].value);
    for (const char *pair; (pair = pdu_next_pair(&response, &offset));)
        count += pdu_same_key(pair, terms[_i].key);
    ck_assert_int_eq(count, 1);
}
END_TEST

static const char *const proposals[][3] = {
    {"MaxBurstLength=", "MaxBurstLength=0x1000", "MaxBurstLength=4096"},
    {"ErrorRecoveryLevel=", "ErrorRecoveryLevel=2", "ErrorRecoveryLevel=0"},
    {"DefaultTime2Wait=", "DefaultTime2Wait=5", "DefaultTime2Wait=5"},
    {"DataDigest=", "DataDigest=CRC32C,None", "DataDigest=None"},
    {"DataPDUInOrder=", "DataPDUInOrder=No", "DataPDUInOrder=Yes"},
};

START_TEST(a_key_that_is_left_out_is_answered_if_the_target_proposes_it)
{
    const char *proposal = proposals[_i][1];

    give_key(proposals[_i][0]);
    relay_login(LOGIN_TO_FULL_FEATURE);
    feed(&tap.from_target,
         make(PDU_LOGIN_RESPONSE, PDU_STAGE_OPERATIONAL << 2, proposal, strlen(proposal) + 1));

    struct pdu login = relay_login(LOGIN_TO_FULL_FEATURE);
    ck_assert_str_eq((const char *)login.data, proposals[_i][2]);
    ck_assert_uint_eq(login.data_length, strlen(proposals[_i][2]) + 1);
}
END_TEST

START_TEST(another_protocol_is_no_login)
{
    buffer_printf(&tap.from_target, "HTTP/1.1 400 Bad Request\r\nContent-Type: text/html\r\n\r\n");
    assert_contains(tap_relay(&tap), "not an iSCSI login response");
}
END_TEST

/* The READ(10) header of RFC 3720 B.4, as a check that is independent of pdu_peek(). */
START_TEST(the_digest_is_crc32c)
{
    static const uint8_t digest[] = {0x56, 0x3a, 0x96, 0xd9};
    struct pdu pdu = {
        .header = {0x01, 0xc0, [16] = 0x14, [22] = 0x04, [27] = 0x14, [31] = 0x18, 0x28, [40] = 2}};

    pdu_append(&taken, true, &pdu);
    ck_assert_mem_eq(taken.bytes + PDU_HEADER_SIZE, digest, sizeof digest);
}
END_TEST

START_TEST(a_wrong_digest_ends_the_connection)
{
    struct request *read = start_read(true);
    struct pdu status = make_status(STATUS_GOOD, NULL, 0);

    pdu_append(&tap.from_target, true, &status);
    tap.from_target.bytes[PDU_AT_STATUS] = STATUS_BUSY;
    assert_contains(tap_relay(&tap), "digest");
    ck_assert_uint_eq(read->answers, 0);
}
END_TEST

START_TEST(a_wrong_digest_from_libiscsi_is_put_right)
{
    struct pdu ping = make(PDU_NOP_OUT, PDU_FINAL, block, BLOCK_SIZE);
    struct buffer bytes = {0};

    log_in(true);
    pdu_append(&bytes, true, &ping);
    bytes.bytes[PDU_HEADER_SIZE] ^= 1;
    for (size_t i = 0; i < bytes.length; i++) {
        ck_assert_uint_eq(tap.to_target.length, 0);
        buffer_append(&tap.from_initiator, bytes.bytes + i, 1);
        ck_assert_pstr_eq(tap_relay(&tap), NULL);
    }
    ck_assert_mem_eq(take(&tap.to_target, PDU_NOP_OUT).data, block, BLOCK_SIZE);
    buffer_free(&bytes);
}
END_TEST

START_TEST(pdus_may_come_a_byte_at_a_time)
{
    struct request *read = start_read(_i);
    struct pdu data = make(PDU_DATA_IN, 0, block, 5);
    struct buffer bytes = {0};

    pdu_append(&bytes, digests, &data);
    data = make(PDU_DATA_IN, PDU_FINAL | PDU_HAS_STATUS, block + 5, BLOCK_SIZE - 5);
    pdu_set(&data, PDU_AT_BUFFER_OFFSET, 5);
    pdu_append(&bytes, digests, &data);
    for (size_t i = 0; i < bytes.length; i++) {
        ck_assert_uint_eq(tap.to_initiator.length, 0);
        buffer_append(&tap.from_target, bytes.bytes + i, 1);
        ck_assert_ptr_null(tap_relay(&tap));
    }
    buffer_free(&bytes);
    assert_shielded();
    ck_assert(request_ended_with(read, STATUS_GOOD));
    ck_assert_uint_eq(read->in.length, BLOCK_SIZE);
    ck_assert_mem_eq(read->in.bytes, block, BLOCK_SIZE);
}
END_TEST

START_TEST(an_unknown_status_is_recorded_and_hidden)
{
    struct request *read = start_read(_i);

    feed(&tap.from_target, make_status(UNDEFINED_STATUS, NULL, 0));
    assert_shielded();
    ck_assert_int_eq(read->code, UNDEFINED_STATUS);
}
END_TEST

START_TEST(sense_is_recorded_and_hidden)
{
    struct request *read = start_read(_i);

    feed(&tap.from_target, make_status(STATUS_CHECK_CONDITION, reset_sense, sizeof reset_sense));
    assert_shielded();
    ck_assert_int_eq(request_attention(read).code, ASC_UNIT_RESET);
}
END_TEST

START_TEST(sense_that_is_shorter_than_it_claims_is_hidden)
{
    struct request *read = start_read(_i);

    feed(&tap.from_target, make_status(STATUS_CHECK_CONDITION, reset_sense, 3));
    assert_shielded();
    ck_assert(request_ended_with(read, STATUS_CHECK_CONDITION));
    ck_assert(!read->sense.valid);
}
END_TEST

START_TEST(a_second_status_is_counted_and_the_first_stands)
{
    struct request *read = start_read(_i);

    feed(&tap.from_target, make_status(STATUS_GOOD, NULL, 0));
    feed(&tap.from_target, make_status(STATUS_TASK_ABORTED, NULL, 0));
    ck_assert_uint_eq(read->answers, 2);
    ck_assert_int_eq(read->code, STATUS_GOOD);
    ck_assert_int_eq(trace.events[trace.event_count - 1].code, STATUS_TASK_ABORTED);
}
END_TEST

START_TEST(an_answer_to_no_such_request_is_only_noted)
{
    struct request *read = start_read(_i);
    struct pdu stray = make_status(STATUS_GOOD, NULL, 0);

    pdu_set(&stray, PDU_AT_TAG, 0xdead);
    feed(&tap.from_target, stray);
    assert_only_noted("0000DEADh");
    feed(&tap.from_target, make(PDU_TMF_RESPONSE, PDU_FINAL, NULL, 0));
    assert_only_noted("00001234h");
    ck_assert_uint_eq(read->answers, 0);
}
END_TEST

static const uint32_t oversized_r2ts[][2] = {{0, BLOCK_SIZE + 1}, {1, BLOCK_SIZE}, {UINT32_MAX, 2}};

START_TEST(an_oversized_r2t_ends_the_connection)
{
    start_write(false);
    assert_contains(offer(&tap.from_target, make_r2t(oversized_r2ts[_i][0], oversized_r2ts[_i][1])),
                    "more Data-Out");
    ck_assert_uint_eq(tap.to_initiator.length, 0);
}
END_TEST

START_TEST(oversized_data_in_ends_the_connection)
{
    static const uint8_t too_much[BLOCK_SIZE + 1];
    struct request *read = start_read(_i);

    assert_contains(offer(&tap.from_target, make(PDU_DATA_IN, 0, too_much, sizeof too_much)),
                    "more Data-In");
    ck_assert_uint_eq(read->in.length, 0);
}
END_TEST

START_TEST(a_reject_ends_a_command_unless_it_is_for_data)
{
    struct request *write = start_write(_i);
    struct pdu refused = make(PDU_DATA_OUT, PDU_FINAL, NULL, 0);

    feed(&tap.from_target, make(PDU_REJECT, PDU_FINAL, refused.header, PDU_HEADER_SIZE));
    assert_only_noted("rejects");
    refused = make(PDU_COMMAND, PDU_FINAL, NULL, 0);
    feed(&tap.from_target, make(PDU_REJECT, PDU_FINAL, refused.header, PDU_HEADER_SIZE - 1));
    ck_assert(!request_is_over(write));
    feed(&tap.from_target, make(PDU_REJECT, PDU_FINAL, refused.header, PDU_HEADER_SIZE));
    ck_assert(write->at[EVENT_DROPPED]);
    ck_assert_uint_eq(write->answers, 0);
}
END_TEST

TCase *tap_tests(void)
{
    TCase *tests = tcase_create("tap");

    tcase_add_checked_fixture(tests, NULL, tear_down);
    ADD_TEST_BOTH_WAYS(tests, an_r2t_passes_unless_the_write_is_parked);
    ADD_TEST_BOTH_WAYS(tests, a_parked_write_goes_on_when_released);
    ADD_TEST_BOTH_WAYS(tests, a_write_that_has_ended_sends_no_data);
    ADD_TEST_BOTH_WAYS(tests, a_ping_from_the_target_waits_until_it_is_passed_on);
    ADD_TEST_BOTH_WAYS(tests, the_task_attribute_is_replaced);
    ADD_TEST_BOTH_WAYS(tests, a_function_gets_its_tag_and_its_response);
    ADD_TEST_BOTH_WAYS(tests, an_answer_stands_for_earlier_pings_but_not_for_later_ones);
    ADD_TABLE_TEST(tests, the_level_is_offered_once_in_the_operational_stage, level_answers);
    ADD_TABLE_TEST(tests, libiscsi_is_kept_within_the_agreement, terms);
    ADD_TABLE_TEST(tests, a_key_that_is_left_out_is_answered_if_the_target_proposes_it, proposals);
    tcase_add_test(tests, another_protocol_is_no_login);
    tcase_add_test(tests, the_digest_is_crc32c);
    tcase_add_test(tests, a_wrong_digest_ends_the_connection);
    tcase_add_test(tests, a_wrong_digest_from_libiscsi_is_put_right);
    ADD_TEST_BOTH_WAYS(tests, pdus_may_come_a_byte_at_a_time);
    ADD_TEST_BOTH_WAYS(tests, an_unknown_status_is_recorded_and_hidden);
    ADD_TEST_BOTH_WAYS(tests, sense_is_recorded_and_hidden);
    ADD_TEST_BOTH_WAYS(tests, sense_that_is_shorter_than_it_claims_is_hidden);
    ADD_TEST_BOTH_WAYS(tests, a_second_status_is_counted_and_the_first_stands);
    ADD_TEST_BOTH_WAYS(tests, an_answer_to_no_such_request_is_only_noted);
    ADD_TABLE_TEST(tests, an_oversized_r2t_ends_the_connection, oversized_r2ts);
    ADD_TEST_BOTH_WAYS(tests, oversized_data_in_ends_the_connection);
    ADD_TEST_BOTH_WAYS(tests, a_reject_ends_a_command_unless_it_is_for_data);
    return tests;
}

/* The judge of the medium under load, on traces that are built by hand. Most tests run twice: with
 * the one difference that makes the same data legal, and without it. */
#include "play.h"
#include "unit.h"

#include "judge/rounds.h"
#include "run/earlier_rounds.h"
#include "run/steps/event.h"
#include "scsi/data_command.h"
#include "scsi/keys.h"
#include "scsi/stamp.h"

#include <unistd.h>

enum {
    BLOCK = 5,
    SIZE = 512,
    OLD = 1,
    NEW = 2,
};

static struct attempt *begin(void)
{
    struct attempt *attempt = play_begin("rounds 1\nwatch\nA workload\n");

    attempt->way = WAY_NONE;
    attempt->scratch = (struct extent){0, 16};
    play_step(NULL);
    return attempt;
}

static struct request *send_write(int nexus, uint64_t number)
{
    struct transfer transfer = {.extent = {BLOCK, 1}, .block_size = SIZE, .number = number};
    struct request *write = play_send(
        nexus, data_command_build(data_command_usual(BLOCKS_WRITTEN, transfer.extent), &transfer));

    write->in_workload = true;
    return write;
}

/* With 0, it finds data that is no stamp. */
static void read_back(uint64_t number)
{
    struct request *read = play_send(A, command_read(BLOCK, 1, SIZE));
    uint8_t block[SIZE] = {0};

    if (number)
        stamp_fill(block, SIZE, 1, 0, number);
    buffer_append(&read->in, block, SIZE);
    play_answer(read, STATUS_GOOD);
}

static void stay_silent(struct request *write)
{
    play_event(write, EVENT_QUIET);
    write->settled = true;
}

static void send_and_abort_write(uint64_t number)
{
    struct request *write = send_write(A, number);

    play_answer(play_send_function(A, FUNCTION_ABORT_TASK_SET), RESPONSE_COMPLETE);
    stay_silent(write);
}

static struct request *send_pr_out(int nexus, enum pr_out_action action, int named)
{
    struct pr_out fields = {.action = action,
                            .type = PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY,
                            .key = action == PR_REGISTER ? 0 : key_of_nexus(nexus),
                            .action_key = key_of_nexus(named)};
    struct request *request = play_send(nexus, command_pr_out(&fields));

    request->preempted = action == PR_PREEMPT_AND_ABORT ? NEXUS_BIT(named) : 0;
    play_answer(request, STATUS_GOOD);
    return request;
}

static void expect(bool is_legal, const char *rule)
{
    play_expect(is_legal ? VERDICT_PASS : VERDICT_FAIL, is_legal ? NULL : rule);
}

START_TEST(writes_that_overlap_may_land_in_either_order)
{
    begin();

    struct request *old = send_write(B, OLD);
    if (!_i)
        play_answer(old, STATUS_GOOD);

    struct request *new = send_write(A, NEW);
    if (_i)
        play_answer(old, STATUS_GOOD);
    play_answer(new, STATUS_GOOD);
    read_back(OLD);
    expect(_i, "medium.keeps-writes");
}
END_TEST

START_TEST(a_later_write_that_fails_leaves_anything)
{
    begin();
    play_answer(send_write(A, OLD), STATUS_GOOD);
    if (_i)
        send_and_abort_write(NEW);
    read_back(0);
    expect(_i, "medium.keeps-writes");
}
END_TEST

START_TEST(an_aborted_write_may_land_until_the_abort_is_answered)
{
    begin();

    struct request *old = send_write(A, OLD);
    struct request *abort = play_send_function(A, FUNCTION_ABORT_TASK_SET);
    if (!_i)
        play_answer(abort, RESPONSE_COMPLETE);
    play_answer(send_write(B, NEW), STATUS_GOOD);
    if (_i)
        play_answer(abort, RESPONSE_COMPLETE);
    stay_silent(old);
    read_back(OLD);
    expect(_i, "abort.write-stays-out");
}
END_TEST

/* If it ends GOOD, it has reached the task set only after the function. */
START_TEST(a_write_may_cross_the_function_of_another_nexus)
{
    begin();

    struct request *old = send_write(B, OLD);
    play_answer(play_send_function(A, FUNCTION_CLEAR_TASK_SET), RESPONSE_COMPLETE);
    play_answer(send_write(A, NEW), STATUS_GOOD);
    if (_i)
        play_answer(old, STATUS_GOOD);
    else
        stay_silent(old);
    read_back(OLD);
    expect(_i, "abort.write-stays-out");
}
END_TEST

START_TEST(but_not_a_fence)
{
    begin();
    send_pr_out(A, PR_REGISTER, A);
    send_pr_out(B, PR_REGISTER, B);
    send_pr_out(A, PR_RESERVE, NOT_OUR_KEY);

    struct request *old = send_write(B, OLD);
    send_pr_out(A, PR_PREEMPT_AND_ABORT, B);
    play_answer(send_write(A, NEW), STATUS_GOOD);
    /* A status may be slow to arrive. */
    play_answer(old, STATUS_GOOD);
    read_back(_i ? NEW : OLD);
    expect(_i, "preempt-abort.fences");
}
END_TEST

START_TEST(a_write_of_an_earlier_round_may_have_been_slow)
{
    struct earlier_write write = {.stamp = OLD, .extent = {BLOCK, 1}};
    struct earlier_writes aborted = {&write, 1};
    struct attempt *attempt = begin();

    attempt->aborted = &aborted;
    if (_i)
        attempt->stragglers = (struct earlier_writes){xmemdup(&write, sizeof write), 1};
    play_answer(send_write(A, NEW), STATUS_GOOD);
    read_back(OLD);
    expect(_i, "abort.write-stays-out");
}
END_TEST

static void leave_from_earlier_round(struct attempt *attempt, uint64_t stamp)
{
    attempt->stamps_before = xcalloc(attempt->scratch.blocks, sizeof *attempt->stamps_before);
    attempt->stamps_before[BLOCK] = stamp;
}

START_TEST(it_may_not_replace_what_an_earlier_round_has_read_back)
{
    struct earlier_write write = {.stamp = OLD, .extent = {BLOCK, 1}};
    struct earlier_writes aborted = {&write, 1};
    struct attempt *attempt = begin();

    attempt->aborted = &aborted;
    leave_from_earlier_round(attempt, NEW);
    if (_i)
        attempt->stragglers = (struct earlier_writes){xmemdup(&write, sizeof write), 1};
    read_back(OLD);
    expect(_i, "abort.write-stays-out");
}
END_TEST

START_TEST(a_write_that_fails_puts_an_end_to_what_an_earlier_round_left)
{
    leave_from_earlier_round(begin(), NEW);
    if (_i)
        send_and_abort_write(OLD);
    read_back(0);
    expect(_i, "medium.keeps-writes");
}
END_TEST

/* The older write crossed an abort, say, and was still on its way during the read. */
START_TEST(a_read_tells_later_rounds_nothing_while_an_older_write_is_to_end)
{
    enum {
        ENDS_BEFORE_READ,
        ENDS_DURING_READ,
        ENDS_AFTER_READ
    };
    struct earlier_rounds earlier = {0};
    struct attempt *attempt = begin();
    struct request *old = send_write(B, OLD);

    leave_from_earlier_round(attempt, 0);
    play_answer(send_write(A, NEW), STATUS_GOOD);
    if (_i == ENDS_BEFORE_READ)
        play_answer(old, STATUS_GOOD);

    struct request *read = play_send(A, command_read(BLOCK, 1, SIZE));
    if (_i == ENDS_DURING_READ)
        play_answer(old, STATUS_GOOD);
    read->stamps = xmemdup(&(uint64_t){NEW}, sizeof(uint64_t));
    play_answer(read, STATUS_GOOD);
    if (_i == ENDS_AFTER_READ)
        play_answer(old, STATUS_GOOD);
    earlier_rounds_add(&earlier, attempt);
    ck_assert_uint_eq(earlier.stamps[BLOCK], _i == ENDS_BEFORE_READ ? NEW : 0);
    earlier_rounds_free(&earlier);
}
END_TEST

START_TEST(an_aborted_copy_is_known_by_the_stamp_of_its_source)
{
    struct earlier_write copy = {.extent = {BLOCK, 1}, .copies = true};
    struct earlier_writes aborted = {&copy, 1};
    struct attempt *attempt = begin();

    attempt->aborted = &aborted;
    attempt->copied = _i ? OLD : NEW + 1;
    play_answer(send_write(A, NEW), STATUS_GOOD);
    read_back(OLD);
    play_expect(VERDICT_FAIL, _i ? "abort.write-stays-out" : "medium.keeps-writes");
}
END_TEST

static void expect_lasting_doubt(const char *reason)
{
    const struct ruling *ruling = play_expect(VERDICT_INCONCLUSIVE, NULL);

    assert_contains(ruling->reason, reason);
    ck_assert(!ruling_is_open(ruling));
}

START_TEST(a_deferred_error_excuses_a_lost_write_and_passes_nothing)
{
    struct sense error = {.valid = true, .deferred = true, .key = KEY_MEDIUM_ERROR};

    begin();
    play_answer(send_write(A, NEW), STATUS_GOOD);

    struct request *report = play_send(A, command_read(0, 1, SIZE));
    report->in_workload = report->auxiliary = true;
    request_answer(report, STATUS_CHECK_CONDITION, error);
    read_back(0);
    expect_lasting_doubt("a deferred error may be about");
}
END_TEST

START_TEST(no_round_makes_up_for_a_reset_of_the_unit_s_own)
{
    begin();
    play_attention(send_write(A, OLD), ASC_POWER_ON);
    play_answer(send_write(A, NEW), STATUS_GOOD);
    read_back(NEW);
    expect_lasting_doubt("has reset itself");
}
END_TEST

START_TEST(nor_for_errors_all_over_a_queue_that_was_to_be_spared)
{
    struct request *writes[4];

    begin();
    for (size_t i = 0; i < COUNT_OF(writes); i++)
        writes[i] = send_write(B, i + 1);
    play_answer(play_send_function(A, FUNCTION_ABORT_TASK_SET), RESPONSE_COMPLETE);
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
        writes[i]->auxiliary = true;
        request_answer(writes[i], i || !_i ? STATUS_CHECK_CONDITION : STATUS_GOOD,
                       (struct sense){.valid = i || !_i, .key = KEY_ABORTED_COMMAND});
    }
    if (_i)
        play_expect(VERDICT_PASS, NULL);
    else
        expect_lasting_doubt("had to spare");
}
END_TEST

START_TEST(nor_for_an_unanswered_reset_that_the_host_has_spoilt)
{
    struct attempt *attempt = begin();
    struct request *reset = play_send_function(A, FUNCTION_LU_RESET);

    doubt_raise(&attempt->doubt, DOUBT_PASSES, xstrdup("the kernel lost its connection"));
    if (_i) {
        play_answer(reset, RESPONSE_COMPLETE);
        ck_assert(ruling_is_open(play_expect(VERDICT_INCONCLUSIVE, NULL)));
    } else {
        play_abandon(reset);
        expect_lasting_doubt("lost its connection");
    }
}
END_TEST

static const char node2[] = "node2";

/* A write of B's is outstanding when A's reset is sent. */
static const struct {
    const char *writer, *issuer; /* their hosts */
    int status;
    bool ends_first; /* before the reset's answer */
    bool counts;
} meetings[] = {
    {NULL, NULL, STATUS_GOOD, true, true},          {node2, node2, STATUS_GOOD, true, true},
    {node2, NULL, STATUS_GOOD, true, false},        {node2, NULL, STATUS_GOOD, false, false},
    {node2, NULL, STATUS_TASK_ABORTED, true, true}, {NULL, node2, STATUS_GOOD, true, false},
    {NULL, node2, STATUS_GOOD, false, true},        {NULL, node2, STATUS_TASK_ABORTED, true, true},
};

START_TEST(between_two_hosts_a_round_counts_only_if_the_action_is_seen_to_meet_writes)
{
    struct attempt *attempt = begin();
    struct request *write = send_write(B, OLD);
    struct request *reset = play_send_function(A, FUNCTION_LU_RESET);

    write->far_host = meetings[_i].writer;
    reset->far_host = meetings[_i].issuer;
    if (meetings[_i].ends_first)
        play_answer(write, meetings[_i].status);
    play_answer(reset, RESPONSE_COMPLETE);
    if (!meetings[_i].ends_first)
        play_answer(write, meetings[_i].status);
    ck_assert_int_eq(rounds_counts(attempt), meetings[_i].counts);
}
END_TEST

static void add_abort_round(struct result *result, enum response response)
{
    struct attempt *attempt =
        play_begin("rounds 1\nwatch\nA workload as=w1\nA tmf abort-task w1\n");
    struct request *write = send_write(A, OLD);

    attempt->way = WAY_NONE;
    play_step(NULL);

    struct request *abort = play_send_function(A, FUNCTION_ABORT_TASK);
    abort->referenced = write;
    play_answer(write, STATUS_GOOD);
    play_answer(abort, response);
    play_step(abort);

    /* Only this takes the attempt out of the play. */
    struct result holder = {0};
    play_hand_over(&holder);
    result->scenario = holder.scenario;
    rounds_add(result, attempt, holder.rulings[0]);
    holder.attempt_count = 0;
    result_free(&holder);
}

static const struct {
    enum response responses[2];
    bool is_refused;
} refusals[] = {
    {{RESPONSE_NO_SUCH_TASK, RESPONSE_REJECTED}, false},
    {{RESPONSE_REJECTED, RESPONSE_NO_SUCH_TASK}, false},
    {{RESPONSE_REJECTED, RESPONSE_REJECTED}, true},
};

START_TEST(a_function_is_refused_only_if_no_round_has_taken_it)
{
    struct result result = {0};

    add_abort_round(&result, refusals[_i].responses[0]);
    add_abort_round(&result, refusals[_i].responses[1]);
    ck_assert_int_eq(result.verdict, refusals[_i].is_refused ? VERDICT_SKIP : VERDICT_INCONCLUSIVE);
    ck_assert_pstr_eq(result.refused, refusals[_i].is_refused ? "abort-task" : NULL);
    ck_assert_int_eq(!strstr(result.reason, "took the same request in 1 other round"),
                     refusals[_i].is_refused);
    result_free(&result);
}
END_TEST

/* A fence of an absent node waits for the link to go down before it finishes the event. */
START_TEST(the_operator_gets_no_second_hour)
{
    static const volatile sig_atomic_t interrupted;
    struct settings settings = {.timeout = SECOND, .interrupted = &interrupted};
    struct trace trace = {0};
    struct unit unit = {.settings = &settings, .trace = &trace};
    int ends[2];

    ck_assert_int_eq(pipe(ends), 0);

    struct lab_event begun = {.name = "nexus-loss", .answer = ends[0], .deadline = clock_now()};
    ck_assert(event_is_over(&begun));

    char *error = event_finish(&unit, &begun);
    ck_assert_pstr_eq(error, "the operator did not confirm nexus-loss within an hour");
    free(error);
    close(ends[1]);
    trace_clear(&trace);
}
END_TEST

TCase *round_tests(void)
{
    TCase *tests = tcase_create("rounds");

    tcase_add_checked_fixture(tests, play_set_up, play_tear_down);
    ADD_TEST_BOTH_WAYS(tests, writes_that_overlap_may_land_in_either_order);
    ADD_TEST_BOTH_WAYS(tests, a_later_write_that_fails_leaves_anything);
    ADD_TEST_BOTH_WAYS(tests, an_aborted_write_may_land_until_the_abort_is_answered);
    ADD_TEST_BOTH_WAYS(tests, a_write_may_cross_the_function_of_another_nexus);
    ADD_TEST_BOTH_WAYS(tests, but_not_a_fence);
    ADD_TEST_BOTH_WAYS(tests, a_write_of_an_earlier_round_may_have_been_slow);
    ADD_TEST_BOTH_WAYS(tests, it_may_not_replace_what_an_earlier_round_has_read_back);
    ADD_TEST_BOTH_WAYS(tests, a_write_that_fails_puts_an_end_to_what_an_earlier_round_left);
    tcase_add_loop_test(tests, a_read_tells_later_rounds_nothing_while_an_older_write_is_to_end, 0,
                        3);
    ADD_TEST_BOTH_WAYS(tests, an_aborted_copy_is_known_by_the_stamp_of_its_source);
    tcase_add_test(tests, a_deferred_error_excuses_a_lost_write_and_passes_nothing);
    tcase_add_test(tests, no_round_makes_up_for_a_reset_of_the_unit_s_own);
    ADD_TEST_BOTH_WAYS(tests, nor_for_errors_all_over_a_queue_that_was_to_be_spared);
    ADD_TEST_BOTH_WAYS(tests, nor_for_an_unanswered_reset_that_the_host_has_spoilt);
    ADD_TABLE_TEST(tests,
                   between_two_hosts_a_round_counts_only_if_the_action_is_seen_to_meet_writes,
                   meetings);
    ADD_TABLE_TEST(tests, a_function_is_refused_only_if_no_round_has_taken_it, refusals);
    tcase_add_test(tests, the_operator_gets_no_second_hour);
    return tests;
}

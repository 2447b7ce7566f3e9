/* The judge, on traces that are built by hand. Many tests judge, add an event, and judge again. */
#include "play.h"
#include "unit.h"

#include "judge/strays.h"

#include "judge/monitors/monitors.h"

#include <stdlib.h>

#define OWN_ABORT "A hold w1\nA tmf abort-task-set\nA outcome w1 -> silent [abort.own.silent]"
#define OTHER_CLEAR(fate) "B hold w1\nA tmf clear-task-set\nB outcome w1 -> " fate " [my.shall]"
#define QUERY(holder, answer) holder " hold w1\nA tmf query-task-set -> " answer " [my.shall]"

/* Each plays the first two steps of its scenario, and returns the write. */
static struct request *abort_own(void)
{
    struct request *write = play_hold(A, "w1");

    play_tmf(A, FUNCTION_ABORT_TASK_SET, RESPONSE_COMPLETE);
    return write;
}

static struct request *clear_other(void)
{
    struct request *write = play_hold(B, "w1");

    play_tmf(A, FUNCTION_CLEAR_TASK_SET, RESPONSE_COMPLETE);
    return write;
}

static void complete(struct request *write)
{
    play_event(write, EVENT_DATA_SENT);
    play_answer(write, STATUS_GOOD);
}

static const struct ruling *expect_shall(enum verdict verdict)
{
    return play_expect(verdict, verdict == VERDICT_FAIL ? "my.shall" : NULL);
}

/* A scenario that passes, so that the monitors alone decide. */
static struct attempt *begin_plain(void)
{
    struct attempt *attempt = play_begin("A tur -> good [my.shall]");

    play_tur(A, STATUS_GOOD);
    expect_shall(VERDICT_PASS);
    return attempt;
}

static struct request *send_tur(int nexus)
{
    return play_send(nexus, command_plain(OP_TEST_UNIT_READY));
}

START_TEST(silence_needs_proof_and_a_late_status_breaks_it)
{
    play_begin(OWN_ABORT);

    struct request *write = abort_own();
    play_expect(VERDICT_INCONCLUSIVE, NULL);
    play_event(write, EVENT_QUIET);
    play_expect(VERDICT_PASS, NULL);
    complete(write);
    play_expect(VERDICT_FAIL, "abort.no-late-status");
}
END_TEST

START_TEST(a_status_is_late_only_where_the_link_keeps_order)
{
    play_begin("A hold w1\nA tmf abort-task-set -> complete [my.shall]");

    struct request *write = play_hold(A, "w1");

    play_tmf(A, FUNCTION_ABORT_TASK_SET, RESPONSE_COMPLETE)->keeps_order = _i;
    complete(write);
    play_expect(_i ? VERDICT_FAIL : VERDICT_PASS, _i ? "abort.no-late-status" : NULL);
}
END_TEST

START_TEST(silence_before_the_response_proves_nothing)
{
    play_begin(OWN_ABORT);
    play_event(play_hold(A, "w1"), EVENT_QUIET);
    play_tmf(A, FUNCTION_ABORT_TASK_SET, RESPONSE_COMPLETE);
    play_expect(VERDICT_INCONCLUSIVE, NULL);
}
END_TEST

START_TEST(a_status_before_the_response_is_a_lost_race)
{
    play_begin(OWN_ABORT);

    struct request *write = play_hold(A, "w1");
    struct request *function = play_send_function(A, FUNCTION_ABORT_TASK_SET);

    complete(write);
    play_answer(function, RESPONSE_COMPLETE);
    play_step(function);
    ck_assert_int_eq(play_expect(VERDICT_INCONCLUSIVE, NULL)->disposition, DISPOSITION_UNPROVED);
}
END_TEST

static const struct {
    const char *steps;
    int tas;
    bool gets_task_aborted;
    enum verdict verdict;
} tas_outcomes[] = {
    {OTHER_CLEAR("silent"), 0, false, VERDICT_PASS},
    {OTHER_CLEAR("silent"), 0, true, VERDICT_FAIL}, /* and the monitor does not blame it again */
    {OTHER_CLEAR("task-aborted"), 1, true, VERDICT_PASS},
    {OTHER_CLEAR("task-aborted"), 1, false, VERDICT_FAIL},
    {OTHER_CLEAR("aborted"), 1, true, VERDICT_PASS},
    {OTHER_CLEAR("aborted"), 0, false, VERDICT_PASS},
};

START_TEST(tas_decides_how_a_victim_ends)
{
    play_begin(tas_outcomes[_i].steps)->facts.value[FIELD_TAS] = tas_outcomes[_i].tas;

    struct request *write = clear_other();
    if (tas_outcomes[_i].gets_task_aborted)
        play_answer(write, STATUS_TASK_ABORTED);
    else
        play_abandon(write);
    expect_shall(tas_outcomes[_i].verdict);
}
END_TEST

START_TEST(task_aborted_is_missing_only_after_the_full_wait)
{
    play_begin(OTHER_CLEAR("task-aborted"))->facts.value[FIELD_TAS] = 1;

    struct request *write = clear_other();
    play_event(write, EVENT_QUIET);
    expect_shall(VERDICT_INCONCLUSIVE);
    play_abandon(write);
    expect_shall(VERDICT_FAIL);
}
END_TEST

static const struct {
    const char *steps;
    enum function function;
    bool proved;
    enum verdict verdict;
} survivors[] = {
    {OTHER_CLEAR("aborted"), FUNCTION_CLEAR_TASK_SET, true, VERDICT_FAIL},
    {OTHER_CLEAR("aborted"), FUNCTION_CLEAR_TASK_SET, false, VERDICT_INCONCLUSIVE},
    {"B hold w1\nA tmf abort-task-set\nB outcome w1 -> good [my.shall]", FUNCTION_ABORT_TASK_SET,
     true, VERDICT_PASS},
    {"B hold w1\nA tmf abort-task-set\nB outcome w1 -> good [my.shall]", FUNCTION_ABORT_TASK_SET,
     false, VERDICT_INCONCLUSIVE},
};

/* Once its data has left, B's write may end at any time, however late its status arrives. */
START_TEST(a_survivor_needs_proof)
{
    play_begin(survivors[_i].steps);

    struct request *write = play_hold(B, "w1");
    if (!survivors[_i].proved)
        play_event(write, EVENT_DATA_SENT);
    play_tmf(A, survivors[_i].function, RESPONSE_COMPLETE);
    complete(write);
    expect_shall(survivors[_i].verdict);
}
END_TEST

START_TEST(a_write_that_may_wait_outside_the_task_set_accuses_nobody)
{
    play_begin(OTHER_CLEAR("aborted"))->parks_in_task_set = false;
    complete(clear_other());
    ck_assert_int_eq(expect_shall(VERDICT_INCONCLUSIVE)->disposition, DISPOSITION_UNPROVED);
}
END_TEST

START_TEST(a_unit_attention_in_place_of_task_aborted_counts_only_if_it_recurs)
{
    bool recurs = _i;

    play_begin(OTHER_CLEAR("task-aborted"))->facts.value[FIELD_TAS] = 1;
    play_attention(clear_other(), ASC_COMMANDS_CLEARED);
    if (recurs)
        play_recur();
    expect_shall(recurs ? VERDICT_FAIL : VERDICT_INCONCLUSIVE);
}
END_TEST

START_TEST(aborted_commands_end_before_new_ones)
{
    bool in_order = _i;

    play_begin(OTHER_CLEAR("before-new"))->facts.value[FIELD_TAS] = 1;

    struct request *write = clear_other();
    struct request *newer = play_send(B, command_verify(0, 1, NULL, 0));

    if (in_order)
        play_answer(write, STATUS_TASK_ABORTED);
    play_answer(newer, STATUS_GOOD);
    if (!in_order)
        play_answer(write, STATUS_TASK_ABORTED);
    expect_shall(in_order ? VERDICT_PASS : VERDICT_FAIL);
}
END_TEST

#define ATTENTION(expected) "B attention -> " expected " [my.shall]"

static const struct {
    const char *steps;
    int sam;
    enum additional_sense first, second;
    enum verdict verdict;
} attention_sets[] = {
    {ATTENTION("2f/00"), 5, ASC_COMMANDS_CLEARED, ASC_MODE_CHANGED, VERDICT_PASS},
    {ATTENTION("2f/00"), 5, ASC_MODE_CHANGED, ASC_COMMANDS_CLEARED, VERDICT_PASS},
    {ATTENTION("2f/00"), 5, ASC_NONE, ASC_NONE, VERDICT_FAIL},
    {ATTENTION("2f/00"), 3, ASC_NONE, ASC_NONE, VERDICT_FAIL},
    {ATTENTION("2f/00"), 5, ASC_MODE_CHANGED, ASC_NONE, VERDICT_FAIL},
    /* An older unit need not queue a second condition, and a reset outranks the others. */
    {ATTENTION("2f/00"), 3, ASC_MODE_CHANGED, ASC_NONE, VERDICT_INCONCLUSIVE},
    /* But not on every try, where nothing resets the unit. */
    {ATTENTION("2f/00"), 5, ASC_UNIT_RESET, ASC_NONE, VERDICT_FAIL},
    {ATTENTION("29/03"), 3, ASC_NEXUS_LOSS, ASC_NONE, VERDICT_FAIL},
    {ATTENTION("29/*"), 5, ASC_NEXUS_LOSS, ASC_NONE, VERDICT_PASS},
    {ATTENTION("not 2f/00"), 5, ASC_MODE_CHANGED, ASC_NONE, VERDICT_PASS},
    {ATTENTION("not 2f/00"), 5, ASC_MODE_CHANGED, ASC_COMMANDS_CLEARED, VERDICT_FAIL},
    {ATTENTION("none"), 5, ASC_NONE, ASC_NONE, VERDICT_PASS},
    {ATTENTION("none"), 5, ASC_LUNS_CHANGED, ASC_NONE, VERDICT_PASS},
    {ATTENTION("none"), 5, ASC_COMMANDS_CLEARED, ASC_NONE, VERDICT_FAIL},
};

START_TEST(unit_attentions_are_judged_as_a_set)
{
    play_begin(attention_sets[_i].steps)->facts.value[FACT_SAM] = attention_sets[_i].sam;

    /* A cause for 2F/00, that does not prove it to be owed. */
    struct request *task = send_tur(B);
    play_answer(play_send_function(A, FUNCTION_CLEAR_TASK_SET), RESPONSE_COMPLETE);
    play_answer(task, STATUS_GOOD);
    play_drain(B, attention_sets[_i].first, attention_sets[_i].second);
    play_recur();
    expect_shall(attention_sets[_i].verdict);
}
END_TEST

START_TEST(a_condition_that_busy_has_raised_again_is_no_repeat)
{
    bool was_busy = _i;

    play_begin(ATTENTION("once"));
    play_attention(send_tur(B), ASC_PREVIOUS_BUSY);
    if (was_busy)
        play_answer(send_tur(B), STATUS_BUSY);
    play_drain(B, ASC_PREVIOUS_BUSY, ASC_NONE);
    expect_shall(was_busy ? VERDICT_PASS : VERDICT_FAIL);
}
END_TEST

START_TEST(a_reset_of_the_units_own_is_remembered_across_clean_attempts)
{
    struct recurrences seen;
    struct attempt *attempt = play_begin(ATTENTION("none"));

    play_drain(B, _i ? ASC_UNIT_RESET : ASC_LUNS_CHANGED, ASC_NONE);
    strays_note_recurrence(attempt, &seen);
    ck_assert_uint_eq(seen.count, 1);

    struct attempt clean = {.scenario = attempt->scenario, .recurrences = seen};
    strays_note_recurrence(&clean, &seen);
    ck_assert(strays_have_own_reset(&seen) == _i);
}
END_TEST

START_TEST(aborted_command_in_place_of_task_aborted_counts_only_if_it_recurs)
{
    const uint8_t sense[] = {0x72, KEY_ABORTED_COMMAND, 0, 0, 0, 0, 0, 0};
    bool recurs = _i;

    play_begin(OTHER_CLEAR("task-aborted"))->facts.value[FIELD_TAS] = 1;
    request_answer_command(clear_other(), STATUS_CHECK_CONDITION, sense, sizeof sense);
    if (recurs)
        play_recur();
    expect_shall(recurs ? VERDICT_FAIL : VERDICT_INCONCLUSIVE);
}
END_TEST

START_TEST(a_stray_attention_does_not_excuse_a_second_status)
{
    play_begin("B tur");

    struct request *task = play_tur(B, STATUS_GOOD);
    play_attention(send_tur(A), ASC_LUNS_CHANGED);
    play_answer(task, STATUS_GOOD);
    play_expect(VERDICT_FAIL, "status.once");
}
END_TEST

START_TEST(one_unasked_reset_excuses_a_missing_attention)
{
    play_begin(ATTENTION("2f/00"));
    play_drain(B, ASC_UNIT_RESET, ASC_NONE);
    expect_shall(VERDICT_INCONCLUSIVE);
}
END_TEST

START_TEST(an_unfinished_drain_proves_no_absence)
{
    play_begin(ATTENTION("none"));
    play_tur(B, STATUS_BUSY);
    expect_shall(VERDICT_INCONCLUSIVE);
}
END_TEST

START_TEST(an_attention_counts_only_for_its_own_nexus)
{
    play_begin(ATTENTION("2f/00"));
    play_attention(send_tur(A), ASC_COMMANDS_CLEARED);
    play_drain(B, ASC_NONE, ASC_NONE);
    expect_shall(VERDICT_FAIL);
}
END_TEST

static const struct {
    const char *steps;
    int holder;
    bool released;
    enum response response;
    enum verdict verdict;
} queries[] = {
    {QUERY("A", "succeeded"), A, false, RESPONSE_SUCCEEDED, VERDICT_PASS},
    {QUERY("A", "succeeded"), A, false, RESPONSE_COMPLETE, VERDICT_FAIL},
    {QUERY("A", "succeeded"), A, true, RESPONSE_COMPLETE, VERDICT_INCONCLUSIVE},
    {QUERY("A", "succeeded"), A, false, RESPONSE_NOT_SUPPORTED, VERDICT_SKIP},
    {QUERY("B", "complete"), B, false, RESPONSE_COMPLETE, VERDICT_PASS},
    {QUERY("B", "complete"), B, false, RESPONSE_SUCCEEDED, VERDICT_FAIL},
    {QUERY("B", "complete"), B, true, RESPONSE_COMPLETE, VERDICT_INCONCLUSIVE},
};

START_TEST(a_query_is_judged_by_what_was_proved_to_be_there)
{
    play_begin(queries[_i].steps);

    struct request *write = play_hold(queries[_i].holder, "w1");
    if (queries[_i].released)
        play_event(write, EVENT_DATA_SENT);
    play_tmf(A, FUNCTION_QUERY_TASK_SET, queries[_i].response);
    expect_shall(queries[_i].verdict);
}
END_TEST

START_TEST(monitor_second_status)
{
    play_answer(begin_plain()->trace.requests[0], STATUS_GOOD);
    play_expect(VERDICT_FAIL, "status.once");
}
END_TEST

static const struct {
    int status;
    const char *rule;
} lone_statuses[] = {
    {0x7e, "status.defined"},
    {STATUS_CHECK_CONDITION, "status.sense"},
    {STATUS_TASK_ABORTED, "task-aborted.has-cause"},
};

/* The step's own rule is not blamed as well. */
START_TEST(monitor_impossible_status)
{
    play_begin("A tur -> good [my.shall]");
    play_tur(A, lone_statuses[_i].status);
    play_expect(VERDICT_FAIL, lone_statuses[_i].rule);
}
END_TEST

static const struct {
    int victim;
    int tas;
    const char *rule;
} task_aborted_cases[] = {
    {A, 1, "abort.own.silent"},
    {B, 0, "abort.other.tas0"},
    {B, 1, NULL},
    {B, UNKNOWN, NULL},
};

START_TEST(monitor_task_aborted)
{
    const char *rule = task_aborted_cases[_i].rule;

    begin_plain()->facts.value[FIELD_TAS] = task_aborted_cases[_i].tas;

    struct request *victim = send_tur(task_aborted_cases[_i].victim);
    struct request *function = play_send_function(A, FUNCTION_CLEAR_TASK_SET);

    play_answer(victim, STATUS_TASK_ABORTED);
    play_answer(function, RESPONSE_COMPLETE);
    play_expect(rule ? VERDICT_FAIL : VERDICT_PASS, rule);
}
END_TEST

START_TEST(monitor_vanished_command)
{
    begin_plain();
    play_abandon(send_tur(B));
    play_answer(play_send_function(A, FUNCTION_ABORT_TASK_SET), RESPONSE_COMPLETE);
    play_expect(VERDICT_FAIL, "command.ends");
    play_answer(play_send_function(A, FUNCTION_LU_RESET), RESPONSE_COMPLETE);
    play_expect(VERDICT_PASS, NULL);
}
END_TEST

START_TEST(monitor_unanswered_function)
{
    begin_plain();

    struct request *reset = play_send_function(A, FUNCTION_LU_RESET);
    play_abandon(reset);
    play_expect(VERDICT_FAIL, "tmf.answered");
    reset->reachable = false;
    play_expect(VERDICT_ERROR, NULL);
}
END_TEST

START_TEST(monitor_aborted_write)
{
    play_begin(OWN_ABORT);

    struct request *write = abort_own();
    play_event(write, EVENT_DATA_SENT);
    play_event(write, EVENT_QUIET);
    play_read_back(write, false);
    play_expect(VERDICT_PASS, NULL);
    play_read_back(write, true);
    play_expect(VERDICT_FAIL, "abort.write-stays-out");
}
END_TEST

START_TEST(data_sent_before_the_abort_may_land)
{
    play_begin(OWN_ABORT);

    struct request *write = play_hold(A, "w1");
    play_event(write, EVENT_DATA_SENT);
    play_tmf(A, FUNCTION_ABORT_TASK_SET, RESPONSE_COMPLETE);
    play_event(write, EVENT_QUIET);
    play_read_back(write, true);
    play_expect(VERDICT_PASS, NULL);
}
END_TEST

START_TEST(monitor_closed_connection)
{
    struct attempt *attempt = begin_plain();

    trace_note(&attempt->trace, B, EVENT_LINK_LOST, xstrdup("B is not in the scenario"));
    play_expect(VERDICT_PASS, NULL);
    trace_note(&attempt->trace, A, EVENT_LINK_LOST, xstrdup("the target closed the connection"));
    play_expect(VERDICT_WARN, "unit.keeps-connection");
    attempt->error = xstrdup("the unit cannot be reached");
    play_expect(VERDICT_ERROR, NULL);
}
END_TEST

START_TEST(the_monitors_have_their_rules)
{
    struct catalogue catalogue = {0};

    assert_error(judge_check_catalogue(&catalogue), "the installed rules lack",
                 "install tmfcheck again");
    load_rules(&catalogue);
    assert_no_error(judge_check_catalogue(&catalogue));

    char *text = xasprintf("rule my.own\nlevel shall\nsource S\nsays So.\nexpects it\nmonitor %s\n",
                           _i ? "late-status" : "none-such");
    assert_no_error(catalogue_parse(&catalogue, "my.rules", text));
    assert_error(judge_check_catalogue(&catalogue), "rule my.own names", "only built-in rules");
    free(text);
    catalogue_free(&catalogue);
}
END_TEST

static const struct {
    const char *steps;
    int sam;
    enum verdict verdict;
    const char *rule;
} levels[] = {
    {"A tur [my.shall]", 5, VERDICT_FAIL, "my.shall"},
    {"A tur [my.should]", 5, VERDICT_WARN, "my.should"},
    {"A tur [my.recalled]", 5, VERDICT_WARN, "my.recalled"},
    {"A tur [my.shall-from-sam4]", 4, VERDICT_FAIL, "my.shall-from-sam4"},
    {"A tur [my.shall-from-sam4]", 3, VERDICT_WARN, "my.shall-from-sam4"},
    {"A tur [my.binds-from-sam4]", 4, VERDICT_FAIL, "my.binds-from-sam4"},
    {"A tur [my.binds-from-sam4]", 3, VERDICT_SKIP, NULL},
    {"A tur [my.binds-from-sam4]", UNKNOWN, VERDICT_SKIP, NULL},
    {"A tur", 5, VERDICT_INCONCLUSIVE, NULL},
};

START_TEST(only_a_shall_that_binds_can_fail)
{
    play_begin(levels[_i].steps)->facts.value[FACT_SAM] = levels[_i].sam;
    play_tur(A, STATUS_RESERVATION_CONFLICT);
    play_expect(levels[_i].verdict, levels[_i].rule);
}
END_TEST

START_TEST(steps_after_a_fault_are_not_judged)
{
    play_begin("A tmf lu-reset [my.shall]\nB attention -> any [my.should]");
    play_tmf(A, FUNCTION_LU_RESET, RESPONSE_NOT_SUPPORTED);
    play_drain(B, ASC_NONE, ASC_NONE);
    expect_shall(VERDICT_FAIL);
}
END_TEST

START_TEST(a_warning_hides_no_failure)
{
    play_begin("B attention -> any [my.recalled]\nA tur -> conflict [my.should]\nA tur [my.shall]");
    play_drain(B, ASC_NONE, ASC_NONE);
    play_tur(A, STATUS_GOOD);
    play_tur(A, STATUS_RESERVATION_CONFLICT);
    play_expect(VERDICT_FAIL, "my.recalled my.should my.shall");
}
END_TEST

START_TEST(steps_that_rest_on_a_refused_function_are_not_judged)
{
    play_begin("A tmf lu-reset [my.should]\nB attention -> any [my.shall]");
    play_tmf(A, FUNCTION_LU_RESET, RESPONSE_NOT_SUPPORTED);
    play_drain(B, ASC_NONE, ASC_NONE);
    play_expect(VERDICT_WARN, "my.should");
}
END_TEST

START_TEST(a_scenario_with_every_check_left_out_is_no_pass)
{
    struct attempt *attempt = play_begin("A tur\nA tur [my.shall] if tas=1");

    play_tur(A, STATUS_GOOD);
    play_step(NULL);
    attempt->records[1].progress = STEP_LEFT_OUT;
    expect_shall(VERDICT_SKIP);
}
END_TEST

static const struct {
    enum doubt_kind doubt;
    int status;
    enum verdict verdict;
    enum disposition disposition;
} doubted[] = {
    {DOUBT_NONE, STATUS_RESERVATION_CONFLICT, VERDICT_FAIL, DISPOSITION_COUNTS},
    {DOUBT_EXCUSES, STATUS_GOOD, VERDICT_PASS, DISPOSITION_COUNTS},
    {DOUBT_EXCUSES, STATUS_RESERVATION_CONFLICT, VERDICT_INCONCLUSIVE, DISPOSITION_COUNTS},
    {DOUBT_SPOILS, STATUS_GOOD, VERDICT_INCONCLUSIVE, DISPOSITION_SPOILT},
    {DOUBT_SPOILS, STATUS_RESERVATION_CONFLICT, VERDICT_INCONCLUSIVE, DISPOSITION_SPOILT},
    {DOUBT_PASSES, STATUS_RESERVATION_CONFLICT, VERDICT_INCONCLUSIVE, DISPOSITION_ACCIDENT},
    {DOUBT_LINK_LOST, STATUS_GOOD, VERDICT_INCONCLUSIVE, DISPOSITION_SPOILT},
};

START_TEST(what_the_host_did_decides_what_an_attempt_is_worth)
{
    doubt_raise(&play_begin("A tur -> good [my.shall]")->doubt, doubted[_i].doubt, xstrdup("why"));
    play_tur(A, doubted[_i].status);
    ck_assert_int_eq(expect_shall(doubted[_i].verdict)->disposition, doubted[_i].disposition);
}
END_TEST

static const struct {
    bool stalls_first;
    int status;
    enum verdict verdict;
    enum disposition disposition;
} stalled[] = {
    {true, STATUS_GOOD, VERDICT_INCONCLUSIVE, DISPOSITION_ACCIDENT},
    {true, STATUS_RESERVATION_CONFLICT, VERDICT_INCONCLUSIVE, DISPOSITION_ACCIDENT},
    {false, STATUS_RESERVATION_CONFLICT, VERDICT_FAIL, DISPOSITION_COUNTS},
};

START_TEST(a_stall_excuses_only_what_follows_it)
{
    struct trace *trace = &play_begin("A tur -> good [my.shall]")->trace;

    if (!stalled[_i].stalls_first)
        play_tur(A, stalled[_i].status);
    trace_note(trace, A, EVENT_NOTE, xstrdup("why"));
    trace->stall = trace->event_count;
    if (stalled[_i].stalls_first)
        play_tur(A, stalled[_i].status);
    ck_assert_int_eq(expect_shall(stalled[_i].verdict)->disposition, stalled[_i].disposition);
}
END_TEST

START_TEST(a_stray_answer_is_an_accident_until_it_recurs)
{
    struct attempt *attempt = play_begin("A hold w1\nA tur -> good [my.shall]");

    attempt->facts.value[FIELD_QERR] = QERR_ABORT_ALL;
    play_hold(A, "w1");

    struct request *stray = send_tur(A);
    request_answer(stray, STATUS_CHECK_CONDITION,
                   (struct sense){.valid = true, .key = KEY_MEDIUM_ERROR});
    play_step(stray);
    ck_assert_int_eq(expect_shall(VERDICT_INCONCLUSIVE)->disposition, DISPOSITION_ACCIDENT);
    play_recur();
    ck_assert_int_eq(expect_shall(VERDICT_INCONCLUSIVE)->disposition, DISPOSITION_SPOILT);
}
END_TEST

/* The second status breaks a rule with the trait despite-strays, and the conflict one without. */
START_TEST(a_stray_answer_excuses_all_but_the_rules_that_say_otherwise)
{
    play_begin("A hold w1\nA tur -> good [my.shall]")->facts.value[FIELD_QERR] = QERR_ABORT_ALL;
    play_hold(A, "w1");
    request_answer(send_tur(A), STATUS_CHECK_CONDITION,
                   (struct sense){.valid = true, .key = KEY_MEDIUM_ERROR});

    struct request *command = play_tur(A, STATUS_RESERVATION_CONFLICT);
    play_expect(VERDICT_INCONCLUSIVE, NULL);
    play_answer(command, STATUS_GOOD);
    play_expect(VERDICT_FAIL, "status.once");
}
END_TEST

START_TEST(a_late_answer_revises_a_result)
{
    struct result result = {0};

    play_begin(OWN_ABORT);

    struct request *write = abort_own();
    play_event(write, EVENT_QUIET);
    ck_assert(!play_hand_over(&result));
    ck_assert(!result_has_late_events(&result));
    ck_assert(!result_revise(&result, play_catalogue()));
    ck_assert_int_eq(result.verdict, VERDICT_PASS);
    complete(write);
    ck_assert(result_has_late_events(&result));
    ck_assert(result_revise(&result, play_catalogue()));
    ck_assert(!result_has_late_events(&result));
    ck_assert_int_eq(result.verdict, VERDICT_FAIL);
    assert_contains(result.reason, "abort.no-late-status");
    result_free(&result);
}
END_TEST

START_TEST(an_attempt_with_proof_outranks_a_lost_race)
{
    struct result result = {0};

    play_begin(OWN_ABORT);
    complete(play_hold(A, "w1"));
    play_tmf(A, FUNCTION_ABORT_TASK_SET, RESPONSE_COMPLETE);
    ck_assert(play_hand_over(&result));
    ck_assert_int_eq(result.verdict, VERDICT_INCONCLUSIVE);

    play_begin(OWN_ABORT);
    play_event(abort_own(), EVENT_QUIET);
    ck_assert(!play_hand_over(&result));
    ck_assert_int_eq(result.verdict, VERDICT_PASS);
    ck_assert_uint_eq(result.decisive, 1);
    result_free(&result);
}
END_TEST

TCase *judge_tests(void)
{
    TCase *tests = tcase_create("judge");

    tcase_add_checked_fixture(tests, play_set_up, play_tear_down);
    tcase_add_test(tests, silence_needs_proof_and_a_late_status_breaks_it);
    ADD_TEST_BOTH_WAYS(tests, a_status_is_late_only_where_the_link_keeps_order);
    tcase_add_test(tests, silence_before_the_response_proves_nothing);
    tcase_add_test(tests, a_status_before_the_response_is_a_lost_race);
    ADD_TABLE_TEST(tests, tas_decides_how_a_victim_ends, tas_outcomes);
    tcase_add_test(tests, task_aborted_is_missing_only_after_the_full_wait);
    ADD_TABLE_TEST(tests, a_survivor_needs_proof, survivors);
    tcase_add_test(tests, a_write_that_may_wait_outside_the_task_set_accuses_nobody);
    ADD_TEST_BOTH_WAYS(tests, a_unit_attention_in_place_of_task_aborted_counts_only_if_it_recurs);
    ADD_TEST_BOTH_WAYS(tests, aborted_commands_end_before_new_ones);
    ADD_TABLE_TEST(tests, unit_attentions_are_judged_as_a_set, attention_sets);
    ADD_TEST_BOTH_WAYS(tests, a_condition_that_busy_has_raised_again_is_no_repeat);
    ADD_TEST_BOTH_WAYS(tests, a_reset_of_the_units_own_is_remembered_across_clean_attempts);
    ADD_TEST_BOTH_WAYS(tests, aborted_command_in_place_of_task_aborted_counts_only_if_it_recurs);
    tcase_add_test(tests, a_stray_attention_does_not_excuse_a_second_status);
    tcase_add_test(tests, one_unasked_reset_excuses_a_missing_attention);
    tcase_add_test(tests, an_unfinished_drain_proves_no_absence);
    tcase_add_test(tests, an_attention_counts_only_for_its_own_nexus);
    ADD_TABLE_TEST(tests, a_query_is_judged_by_what_was_proved_to_be_there, queries);
    tcase_add_test(tests, monitor_second_status);
    ADD_TABLE_TEST(tests, monitor_impossible_status, lone_statuses);
    ADD_TABLE_TEST(tests, monitor_task_aborted, task_aborted_cases);
    tcase_add_test(tests, monitor_vanished_command);
    tcase_add_test(tests, monitor_unanswered_function);
    tcase_add_test(tests, monitor_aborted_write);
    tcase_add_test(tests, data_sent_before_the_abort_may_land);
    tcase_add_test(tests, monitor_closed_connection);
    ADD_TEST_BOTH_WAYS(tests, the_monitors_have_their_rules);
    ADD_TABLE_TEST(tests, only_a_shall_that_binds_can_fail, levels);
    tcase_add_test(tests, steps_after_a_fault_are_not_judged);
    tcase_add_test(tests, a_warning_hides_no_failure);
    tcase_add_test(tests, steps_that_rest_on_a_refused_function_are_not_judged);
    tcase_add_test(tests, a_scenario_with_every_check_left_out_is_no_pass);
    ADD_TABLE_TEST(tests, what_the_host_did_decides_what_an_attempt_is_worth, doubted);
    ADD_TABLE_TEST(tests, a_stall_excuses_only_what_follows_it, stalled);
    tcase_add_test(tests, a_stray_answer_is_an_accident_until_it_recurs);
    tcase_add_test(tests, a_stray_answer_excuses_all_but_the_rules_that_say_otherwise);
    tcase_add_test(tests, a_late_answer_revises_a_result);
    tcase_add_test(tests, an_attempt_with_proof_outranks_a_lost_race);
    return tests;
}

/* The histories of explore: their text, and how they shrink. */
#include "unit.h"

#include "explore/generate.h"
#include "explore/shrink.h"
#include "scenario/scenario.h"

#include <stdlib.h>
#include <string.h>

enum {
    HISTORIES = 200,
};

static const struct choices everything = {
    .kinds = UINT64_MAX,
    .ways = 1U << WAY_PARKED | 1U << WAY_DORMANT,
    .values = {[FIELD_TAS] = 3, [FIELD_QERR] = 3, [FACT_TYPE] = 1U << PR_WRITE_EXCLUSIVE},
    .initiators = 8,
    .twin = true,
    .has_aca = true,
};

static char *write_histories(long seed, const struct choices *choices)
{
    struct generator generator = generator_from_seed(seed);
    struct buffer text = {0};

    for (int i = 0; i < HISTORIES; i++) {
        struct history history = generate_history(&generator, choices);

        history_write(&text, &history);
    }
    return buffer_take(&text);
}

START_TEST(the_seed_decides)
{
    char *first = write_histories(3, &everything);
    char *second = write_histories(_i ? 3 : 4, &everything);

    ck_assert_int_eq(strcmp(first, second) == 0, _i);
    free(first);
    free(second);
}
END_TEST

START_TEST(a_kind_that_is_left_out_never_comes)
{
    struct choices choices = everything;

    choices.kinds ^= (uint64_t)_i << kind_index(kind_named("tmf lu-reset"));

    char *text = write_histories(1, &choices);
    ck_assert_int_eq(!strstr(text, "lu-reset"), _i);
    free(text);
}
END_TEST

static void assert_parses(const struct history *history, const struct catalogue *catalogue)
{
    struct scenario scenario;
    struct buffer text = {0};

    buffer_printf(&text, "title t\nwatch\n");
    history_write(&text, history);
    buffer_printf(&text, "A tur\n");
    assert_no_error(scenario_parse(&scenario, "my/own", "own.tmf", buffer_text(&text), catalogue));
    scenario_free(&scenario);
    buffer_free(&text);
}

START_TEST(each_part_of_a_history_is_a_scenario)
{
    struct catalogue catalogue = {0};
    struct generator generator = generator_from_seed(1);

    for (int i = 0; i < HISTORIES; i++) {
        struct history history = generate_history(&generator, &everything);

        while (history.count) {
            assert_parses(&history, &catalogue);
            history = history_without(&history, (size_t)i % history.count, 1 + history.count / 4);
        }
    }
}
END_TEST

/* The reset may abort the TEST UNIT READY in silence, so the runner must not wait for both. */
START_TEST(the_writer_adds_what_the_runner_needs)
{
    struct history history = {
        .variant = facts_unknown(),
        .steps = {{kind_named("tmf lu-reset"), NEXUS_A, true, 0, 0},
                  {kind_named("logout"), NEXUS_B, false, 1, 0},
                  {kind_named("tmf abort-task %"), NEXUS_A, false, 2, 9},
                  {kind_named("tur"), NEXUS_B, false, 3, 0}},
        .count = 4,
    };
    struct buffer text = {0};

    history_write(&text, &history);
    ck_assert_str_eq(buffer_text(&text), "needs  tmf lu-reset\n\nA  start tmf lu-reset\nB  logout\n"
                                         "settle\nB  login\nB  tur\n");
    buffer_free(&text);
}
END_TEST

static void assert_written(const struct history *history, const char *expected)
{
    struct buffer text = {0};

    history_write(&text, history);
    ck_assert_str_eq(buffer_text(&text), expected);
    buffer_free(&text);
}

START_TEST(no_step_waits_for_an_aca)
{
    struct history history = {
        .variant = facts_unknown(),
        .has_aca = true,
        .steps = {{kind_named("fault naca=1"), NEXUS_A, false, 0, 0},
                  {kind_named("tur"), NEXUS_B, false, 1, 0},
                  {kind_named("attention"), NEXUS_B, false, 2, 0}},
        .count = 3,
    };

    assert_written(&history, "needs  tmf clear-aca\nneeds  normaca=1\n\nA  fault naca=1\n"
                             "B  start tur as=c1\nB  status c1\nA  tmf clear-aca\n"
                             "A  tur -> not aca-active\nB  attention\n");
}
END_TEST

START_TEST(fencing_a_closing_session_is_hazardous)
{
    struct history history = {
        .variant = facts_unknown(),
        .hazardous = _i,
        .steps = {{kind_named("register"), NEXUS_B, false, 0, 0},
                  {kind_named("logout"), NEXUS_B, false, 1, 0},
                  {kind_named("preempt-abort %"), NEXUS_A, false, 2, NEXUS_B}},
        .count = 3,
    };

    assert_written(&history, _i ? "needs  hazardous\n\nB  register\nB  logout\nA  preempt-abort B\n"
                                : "\nB  register\nB  logout\n");
}
END_TEST

START_TEST(so_is_closing_a_session_that_is_being_fenced)
{
    struct history history = {
        .variant = facts_unknown(),
        .hazardous = _i,
        .steps = {{kind_named("preempt-abort %"), NEXUS_A, true, 0, NEXUS_B},
                  {kind_named("logout"), NEXUS_B, false, 1, 0}},
        .count = 2,
    };

    assert_written(&history, _i ? "needs  hazardous\n\nA  start preempt-abort B\nB  logout\n"
                                : "\nA  start preempt-abort B\nsettle\nB  logout\n");
}
END_TEST

enum {
    FIRST_NEEDED = 2,
    SECOND_NEEDED = 5,
    LONG_HISTORY = 8,
};

static int whole_tries;
static int lucky_tries;

/* The fault needs two steps. But it misses its first try, and shows once with only one of them. */
static bool shows_race(struct batch *batch, const struct history *history, const struct rule *rule)
{
    bool has_first = false;
    bool has_second = false;

    (void)batch;
    (void)rule;
    for (size_t i = 0; i < history->count; i++) {
        has_first |= history->steps[i].label == FIRST_NEEDED;
        has_second |= history->steps[i].label == SECOND_NEEDED;
    }
    return has_first && (has_second ? whole_tries++ > 0 : lucky_tries++ == 0);
}

START_TEST(one_lucky_hit_does_not_spoil_the_shrinking)
{
    struct settings settings = {0};
    struct campaign campaign = {.unit.settings = &settings};
    struct batch batch = {.campaign = &campaign};
    struct symptom symptom = shrink_symptom_of(NULL);
    struct history history = {.count = LONG_HISTORY};

    symptom.shows = shows_race;
    symptom.measuring_time = symptom.shrinking_time;
    for (int i = 0; i < LONG_HISTORY; i++)
        history.steps[i].label = i;

    struct shrunk small = shrink_history(&batch, &history, &symptom);
    ck_assert_int_gt(lucky_tries, 0);
    ck_assert_uint_eq(small.history.count, 2);
    ck_assert_int_eq(small.rate.breaches, symptom.enough_breaches);
}
END_TEST

TCase *history_tests(void)
{
    TCase *tests = tcase_create("histories");

    ADD_TEST_BOTH_WAYS(tests, the_seed_decides);
    ADD_TEST_BOTH_WAYS(tests, a_kind_that_is_left_out_never_comes);
    tcase_add_test(tests, each_part_of_a_history_is_a_scenario);
    tcase_add_test(tests, the_writer_adds_what_the_runner_needs);
    tcase_add_test(tests, no_step_waits_for_an_aca);
    ADD_TEST_BOTH_WAYS(tests, fencing_a_closing_session_is_hazardous);
    ADD_TEST_BOTH_WAYS(tests, so_is_closing_a_session_that_is_being_fenced);
    tcase_add_test(tests, one_lucky_hit_does_not_spoil_the_shrinking);
    return tests;
}

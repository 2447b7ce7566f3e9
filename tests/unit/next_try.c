/* The policy of trying again, played against made-up units. */
#include "unit.h"

#include "judge/next_try.h"
#include "util/clock.h"

#include <string.h>

enum {
    ENDLESS = 2000,
};

static const struct try_limits plain = {.tries = 2, .accidents = 16, .measures = true};
static const struct try_limits hunt = {
    .tries = 5, .accidents = 16, .hunts = true, .measures = true};
static const struct try_limits explored = {.tries = 5, .accidents = 16, .hunts = true};

/* Each letter of `attempts` is one attempt, and the last goes on for ever: pass, fail, warn, error,
 * inconclusive for good, unproved, spoilt by the host, accident, or x for a set-up that fails. */
static const struct game {
    const struct try_limits *limits;
    const char *attempts;
    size_t made;
    enum purpose end;
    struct try_state unit;
    int64_t each; /* how long an attempt takes */
} games[] = {
    /* One attempt with a verdict is enough, unless it is a finding. */
    {&plain, "p", 1, TRY_NO_MORE, {0}, 0},
    {&plain, "i", 1, TRY_NO_MORE, {0}, 0},
    {&plain, "e", 1, TRY_NO_MORE, {0}, 0},
    {&plain, "x", 1, TRY_NO_MORE, {0}, 0},
    /* One with no proof is made again, and then another way is called for. */
    {&plain, "up", 2, TRY_NO_MORE, {0}, 0},
    {&plain, "u", 2, TRY_ANOTHER_WAY, {0}, 0},
    {&plain, "s", 2, TRY_ANOTHER_WAY, {0}, 0},
    {&plain, "ux", 2, TRY_NO_MORE, {0}, 0},
    /* Accidents use up no try, but they end. */
    {&plain, "aaauaap", 7, TRY_NO_MORE, {0}, 0},
    {&plain, "a", 32, TRY_ANOTHER_WAY, {0}, 0},
    /* A finding is confirmed, or measured if it comes only at times. */
    {&plain, "f", 3, TRY_NO_MORE, {0}, 0},
    {&plain, "w", 3, TRY_NO_MORE, {0}, 0},
    {&plain, "fp", 20, TRY_NO_MORE, {0}, 0},
    {&plain, "fasf", 5, TRY_NO_MORE, {0}, 0},
    {&plain, "fx", 2, TRY_NO_MORE, {0}, 0},
    {&plain, "fe", 2, TRY_NO_MORE, {0}, 0},
    /* Measuring stays within its time. */
    {&plain, "f", 1, TRY_NO_MORE, {0}, SECOND},
    {&plain, "fp", 8, TRY_NO_MORE, {0}, 200 * MILLISECOND},
    {&plain, "fs", 18, TRY_NO_MORE, {0}, 100 * MILLISECOND},
    /* A hunt goes on after a pass, and longer on a unit that races. */
    {&hunt, "p", 5, TRY_NO_MORE, {0}, 0},
    {&hunt, "pu", 5, TRY_NO_MORE, {0}, 0},
    {&hunt, "u", 5, TRY_ANOTHER_WAY, {0}, 0},
    {&hunt, "p", 100, TRY_NO_MORE, {.unit_races = true}, 0},
    {&hunt, "p", 10, TRY_NO_MORE, {.unit_races = true}, SECOND},
    {&hunt, "ppfp", 20, TRY_NO_MORE, {0}, 0},
    {&hunt, "ppe", 3, TRY_NO_MORE, {.unit_races = true}, 0},
    {&plain, "p", 1, TRY_NO_MORE, {.unit_races = true}, 0},
    /* explore measures for itself. */
    {&explored, "p", 5, TRY_NO_MORE, {.unit_races = true, .unit_has_reset = true}, 0},
    {&explored, "pf", 2, TRY_NO_MORE, {0}, 0},
    /* A reset of the unit's own is followed up, and a finding that this brings is measured. */
    {&plain, "p", 21, TRY_NO_MORE, {.unit_has_reset = true}, 0},
    {&plain, "ppf", 20, TRY_NO_MORE, {.unit_has_reset = true}, 0},
};

static void note_attempt(struct try_state *state, char letter)
{
    static const char verdicts[] = {[VERDICT_PASS] = 'p',
                                    [VERDICT_INCONCLUSIVE] = 'i',
                                    [VERDICT_WARN] = 'w',
                                    [VERDICT_ERROR] = 'e',
                                    [VERDICT_FAIL] = 'f'};
    const char *settles = memchr(verdicts, letter, sizeof verdicts);
    enum verdict verdict = settles ? (enum verdict)(settles - verdicts) : VERDICT_INCONCLUSIVE;

    state->set_up_failed = letter == 'x';
    state->disposition = letter == 'a'   ? DISPOSITION_ACCIDENT
                         : letter == 's' ? DISPOSITION_SPOILT
                         : letter == 'u' ? DISPOSITION_UNPROVED
                                         : DISPOSITION_COUNTS;
    if (!state->is_settled || (settles && verdict > state->verdict))
        state->verdict = verdict;
    state->is_settled |= settles != NULL;
    state->may_repeat = letter != 'e';
    state->rate.tries += state->disposition < DISPOSITION_SPOILT;
    state->rate.breaches += verdict_is_finding(verdict);
}

START_TEST(a_unit_gets_so_many_attempts)
{
    const struct game *game = &games[_i];
    const char *letter = game->attempts;
    struct try_state state = game->unit;
    struct try_plan try = {0};

    while (try.purpose < TRY_ANOTHER_WAY && state.attempts < ENDLESS) {
        note_attempt(&state, *letter);
        letter += letter[1] != '\0';
        state.attempts++;
        state.elapsed += game->each;
        try = next_try(game->limits, try, &state);
    }
    ck_assert_msg(state.attempts == game->made, "%s: %zu attempts", game->attempts, state.attempts);
    ck_assert_int_eq(try.purpose, game->end);
}
END_TEST

/* The number chooses the timing, so an accident must not use one up. */
START_TEST(an_accident_repeats_the_same_try)
{
    struct try_state state = {.disposition = DISPOSITION_ACCIDENT, .attempts = 5};
    struct try_plan try = next_try(&hunt, (struct try_plan){.number = 3, .accidents = 1}, &state);

    ck_assert(try.purpose == TRY_TO_SETTLE && try.number == 3 && try.accidents == 2);
    state.disposition = DISPOSITION_UNPROVED;
    try = next_try(&hunt, try, &state);
    ck_assert(try.purpose == TRY_TO_SETTLE && try.number == 4 && try.accidents == 0);
}
END_TEST

TCase *next_try_tests(void)
{
    TCase *tests = tcase_create("next-try");

    ADD_TABLE_TEST(tests, a_unit_gets_so_many_attempts, games);
    tcase_add_test(tests, an_accident_repeats_the_same_try);
    return tests;
}

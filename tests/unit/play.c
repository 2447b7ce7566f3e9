#include "play.h"
#include "unit.h"

#include "judge/strays.h"

#include <stdlib.h>

#define RULE(id, terms) "rule " id "\nlevel " terms "\nsource Manual 1.2\nsays It works.\n"

static const char *const own_rules[] = {
    RULE("my.shall", "shall"),
    RULE("my.should", "should"),
    RULE("my.recalled", "recalled"),
    RULE("my.shall-from-sam4", "shall if sam>=4"),
    RULE("my.binds-from-sam4", "shall\nbinds sam>=4"),
};

static struct {
    struct catalogue catalogue;
    struct scenario scenario;
    struct attempt *attempt;
    size_t steps_done;
    struct ruling ruling;
} play;

void play_set_up(void)
{
    load_rules(&play.catalogue);
    for (size_t i = 0; i < COUNT_OF(own_rules); i++)
        assert_no_error(catalogue_parse(&play.catalogue, "my.rules", own_rules[i]));
}

void play_tear_down(void)
{
    ruling_free(&play.ruling);
    if (play.attempt)
        attempt_free(play.attempt);
    scenario_free(&play.scenario);
    catalogue_free(&play.catalogue);
}

const struct catalogue *play_catalogue(void)
{
    return &play.catalogue;
}

struct attempt *play_begin(const char *steps)
{
    char *text = xasprintf("title t\n%s", steps);
    struct facts facts = facts_unknown();

    /* A second attempt is at the same scenario. */
    if (!play.scenario.id)
        assert_no_error(scenario_parse(&play.scenario, "my/own", "own.tmf", text, &play.catalogue));
    free(text);
    for (int field = 0; field < CONTROL_FIELD_COUNT; field++)
        facts.value[field] = 0;
    facts.value[FACT_SAM] = 5;
    play.attempt = attempt_new(&play.scenario, &facts, WAY_PARKED);
    play.attempt->parks_in_task_set = true;
    play.steps_done = 0;
    return play.attempt;
}

bool play_hand_over(struct result *result)
{
    struct attempt *attempt = play.attempt;

    play_finish();
    play.attempt = NULL;
    result->scenario = &play.scenario;
    result_add(result, attempt, &play.catalogue);
    return ruling_is_open(&result->rulings[result->attempt_count - 1]);
}

void play_event(struct request *request, enum event_kind kind)
{
    request_note(request, kind, NULL);
}

static struct request *send_request(struct request *request)
{
    for (int field = 0; field < CONTROL_FIELD_COUNT; field++)
        request->control_page.value[field] = play.attempt->facts.value[field];
    request->keeps_order = true;
    play_event(request, EVENT_SENT);
    return request;
}

struct request *play_send(int nexus, struct command command)
{
    return send_request(trace_add_command(&play.attempt->trace, nexus, command));
}

struct request *play_send_function(int nexus, enum function function)
{
    return send_request(trace_add_function(&play.attempt->trace, nexus, function));
}

void play_abandon(struct request *request)
{
    play_event(request, EVENT_ABANDONED);
    request->reachable = true;
}

void play_answer(struct request *request, int code)
{
    request_answer(request, code, (struct sense){0});
}

void play_attention(struct request *request, enum additional_sense code)
{
    request_answer(request, STATUS_CHECK_CONDITION,
                   (struct sense){.valid = true, .key = KEY_UNIT_ATTENTION, .code = code});
}

void play_read_back(const struct request *write, bool landed)
{
    size_t length = write->command.out.length;
    struct request *read =
        play_send(A, command_read(command_extent(&write->command).lba, 1, (uint32_t)length));

    buffer_append(&read->in, write->command.out.bytes, length);
    read->in.bytes[0] ^= !landed;
    play_answer(read, STATUS_GOOD);
}

void play_step(const struct request *request)
{
    ck_assert_uint_lt(play.steps_done, play.scenario.step_count);

    struct record *record = &play.attempt->records[play.steps_done];

    *record = (struct record){.progress = STEP_DONE,
                              .begin = play.steps_done++ ? record[-1].end : 0,
                              .end = play.attempt->trace.event_count,
                              .request = request};
}

struct request *play_hold(int nexus, const char *label)
{
    uint8_t block[] = {'d', 'a', 't', 'a', (uint8_t)play.steps_done};
    struct request *write =
        play_send(nexus, command_write(play.steps_done, 1, block, sizeof block));

    write->label = label;
    write->way = WAY_PARKED;
    play_event(write, EVENT_DATA_ASKED);
    play_event(write, EVENT_PLACED);
    play_step(NULL);
    return write;
}

static struct request *settle(struct request *request, int code)
{
    play_answer(request, code);
    play_step(request);
    return request;
}

struct request *play_tmf(int nexus, enum function function, enum response response)
{
    return settle(play_send_function(nexus, function), response);
}

struct request *play_tur(int nexus, int status)
{
    return settle(play_send(nexus, command_plain(OP_TEST_UNIT_READY)), status);
}

void play_drain(int nexus, enum additional_sense first, enum additional_sense second)
{
    if (first)
        play_attention(play_send(nexus, command_plain(OP_TEST_UNIT_READY)), first);
    if (second)
        play_attention(play_send(nexus, command_plain(OP_TEST_UNIT_READY)), second);
    play_tur(nexus, STATUS_GOOD);
}

void play_recur(void)
{
    struct recurrences recurrences;

    for (int i = 0; i < RECURRING; i++) {
        strays_note_recurrence(play.attempt, &recurrences);
        play.attempt->recurrences = recurrences;
    }
}

void play_finish(void)
{
    while (play.steps_done < play.scenario.step_count) {
        ck_assert_int_eq(play.scenario.steps[play.steps_done].verb, VERB_OUTCOME);
        play_step(NULL);
    }
}

const struct ruling *play_expect(enum verdict verdict, const char *rule)
{
    struct ruling *ruling = &play.ruling;
    struct buffer broken = {0};

    play_finish();
    ruling_free(ruling);
    *ruling = judge_attempt(play.attempt, &play.catalogue);
    ck_assert_msg(ruling->verdict == verdict, "expected %s, got %s: %s", verdict_word(verdict),
                  verdict_word(ruling->verdict), ruling->reason ? ruling->reason : "");
    ck_assert_msg((verdict == VERDICT_PASS) == !ruling->reason, "all but a pass needs a reason");
    for (size_t i = 0; i < ruling->check_count; i++) {
        if (ruling->checks[i].verdict >= VERDICT_WARN) {
            buffer_separate(&broken, " ");
            buffer_printf(&broken, "%s", ruling->checks[i].rule->id);
        }
    }
    ck_assert_str_eq(buffer_text(&broken), rule ? rule : "");
    buffer_free(&broken);
    return ruling;
}

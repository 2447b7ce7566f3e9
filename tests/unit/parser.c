/* The parsers of scenario and rule files. */
#include "unit.h"

#include "scenario/scenario.h"
#include "trace/trace.h"

#include <stdlib.h>
#include <string.h>

#define RULE_BODY "level shall\nsource Manual 1.2\nsays It works.\n"

struct mistake {
    const char *text;
    const char *place;
    const char *advice;
};

static struct catalogue catalogue;
static struct scenario scenario;

static void set_up(void)
{
    load_rules(&catalogue);
}

static void tear_down(void)
{
    scenario_free(&scenario);
    catalogue_free(&catalogue);
}

static char *parse(const char *text)
{
    scenario_free(&scenario);
    return scenario_parse(&scenario, "my/own", "own.tmf", text, &catalogue);
}

START_TEST(a_whole_scenario_parses)
{
    assert_no_error(
        parse("title  CLEAR TASK SET tells another initiator that its commands are gone\n"
              "needs  tmf clear-task-set\n"
              "with   tst=0 tas=0,1\n"
              "\n"
              "B  hold       w1 w2\n"
              "A  tmf        clear-task-set  -> complete      [clear-task-set.supported]\n"
              "B  outcome    w1 w2           -> task-aborted  [abort.other.tas1]      if tas=1\n"
              "B  outcome    w1 w2           -> silent        [abort.other.tas0]      if tas=0\n"
              "B  attention                  -> none          [abort.other.no-2f]     if tas=1\n"
              "B  attention                  -> 2f/00         [clear-task-set.notice] if tas=0\n"
              "A  attention                  -> none          [abort.own.no-notice]\n"));
    ck_assert_str_eq(scenario.title,
                     "CLEAR TASK SET tells another initiator that its commands are gone");
    ck_assert_uint_eq(scenario.needed_functions, 1U << FUNCTION_CLEAR_TASK_SET);
    ck_assert_uint_eq(scenario_nexuses(&scenario), NEXUS_BIT(0) | NEXUS_BIT(1));
    ck_assert_uint_eq(scenario_variant_count(&scenario), 2);
    ck_assert_uint_eq(scenario.step_count, 7);

    const struct step *step = &scenario.steps[2];
    ck_assert_int_eq(step->line, 7);
    ck_assert_str_eq(nexus_name(step->nexus), "B");
    ck_assert_int_eq(step->verb, VERB_OUTCOME);
    ck_assert_str_eq(step->labels[1], "w2");
    ck_assert_uint_eq(step->expectation.terms, 1U << TERM_TASK_ABORTED);
    ck_assert_str_eq(step->rule->id, "abort.other.tas1");
    ck_assert_int_eq(step->conditions.all[0].fact, FIELD_TAS);
    ck_assert_int_eq(step->conditions.all[0].value, 1);
}
END_TEST

START_TEST(variants_are_every_combination)
{
    struct buffer text = {0};

    assert_no_error(parse("title t\nwith tas=0,1\nwith type=5,7\nA tur"));
    for (size_t i = 0; i < scenario_variant_count(&scenario); i++) {
        struct facts variant = scenario_variant(&scenario, i);

        buffer_separate(&text, "; ");
        variant_describe(&text, &variant);
    }
    ck_assert_str_eq(buffer_text(&text), "tas=0 type=5; tas=0 type=7; tas=1 type=5; tas=1 type=7");
    buffer_free(&text);
}
END_TEST

START_TEST(spacing_case_and_comments_do_not_matter)
{
    assert_no_error(parse("# first\nTITLE t\n\ta , B\tTUR->Good|6/29/*[Status.Once]IF tas = 1 #x"));
    ck_assert_uint_eq(scenario.step_count, 2);

    const struct step *step = &scenario.steps[1];
    struct sense reset = {.valid = true, .key = KEY_UNIT_ATTENTION, .code = ASC_UNIT_RESET};
    struct sense cleared = {.valid = true, .key = KEY_UNIT_ATTENTION, .code = ASC_COMMANDS_CLEARED};

    ck_assert_str_eq(step->rule->id, "status.once");
    ck_assert_uint_eq(step->conditions.count, 1);
    ck_assert(expectation_matches(&step->expectation, STATUS_CHECK_CONDITION, reset));
    ck_assert(!expectation_matches(&step->expectation, STATUS_CHECK_CONDITION, cleared));
}
END_TEST

static const struct {
    const char *step;
    bool needs_dataloss;
} dangers[] = {
    {"tur", false},
    {"read", false},
    {"cdb 12 00 00 00 24 00 in=36", false},
    {"tmf abort-task-set", false},
    {"write", true},
    {"register", true},
    {"reserve6", true},
    {"cdb 04 00 00 00 00 00", true},
    {"cdb c0 00 00 00 00 00", true},
    {"tmf clear-task-set", true},
    {"tmf lu-reset", true},
};

START_TEST(only_known_harmless_steps_go_without_dataloss)
{
    char *text = xasprintf("title t\nA %s", dangers[_i].step);

    assert_no_error(parse(text));
    ck_assert_int_eq(step_needs_dataloss(&scenario.steps[0]), dangers[_i].needs_dataloss);
    free(text);
}
END_TEST

static const struct mistake scenario_mistakes[] = {
    {"titel t", "own.tmf:1: ", "did you mean \"title\"?"},
    {"A tur", "own.tmf:1: ", "\"title\" line is missing"},
    {"title t\nA hold w1", "own.tmf:1: ", "nothing to judge"},
    {"title t\ntitle u", "own.tmf:2: ", "a title already"},
    {"title t\n\n# c\nA tmf clear-taskset", "own.tmf:4: ", "did you mean \"clear-task-set\"?"},
    {"title t\nneeds tmf lu-rest", "own.tmf:2: ", "did you mean \"lu-reset\"?"},
    {"title t\nwith tass=0", "own.tmf:2: ", "did you mean \"tas\"?"},
    {"title t\nwith tas", "own.tmf:2: ", "as in tas=0,1"},
    {"title t\nwith tas=2", "own.tmf:2: ", "from 0 to 1"},
    {"title t\nwith tas=0 tas=1", "own.tmf:2: ", "given twice"},
    {"title t\ntur", "own.tmf:2: ", "as in \"A tur\""},
    {"title t\nZ tur", "own.tmf:2: ", "use A to H"},
    {"title t\nA atention", "own.tmf:2: ", "did you mean \"attention\"?"},
    {"title t\nA tur -> god", "own.tmf:2: ", "did you mean \"good\"?"},
    {"title t\nA tur ->", "own.tmf:2: ", "expected result is missing"},
    {"title t\nA tur -> 5/24", "own.tmf:2: ", "such as 5/24/00"},
    {"title t\nA attention -> 2f", "own.tmf:2: ", "such as 2f/00"},
    {"title t\nA tmf lu-reset -> compete", "own.tmf:2: ", "did you mean \"complete\"?"},
    {"title t\nA tur [status.onse]", "own.tmf:2: ", "did you mean \"status.once\"?"},
    {"title t\nA tur [status.once", "own.tmf:2: ", "one id in brackets"},
    {"title t\nA tur atr=ordered", "own.tmf:2: ", "did you mean \"attr\"?"},
    {"title t\nA tur attr=orderd", "own.tmf:2: ", "did you mean \"ordered\"?"},
    {"title t\nA tur type=5", "own.tmf:2: ", "takes no type="},
    {"title t\nA tur if tas", "own.tmf:2: ", "must be followed by ="},
    {"title t\nA tur -> good please", "own.tmf:2: ", "unexpected \"please\""},
    {"title t\nA cdb 00 00", "own.tmf:2: ", "6 to 16 bytes"},
    {"title t\nA cdb 000000000000 in=1 out=00", "own.tmf:2: ", "not both"},
    {"title t\nA mode -> kept", "own.tmf:2: ", "mode-change step before it"},
    {"title t\nA hold w1\nA outcome w2 -> good", "own.tmf:3: ", "did you mean \"w1\"?"},
    {"title t\nA hold w1\nB outcome w1 -> good", "own.tmf:3: ", "must be A's"},
    {"title t\nA hold w1\nB hold w1", "own.tmf:3: ", "w1 is taken"},
    {"title t\nA hold w1\nA outcome w1", "own.tmf:3: ", "needs \"->\""},
    {"title t\nA read as=r\nA medium r -> written", "own.tmf:3: ", "not a write"},
    {"title t\nA \033[2Jtur", "own.tmf:2: ", "\\x1b"},
};

START_TEST(a_scenario_mistake_gets_its_place_and_advice)
{
    const struct mistake *mistake = &scenario_mistakes[_i];

    assert_error(parse(mistake->text), mistake->place, mistake->advice);
}
END_TEST

/* `piece` is repeated between `before` and `after`. A # in it stands for its number. */
static const struct limit {
    const char *before, *piece, *after;
    int most;
    const char *complaint;
} limits[] = {
    {"title ", "x", "\nA tur", LINE_LENGTH_LIMIT - 6, "longer than"},
    {"title t\nA tur\nA hold", " w#", "", LABEL_LIMIT, "too many labels"},
    {"title t\nA tur as=", "x", "", LABEL_SIZE - 1, "a label is up to"},
    {"title t\nA cdb", " 00", "", CDB_LIMIT, "6 to 16 bytes"},
    {"title t\nA tur -> good", " | busy", "", PATTERN_LIMIT - 1, "alternatives"},
    {"title t\nA tur if", " tas=1", "", CONDITION_LIMIT, "conditions"},
    {"title t\nwith type=0", ",1", "\nA tur", AXIS_VALUE_LIMIT - 1, "values"},
    {"title t\nwith tst=0,1,2,3,4,5,6,7 qerr=0,1,2,3 type=0", ",#", "\nA tur", 7, "variants"},
    {"title t", "\nA tur", "", 1000, "steps"},
};

static char *parse_repeated(const struct limit *limit, int count)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s", limit->before);
    for (int number = 1; number <= count; number++) {
        for (const char *next = limit->piece; *next; next++) {
            if (*next == '#')
                buffer_printf(&text, "%d", number);
            else
                buffer_append(&text, next, 1);
        }
    }
    buffer_printf(&text, "%s", limit->after);

    char *error = parse(buffer_text(&text));
    buffer_free(&text);
    return error;
}

START_TEST(a_limit_can_be_reached_but_not_passed)
{
    const struct limit *limit = &limits[_i];

    assert_no_error(parse_repeated(limit, limit->most));
    assert_error(parse_repeated(limit, limit->most + 1), "own.tmf:", limit->complaint);
}
END_TEST

START_TEST(a_rule_parses)
{
    struct facts facts = facts_unknown();

    assert_no_error(catalogue_parse(&catalogue, "own.rules",
                                    "rule my.rule\nlevel shall if sam>=4\nsource Manual  1.2\n"
                                    "says It Works,\nsays and well.\nbinds spc>=3\n"));

    const struct rule *rule = catalogue_find(&catalogue, "my.rule");
    ck_assert_str_eq(rule->source, "Manual 1.2");
    ck_assert_str_eq(rule->statement, "It Works, and well.");
    ck_assert_int_eq(rule->binds.all[0].fact, FACT_SPC);
    ck_assert_int_eq(rule_level(rule, &facts), LEVEL_RECALLED);
    facts.value[FACT_SAM] = 4;
    ck_assert_int_eq(rule_level(rule, &facts), LEVEL_SHALL);
}
END_TEST

START_TEST(the_same_rules_can_be_loaded_twice)
{
    size_t count = catalogue.count;

    load_rules(&catalogue);
    ck_assert_uint_eq(catalogue.count, count);
}
END_TEST

static const struct mistake rule_mistakes[] = {
    {"level shall", "own.rules:1: ", "\"rule\" line must come first"},
    {"rule a/b", "own.rules:1: ", "letters, digits"},
    {"rule r\nsorce x", "own.rules:2: ", "did you mean \"source\"?"},
    {"rule r\nlevel shal", "own.rules:2: ", "did you mean \"shall\"?"},
    {"rule r\nbinds sma>=3", "own.rules:2: ", "did you mean \"sam\"?"},
    {"rule r\nmonitor sense\n" RULE_BODY, "own.rules:1: ", "both a monitor and an expects"},
    {"rule r\ntraits", "own.rules:2: ", "trait"},
    {"rule r\ntraits despite-stray", "own.rules:2: ", "did you mean \"despite-strays\"?"},
    {"rule r\nrequires lu-reset", "own.rules:2: ", "as in \"requires tmf lu-reset\""},
    {"rule r\nrequires tmf lu-rest", "own.rules:2: ", "did you mean \"lu-reset\"?"},
    {"rule r\nsays", "own.rules:2: ", "text is missing"},
    {"\nrule r\nlevel shall\n", "own.rules:2: ", "needs a level, a source and a says"},
    {"rule r\nlevel shall\n\nrule s\n" RULE_BODY, "own.rules:1: ", "rule r needs"},
    {"rule status.once\n" RULE_BODY, "own.rules:1: ", "choose another id"},
};

START_TEST(a_rule_mistake_gets_its_place_and_advice)
{
    const struct mistake *mistake = &rule_mistakes[_i];

    assert_error(catalogue_parse(&catalogue, "own.rules", mistake->text), mistake->place,
                 mistake->advice);
}
END_TEST

START_TEST(a_function_is_mandatory_only_where_its_rule_binds)
{
    struct facts facts = facts_unknown();

    facts.value[FACT_NORMACA] = _i;
    ck_assert(catalogue_requires(&catalogue, FUNCTION_CLEAR_ACA, &facts) == _i);
    ck_assert(catalogue_requires(&catalogue, FUNCTION_ABORT_TASK_SET, &facts));
    ck_assert(!catalogue_requires(&catalogue, FUNCTION_QUERY_TASK, &facts));
}
END_TEST

START_TEST(a_released_rule_file_still_requires_a_function_by_its_id)
{
    struct facts facts = facts_unknown();

    ck_assert(!catalogue_requires(&catalogue, FUNCTION_WARM_RESET, &facts));
    assert_no_error(
        catalogue_parse(&catalogue, "own.rules", "rule target-warm-reset.supported\n" RULE_BODY));
    ck_assert(catalogue_requires(&catalogue, FUNCTION_WARM_RESET, &facts));
}
END_TEST

static char *count_words(struct line *line, void *count)
{
    for (const char *word; (word = line_take(line)); ++*(size_t *)count)
        ck_assert_str_eq(word, "|");
    return NULL;
}

START_TEST(each_letter_of_the_longest_line_can_be_a_word)
{
    char text[LINE_LENGTH_LIMIT + 1] = {0};
    size_t count = 0;

    memset(text, '|', LINE_LENGTH_LIMIT);
    assert_no_error(line_parse_text(text, count_words, &count));
    ck_assert_uint_eq(count, LINE_LENGTH_LIMIT);
}
END_TEST

TCase *parser_tests(void)
{
    TCase *tests = tcase_create("parser");

    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_whole_scenario_parses);
    tcase_add_test(tests, a_released_rule_file_still_requires_a_function_by_its_id);
    ADD_TEST_BOTH_WAYS(tests, a_function_is_mandatory_only_where_its_rule_binds);
    tcase_add_test(tests, variants_are_every_combination);
    tcase_add_test(tests, spacing_case_and_comments_do_not_matter);
    ADD_TABLE_TEST(tests, only_known_harmless_steps_go_without_dataloss, dangers);
    ADD_TABLE_TEST(tests, a_scenario_mistake_gets_its_place_and_advice, scenario_mistakes);
    ADD_TABLE_TEST(tests, a_limit_can_be_reached_but_not_passed, limits);
    tcase_add_test(tests, each_letter_of_the_longest_line_can_be_a_word);
    tcase_add_test(tests, a_rule_parses);
    tcase_add_test(tests, the_same_rules_can_be_loaded_twice);
    ADD_TABLE_TEST(tests, a_rule_mistake_gets_its_place_and_advice, rule_mistakes);
    return tests;
}

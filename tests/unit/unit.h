/* What the unit tests share. Each test runs in a process of its own. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include "scenario/rules.h"

#include <check.h>

/* Runs a test once for each row of a table, with the row's index in _i. */
#define ADD_TABLE_TEST(tests, test, table) tcase_add_loop_test(tests, test, 0, COUNT_OF(table))
/* Runs a test with _i false, and then true. */
#define ADD_TEST_BOTH_WAYS(tests, test) tcase_add_loop_test(tests, test, 0, 2)

TCase *adapter_tests(void);
TCase *data_command_tests(void);
TCase *history_tests(void);
TCase *judge_tests(void);
TCase *monitor_tests(void);
TCase *next_try_tests(void);
TCase *parser_tests(void);
TCase *port_tests(void);
TCase *round_tests(void);
TCase *sense_tests(void);
TCase *sg_tests(void);
TCase *small_tests(void);
TCase *tap_tests(void);

/* Each frees `error`. */
void assert_no_error(char *error);
void assert_error(char *error, const char *start, const char *part);

void assert_contains(const char *text, const char *part);
/* Adds the rules that come with the program. */
void load_rules(struct catalogue *catalogue);

#endif

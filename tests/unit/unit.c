#include "unit.h"

#include "util/file.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

enum {
    HANG_SECONDS = 60,
};

void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(text && strstr(text, part), "expected \"%s\" in \"%s\"", part, text ? text : "");
}

void assert_no_error(char *error)
{
    ck_assert_msg(!error, "%s", error);
    free(error);
}

void assert_error(char *error, const char *start, const char *part)
{
    assert_contains(error, part);
    ck_assert_msg(strncmp(error, start, strlen(start)) == 0, "expected \"%s\" to start \"%s\"",
                  start, error);
    free(error);
}

void load_rules(struct catalogue *catalogue)
{
    glob_t files;

    ck_assert_int_eq(glob(RULES_FOLDER "/*.rules", 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct buffer text = {0};

        assert_no_error(file_read_text(files.gl_pathv[i], FILE_SIZE_LIMIT, &text));
        assert_no_error(catalogue_parse(catalogue, files.gl_pathv[i], buffer_text(&text)));
        buffer_free(&text);
    }
    globfree(&files);
}

/* The TAP lines carry the verdict, so the exit status is 0. CK_RUN_CASE=judge runs one file. */
int main(void)
{
    TCase *files[] = {parser_tests(), judge_tests(), monitor_tests(),      history_tests(),
                      tap_tests(),    small_tests(), adapter_tests(),      sg_tests(),
                      port_tests(),   sense_tests(), data_command_tests(), next_try_tests(),
                      round_tests()};
    Suite *suite = suite_create("tmfcheck");

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        tcase_set_timeout(files[i], HANG_SECONDS);
        suite_add_tcase(suite, files[i]);
    }
    SRunner *runner = srunner_create(suite);

    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    srunner_free(runner);
    return EXIT_SUCCESS;
}

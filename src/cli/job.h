/* From the options to a job: its scenarios, its unit, and where its report goes. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "cli/options.h"
#include "job/job.h"
#include "report/selection.h"

#define TAKES_OUTPUT (TAKES(OPTION_JSON) | TAKES(OPTION_JS_FILE))
#define TAKES_REPORTS                                                                              \
    (TAKES_OUTPUT | TAKES(OPTION_HTML) | TAKES(OPTION_JUNIT) | TAKES(OPTION_PCAP) |                \
     TAKES(OPTION_LABEL) | TAKES(OPTION_EXPECT) | TAKES(OPTION_FAIL_STALE) | TAKES(OPTION_TRACES))
#define TAKES_SELECTION                                                                            \
    (TAKES(OPTION_TEST) | TAKES(OPTION_EXCLUDE) | TAKES(OPTION_RULE) | TAKES(OPTION_VARIANT))
#define TAKES_SUITES (TAKES(OPTION_SUITES) | TAKES(OPTION_ADD_SUITES))
#define TAKES_ACCEPTANCE (TAKES(OPTION_REQUIRE) | TAKES(OPTION_STRICT))
/* All that decides which rules a run can judge. */
#define TAKES_SETTINGS                                                                             \
    (TAKES_SELECTION | TAKES_SUITES | TAKES(OPTION_DATALOSS) | TAKES(OPTION_FORCE) |               \
     TAKES(OPTION_HAZARDOUS) | TAKES(OPTION_ADAPTER) | TAKES(OPTION_EVENT) |                       \
     TAKES(OPTION_SECOND_LUN) | TAKES(OPTION_HOLD) | TAKES_LOGIN)

/* It borrows from the options. End with job_free(). The rest return NULL, or a message to free. */
struct job options_job(const struct options *options, int argc, char **argv);
char *options_selection(const struct options *options, struct selection *selection);
/* Loads the suites, and chooses among them. */
char *options_library(const struct options *options, struct job *job);
/* Refuses a file that cannot be written, or that holds something else of value, and then calls
 * output_open(). Any operands are stored reports. */
char *options_open_output(const struct options *options, struct output *output);
/* The same where the operands name a unit, and then that unit. */
char *options_open_unit(const struct options *options, struct job *job);

#endif

/* The one option parser, and the help that comes from its table. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/cli.h"
#include "unit/unit.h"

enum option_id {
    OPTION_TEST,
    OPTION_EXCLUDE,
    OPTION_RULE,
    OPTION_VARIANT,
    OPTION_UNIT,
    OPTION_SUITES,
    OPTION_ADD_SUITES,
    OPTION_REQUIRE,
    OPTION_STRICT,
    OPTION_DEVICES,
    OPTION_JOBS,
    OPTION_SEED,
    OPTION_ROUNDS,
    OPTION_DURATION,
    OPTION_INITIATORS,
    OPTION_OUT,
    OPTION_DATALOSS,
    OPTION_FORCE,
    OPTION_HAZARDOUS,
    OPTION_ADAPTER,
    OPTION_EVENT,
    OPTION_SECOND_LUN,
    OPTION_HOLD,
    OPTION_SHUFFLE,
    OPTION_SOAK,
    OPTION_INITIATOR_NAME,
    OPTION_LOGIN,
    OPTION_RSH,
    OPTION_TIMEOUT,
    OPTION_READY_TIMEOUT,
    OPTION_JSON,
    OPTION_JS_FILE,
    OPTION_HTML,
    OPTION_JUNIT,
    OPTION_PCAP,
    OPTION_LABEL,
    OPTION_EXPECT,
    OPTION_FAIL_STALE,
    OPTION_TRACES,
    OPTION_RULES,
    OPTION_PROFILES,
    OPTION_DEFECTS,
    OPTION_PERSONALITIES,
    OPTION_LISTEN,
    OPTION_DEFECT,
    OPTION_PERSONALITY,
    OPTION_LUNS,
    OPTION_PORTS,
    OPTION_BLOCK_SIZE,
    OPTION_LATENCY,
    OPTION_ACCESS_TIME,
    OPTION_LINK_LATENCY,
    OPTION_RAISE,
    OPTION_VERBOSE,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_COUNT,
};

#define TAKES(option) (UINT64_C(1) << (option))
#define TAKES_LOGIN                                                                                \
    (TAKES(OPTION_INITIATOR_NAME) | TAKES(OPTION_LOGIN) | TAKES(OPTION_RSH) |                      \
     TAKES(OPTION_TIMEOUT) | TAKES(OPTION_READY_TIMEOUT))

struct syntax {
    const char *operands;
    const char *description;
    uint64_t options;
};

struct options {
    unsigned counts[OPTION_COUNT];
    /* The last value of each, or for --test and the like all of them, with commas between. */
    struct buffer values[OPTION_COUNT];
    struct events events;
    struct strings login_keys; /* each KEY=VALUE of --login */
    struct strings labels;     /* of --label: a name and its text by turns */
    char **operands;
    int operand_count;
    char **words; /* the copy of the command line that getopt reorders */
};

/* Parses the command line, and then calls `act`, unless it was a mistake or a call for help. */
int options_run(int argc, char **argv, const struct syntax *syntax,
                int (*act)(const struct options *, int argc, char **argv));
const char *options_name(enum option_id option);
/* NULL if the option was not given. */
const char *options_value(const struct options *options, enum option_id option);

/* These return NULL, or a message that the caller frees. A number not given is UNKNOWN. */
char *options_number(const struct options *options, enum option_id option, long least, long most,
                     long *number);
char *options_settings(const struct options *options, struct settings *settings);
/* Refuses a URL among operands that should be files. */
char *options_check_reports(const struct options *options);

/* Takes the operands from `first` on as the paths of one unit, and fills in the settings. Returns
 * NULL, or a message that the caller frees. The device must be freed either way. */
char *options_device(const struct options *options, int first, struct device *device,
                     struct settings *settings);
/* Prints and frees such a message, and returns the exit status for it. */
int options_refuse(const struct device *device, char *message);

#endif

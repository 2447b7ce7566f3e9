#include "job/explore.h"
#include "cli/job.h"

#include <string.h>
#include <time.h>

enum {
    DEFAULT_ROUNDS = 1000,
    DEFAULT_INITIATORS = 3,
    MOST_INITIATORS = 8,
    LONGEST_DURATION = 366 * 24 * 60 * 60,
};

static const struct syntax syntax = {
    "DEVICE [PATH...]",
    "Runs random histories of commands and functions from several initiators, and judges them.\n"
    "Shrinks a history that breaks a rule, and writes it as a scenario file that\n"
    "\"tmfcheck run --suites DIR\" repeats. It may crash or hang a faulty target.",
    TAKES(OPTION_SEED) | TAKES(OPTION_ROUNDS) | TAKES(OPTION_DURATION) | TAKES(OPTION_INITIATORS) |
        TAKES(OPTION_OUT) | TAKES(OPTION_DATALOSS) | TAKES(OPTION_FORCE) | TAKES(OPTION_HAZARDOUS) |
        TAKES(OPTION_ADAPTER) | TAKES(OPTION_HOLD) | TAKES(OPTION_EVENT) | TAKES_LOGIN |
        TAKES_REPORTS | TAKES(OPTION_VERBOSE) | TAKES(OPTION_QUIET),
};

static char *read_plan(const struct options *options, struct plan *plan)
{
    long seconds = UNKNOWN;
    long initiators = UNKNOWN;
    char *error = options_number(options, OPTION_SEED, 0, INT32_MAX, &plan->seed);

    if (!error)
        error = options_number(options, OPTION_ROUNDS, 1, INT32_MAX, &plan->rounds);
    if (!error)
        error = options_number(options, OPTION_DURATION, 1, LONGEST_DURATION, &seconds);
    if (!error)
        error = options_number(options, OPTION_INITIATORS, FEWEST_INITIATORS, MOST_INITIATORS,
                               &initiators);
    if (error)
        return error;
    if (plan->rounds != UNKNOWN && seconds != UNKNOWN)
        return xstrdup("give --rounds or --duration, not both");
    if (plan->seed == UNKNOWN)
        plan->seed = time(NULL) % INT32_MAX;
    if (plan->rounds == UNKNOWN && seconds == UNKNOWN)
        plan->rounds = DEFAULT_ROUNDS;
    plan->duration = seconds == UNKNOWN ? UNKNOWN : seconds * SECOND;
    plan->initiators = initiators == UNKNOWN ? DEFAULT_INITIATORS : (int)initiators;
    return NULL;
}

static char *check_events(const struct settings *settings)
{
    const struct strings *names = &settings->events.names;

    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], event_word(SCSI_EVENT_POWER_CYCLE)) != 0)
            return xasprintf("explore has no use for --event %s; it takes only power-cycle",
                             names->items[i]);
    if (names->count && !settings->dataloss)
        return xstrdup("--event power-cycle needs --dataloss");
    return NULL;
}

static int explore(const struct options *options, int argc, char **argv)
{
    const char *folder = options_value(options, OPTION_OUT);
    struct job job = options_job(options, argc, argv);
    struct plan plan;
    char *error = read_plan(options, &plan);

    if (!error)
        error = options_library(options, &job);
    if (!error)
        error = options_open_unit(options, &job);
    if (!error)
        error = check_events(&job.settings);

    int status = error ? options_refuse(&job.device, error)
                       : job_explore(&job, plan, folder ? folder : "findings");

    job_free(&job);
    return status;
}

int cli_explore(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, explore);
}

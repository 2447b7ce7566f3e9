#include "rack/run.h"
#include "cli/job.h"
#include "scenario/lasting.h"

#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_JOBS = 8,
    MOST_JOBS = 1024,
};

static const struct syntax syntax = {
    "DEVICE [PATH...] | --devices FILE",
    "Runs scenarios on one logical unit. DEVICE is iscsi://[USER%SECRET@]HOST[:PORT]/TARGET/LUN,\n"
    "a local disk such as /dev/sg3, or sim: for the simulated disk. Each PATH is the same unit\n"
    "by another portal or port; a local path is one initiator. With --devices, it runs them on\n"
    "each unit of a list, side by side, into one report.",
    TAKES_SETTINGS | TAKES_ACCEPTANCE | TAKES(OPTION_SHUFFLE) | TAKES(OPTION_SOAK) |
        TAKES(OPTION_DEVICES) | TAKES(OPTION_JOBS) | TAKES_REPORTS | TAKES(OPTION_VERBOSE) |
        TAKES(OPTION_QUIET),
};

static bool has_load(const struct library *library)
{
    for (size_t i = 0; i < library->count; i++)
        if (library->scenarios[i].rounds)
            return true;
    return false;
}

/* Tells the runner how many rounds --require wants, and refuses a --soak that would do nothing. */
static char *plan_rounds(struct job *job, bool may_write)
{
    job->settings.quotas = job->output.requirement.quotas;
    job->settings.quota_count = job->output.requirement.quota_count;
    if (job->settings.soak && !has_load(&job->library))
        return xstrdup(
            "--soak repeats the load scenarios, and none is selected; see tmfcheck list -t load");
    if (job->settings.soak && !may_write)
        return xstrdup("--soak writes to the unit; add --dataloss");
    return NULL;
}

static bool is_simulated(const struct device_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (strncmp(list->units[i].paths.items[0], "sim:", strlen("sim:")) != 0)
            return false;
    return true;
}

static int run_unit(const struct options *options, struct job *job)
{
    char *error = options->counts[OPTION_JOBS] ? xstrdup("--jobs goes with --devices")
                                               : options_open_unit(options, job);

    if (!error)
        error = plan_rounds(job, job->settings.dataloss);
    return error ? options_refuse(&job->device, error) : job_run(job);
}

static int run_rack(const struct options *options, struct job *job)
{
    struct device_list list = {0};
    long jobs = UNKNOWN;
    char *error = options_settings(options, &job->settings);

    if (!error && options->operand_count)
        error = xstrdup("give either --devices or a DEVICE, not both");
    if (!error)
        error = options_number(options, OPTION_JOBS, 1, MOST_JOBS, &jobs);
    if (!error)
        error = rack_read_list(job, &list, options_value(options, OPTION_DEVICES));
    if (!error)
        error = options_open_output(options, &job->output);
    if (!error)
        error = plan_rounds(job, job->settings.dataloss || is_simulated(&list));
    job->settings.interrupted = cli_catch_interrupts();

    int status = error ? message_fail(EXIT_USAGE, error)
                       : rack_run(job, &list, jobs == UNKNOWN ? DEFAULT_JOBS : (size_t)jobs);
    device_list_free(&list);
    return status;
}

static void announce_lasting_changes(const struct library *library)
{
    for (size_t i = 0; i < library->count; i++) {
        const struct scenario *scenario = &library->scenarios[i];

        for (size_t step = 0; step < scenario->step_count; step++) {
            char *warning = lasting_describe(scenario, &scenario->steps[step]);

            if (warning)
                message_print("%s", warning);
            free(warning);
        }
    }
}

static int run(const struct options *options, int argc, char **argv)
{
    struct job job = options_job(options, argc, argv);
    char *error = options_library(options, &job);
    int status = EXIT_OK;

    if (!error)
        announce_lasting_changes(&job.library);
    if (error)
        status = message_fail(EXIT_USAGE, error);
    else
        status =
            options->counts[OPTION_DEVICES] ? run_rack(options, &job) : run_unit(options, &job);
    job_free(&job);
    return status;
}

int cli_run(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, run);
}

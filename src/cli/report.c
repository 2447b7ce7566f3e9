#include "job/report.h"
#include "cli/job.h"

static const struct syntax syntax = {
    "FILE...",
    "Merges saved JSON reports, and writes them as text or in the formats that are asked for.\n"
    "The exit status is that of a run with these results.",
    (TAKES_REPORTS & ~TAKES(OPTION_PCAP)) | TAKES_ACCEPTANCE | TAKES_SUITES | TAKES(OPTION_UNIT) |
        TAKES(OPTION_VERBOSE) | TAKES(OPTION_QUIET),
};

static int report(const struct options *options, int argc, char **argv)
{
    if (!options->operand_count)
        return message_fail(EXIT_USAGE,
                            xstrdup("the report is missing; give a file that --js-file wrote"));

    struct job job = options_job(options, argc, argv);
    char *error = options_check_reports(options);

    if (!error)
        error = options_library(options, &job);
    if (!error)
        error = options_open_output(options, &job.output);

    int status = error ? message_fail(EXIT_USAGE, error)
                       : job_report(&job.output, options->operands, (size_t)options->operand_count,
                                    options_value(options, OPTION_UNIT));
    job_free(&job);
    return status;
}

int cli_report(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, report);
}

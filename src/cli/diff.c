#include "job/diff.h"
#include "cli/job.h"

static const struct syntax syntax = {
    "OLD.json NEW.json",
    "Shows whether a unit has got better or worse between two JSON reports, and the rules that\n"
    "have regressed, are fixed, or are no longer judged. Exits 36 if a rule has regressed.",
    TAKES_SELECTION | TAKES(OPTION_UNIT) | TAKES(OPTION_JSON) | TAKES(OPTION_HTML),
};

static int diff(const struct options *options, int argc, char **argv)
{
    struct selection selection = {0};
    char *error = options->operand_count == 2 ? options_check_reports(options)
                                              : xstrdup("give two reports: OLD.json NEW.json");

    if (error || (error = options_selection(options, &selection)))
        return message_fail(EXIT_USAGE, error);

    struct job job = options_job(options, argc, argv);
    int status = (error = options_open_output(options, &job.output))
                     ? message_fail(EXIT_USAGE, error)
                     : job_diff(&job.output, options->operands, &selection,
                                options_value(options, OPTION_UNIT));

    job_free(&job);
    return status;
}

int cli_diff(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, diff);
}

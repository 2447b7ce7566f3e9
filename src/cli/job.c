#include "cli/job.h"

#include "cli/stored_suites.h"
#include "judge/monitors/monitors.h"
#include "run/steps/operator.h"
#include "util/file.h"
#include "util/words.h"

#include <libgen.h>
#include <linux/major.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

static const enum option_id written[OUTPUT_FILE_COUNT] = {
    [OUTPUT_CAPTURE] = OPTION_PCAP,
    [OUTPUT_JUNIT] = OPTION_JUNIT,
    [OUTPUT_HTML] = OPTION_HTML,
    [OUTPUT_JSON] = OPTION_JS_FILE,
};
static const enum option_id read_only[] = {OPTION_EXPECT, OPTION_DEVICES, OPTION_REQUIRE};

struct job options_job(const struct options *options, int argc, char **argv)
{
    struct output output = {.prints_json = options->counts[OPTION_JSON],
                            .verbosity = options->counts[OPTION_QUIET]
                                             ? VERBOSITY_QUIET
                                             : (int)options->counts[OPTION_VERBOSE],
                            .waivers_file = options_value(options, OPTION_EXPECT),
                            .required = options_value(options, OPTION_REQUIRE),
                            .strict = options->counts[OPTION_STRICT],
                            .fails_stale = options->counts[OPTION_FAIL_STALE],
                            .labels = options->labels,
                            .argc = argc,
                            .argv = argv};

    for (enum output_file file = 0; file < OUTPUT_FILE_COUNT; file++)
        output.files[file] = options_value(options, written[file]);
    if (output.files[OUTPUT_JSON] && strcmp(output.files[OUTPUT_JSON], "-") == 0) {
        output.files[OUTPUT_JSON] = NULL;
        output.prints_json = true;
    }
    return (struct job){.output = output};
}

char *options_selection(const struct options *options, struct selection *selection)
{
    const char *variant = options_value(options, OPTION_VARIANT);

    *selection = (struct selection){.tests = options_value(options, OPTION_TEST),
                                    .excluded = options_value(options, OPTION_EXCLUDE),
                                    .rules = options_value(options, OPTION_RULE)};
    return variant ? selection_add_variant(selection, variant) : NULL;
}

/* Offers the other events that the scenarios name. */
static bool names_event(const struct library *library, struct suggestion *event)
{
    for (size_t i = 0; i < library->count; i++) {
        const struct scenario *scenario = &library->scenarios[i];

        if (scenario_has_event(scenario, event->typed))
            return true;
        for (size_t j = 0; j < scenario->step_count; j++)
            if (step_event(&scenario->steps[j]))
                suggestion_offer(event, step_event(&scenario->steps[j]));
    }
    return false;
}

/* Any word can name an event of the lab's own, so only the scenarios show that one is mistyped. */
static char *check_event(const struct library *library, const char *name)
{
    struct suggestion suggestion = {.typed = name};
    struct library built_in = {0};
    enum function event = FUNCTION_NONE;

    free(event_from_word(name, &event));
    if (event != SCSI_EVENT_OWN || names_event(library, &suggestion))
        return NULL;

    /* A script may give the same events to the built-in suites and to its own. */
    char *error = library->folder ? library_load(&built_in, NULL) : NULL;
    if (!error && !names_event(&built_in, &suggestion))
        error = suggestion.best
                    ? suggestion_message(&suggestion, "event")
                    : xasprintf("unknown event \"%s\": no scenario has the step \"event %s\"", name,
                                name);
    library_free(&built_in);
    return error;
}

static char *check_events(const struct events *events, const struct library *library)
{
    char *error = NULL;

    for (size_t i = 0; !error && i < events->names.count; i++) {
        const char *name = events->names.items[i];

        error = check_event(library, name);
        if (!error && events_ask_operator(events, name) && !operator_is_there())
            error = xasprintf("--event %s=ask needs a terminal; give a command in its place", name);
    }
    return error;
}

char *options_library(const struct options *options, struct job *job)
{
    struct library *library = &job->output.library;
    struct selection selection;
    char *error = options_selection(options, &selection);

    if (!error)
        error = library_load(library, options_value(options, OPTION_SUITES));
    if (!error && options->counts[OPTION_ADD_SUITES])
        error = library_add(library, options_value(options, OPTION_ADD_SUITES));
    if (!error)
        error = judge_check_catalogue(&library->catalogue);
    if (!error)
        error = check_events(&options->events, library);
    return error ? error : selection_of_library(&selection, library, &job->library);
}

/* One name for a file, which need not exist yet. The caller frees. */
static char *full_name(const char *path)
{
    char *name = realpath(path, NULL);

    if (name)
        return name;

    char *copy = xstrdup(path);
    char *folder = realpath(dirname(copy), NULL);
    const char *slash = strrchr(path, '/');

    name = folder ? xasprintf("%s/%s", folder, slash ? slash + 1 : path) : xstrdup(path);
    free(folder);
    free(copy);
    return name;
}

static bool would_replace(const char *path, const char *other)
{
    struct stat status;

    if (!other || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return false;

    char *names[] = {full_name(path), full_name(other)};
    bool same = strcmp(names[0], names[1]) == 0;

    free(names[0]);
    free(names[1]);
    return same;
}

static char *find_clash(const struct options *options, const struct output *output,
                        enum output_file file)
{
    const char *path = output->files[file];

    for (enum output_file other = file + 1; other < OUTPUT_FILE_COUNT; other++)
        if (would_replace(path, output->files[other]))
            return xasprintf("--%s writes that file too", options_name(written[other]));
    for (size_t i = 0; i < COUNT_OF(read_only); i++)
        if (would_replace(path, options_value(options, read_only[i])))
            return xasprintf("it is the file of --%s", options_name(read_only[i]));
    /* A JSON report may take the place of one that it includes whole. */
    for (int i = 0;
         (file != OUTPUT_JSON || options->counts[OPTION_UNIT]) && i < options->operand_count; i++)
        if (would_replace(path, options->operands[i]))
            return xstrdup("it is one of the reports to read");
    return NULL;
}

static bool is_disk(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 &&
           (S_ISBLK(status.st_mode) ||
            (S_ISCHR(status.st_mode) && major(status.st_rdev) == SCSI_GENERIC_MAJOR));
}

/* Where the name of the file is forgotten, the option takes the next argument for it. */
static char *find_mistake(enum option_id option, const char *path)
{
    const char *suffix = strrchr(path, '.');
    const char *mistake = NULL;

    if (strcmp(path, "-") == 0)
        mistake = "only JSON goes to standard output";
    else if (path[0] == '-')
        mistake = "that is an option";
    else if (is_disk(path))
        mistake = "that is a disk";
    else if (option != OPTION_JS_FILE && suffix && strcasecmp(suffix, ".json") == 0)
        mistake = "that is the name of a JSON report";
    return mistake ? xasprintf("%s; give --%s a file of its own", mistake, options_name(option))
                   : NULL;
}

static char *check_file(const struct options *options, const struct output *output,
                        enum output_file file)
{
    char *cause = find_mistake(written[file], output->files[file]);

    if (!cause)
        cause = find_clash(options, output, file);
    return output_blame(output, file, cause ? cause : file_check_writable(output->files[file]));
}

static char *open_output(const struct options *options, struct output *output)
{
    const char *traces = options_value(options, OPTION_TRACES);
    char *error = NULL;

    output->drops_traces = traces && strcmp(traces, "findings") == 0;
    if (traces && !output->drops_traces && strcmp(traces, "all") != 0)
        return xstrdup("--traces takes all or findings");
    for (int file = OUTPUT_FILE_COUNT - 1; !error && file >= 0; file--)
        if (output->files[file])
            error = check_file(options, output, file);
    for (int i = 0; !error && i < options->operand_count; i++)
        error = output_check_path(output, options->operands[i]);
    return error ? error : output_open(output);
}

char *options_open_output(const struct options *options, struct output *output)
{
    char *error = open_output(options, output);

    if (!error || !output->requirement.has_unknown_id || output->library.folder ||
        output->library.added)
        return error;
    return stored_suites_tell(error, options->operands, options->operand_count);
}

char *options_open_unit(const struct options *options, struct job *job)
{
    char *error = open_output(options, &job->output);

    if (!error)
        error = options_device(options, 0, &job->device, &job->settings);
    job->settings.shows_caveat =
        !job->output.prints_json && job->output.verbosity != VERBOSITY_QUIET;
    return error;
}

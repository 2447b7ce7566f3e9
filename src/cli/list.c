#include "cli/job.h"
#include "sim/sim.h"
#include "util/secrets.h"
#include "util/words.h"

#include <stdio.h>
#include <stdlib.h>

#define ID "%-40s "

static const struct syntax syntax = {
    "",
    "Lists the scenarios, or what an option names: one id a line, then its title.",
    TAKES(OPTION_RULES) | TAKES(OPTION_DEFECTS) | TAKES(OPTION_PERSONALITIES) |
        TAKES(OPTION_PROFILES) | TAKES_SELECTION | TAKES_SUITES | TAKES(OPTION_VERBOSE),
};

/* The words come from a lab's files. */
static void print_entry(const char *id, const char *words)
{
    char *public = secrets_cut(words);

    printf(ID "%s", id, public ? public : words);
    free(public);
}

static void list_behaviours(const struct sim_behaviour *(*behaviour_at)(size_t))
{
    const struct sim_behaviour *behaviour = NULL;

    for (size_t i = 0; (behaviour = behaviour_at(i)); i++) {
        printf(ID "%s", behaviour->name, behaviour->title);
        if (behaviour->rule)
            printf(" [%s]", behaviour->rule);
        putchar('\n');
    }
}

static void print_level(const struct rule *rule)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s%s", level_word(rule->level), rule->level_if.count ? " if " : "");
    conditions_describe(&text, &rule->level_if);
    buffer_printf(&text, "%s", rule->binds.count ? ", for " : "");
    conditions_describe(&text, &rule->binds);
    printf(" [%s; %s]", buffer_text(&text), rule->source);
    buffer_free(&text);
}

static void list_rules(const struct catalogue *catalogue, const char *globs, bool verbose)
{
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct rule *rule = catalogue->rules[i];

        if (globs && !word_matches(globs, rule->id))
            continue;
        print_entry(rule->id, rule->statement);
        if (verbose)
            print_level(rule);
        putchar('\n');
    }
}

static void list_scenarios(const struct library *library)
{
    for (size_t i = 0; i < library->count; i++) {
        print_entry(library->scenarios[i].id, library->scenarios[i].title);
        putchar('\n');
    }
}

static char *list_profiles(const struct library *library, bool verbose)
{
    struct strings names = profile_names();
    char *error = NULL;

    for (size_t i = 0; !error && i < names.count; i++) {
        struct requirement profile = {0};

        if (!(error = requirement_read(&profile, names.items[i], library)))
            printf(ID "%s\n", names.items[i], profile.title ? profile.title : "");
        for (size_t j = 0; !error && verbose && j < profile.count; j++) {
            struct buffer line = {0};

            demand_describe(&line, &profile.demands[j]);
            printf("  %s\n", buffer_text(&line));
            buffer_free(&line);
        }
        requirement_free(&profile);
    }
    strings_free(&names);
    return error;
}

static int list_library(const struct options *options)
{
    bool verbose = options->counts[OPTION_VERBOSE];
    struct job job = {0};
    char *error = options_library(options, &job);

    if (!error && options->counts[OPTION_PROFILES])
        error = list_profiles(&job.output.library, verbose);
    else if (!error && options->counts[OPTION_RULES])
        list_rules(&job.library.catalogue, options_value(options, OPTION_RULE), verbose);
    else if (!error)
        list_scenarios(&job.library);
    job_free(&job);
    return error ? message_fail(EXIT_USAGE, error) : EXIT_OK;
}

static int list(const struct options *options, int argc, char **argv)
{
    const unsigned *counts = options->counts;

    (void)argc;
    (void)argv;
    if (!!counts[OPTION_RULES] + !!counts[OPTION_PROFILES] + !!counts[OPTION_DEFECTS] +
            !!counts[OPTION_PERSONALITIES] >
        1)
        return message_fail(
            EXIT_USAGE, xstrdup("give one of --rules, --profiles, --defects and --personalities"));
    if (!counts[OPTION_DEFECTS] && !counts[OPTION_PERSONALITIES])
        return list_library(options);
    list_behaviours(counts[OPTION_DEFECTS] ? sim_defect : sim_personality);
    return EXIT_OK;
}

int cli_list(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, list);
}

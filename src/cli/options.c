#include "cli/options.h"

#include "job/job.h"
#include "report/labels.h"
#include "scenario/lines.h"
#include "transport/iscsi/offer.h"
#include "transport/transports.h"
#include "util/clock.h"
#include "util/secrets.h"
#include "util/words.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LEAST_TIMEOUT 0.1
#define LONGEST_TIMEOUT 86400.0
#define LEAST_SOAK 0.1

enum {
    FIRST_LONG_CODE = 256,
    HELP_INDENT = 30,
    ISCSI_NAME_LIMIT = 223,
};

/* Most rows leave out the last fields, of which gcc 8 warns. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
static const struct {
    const char *name;
    const char *value;
    const char *help;
    char letter;
    bool adds_up;
} table[OPTION_COUNT] = {
    [OPTION_TEST] = {"test", "GLOB[,GLOB]", "only these scenarios; ids are suite/name", 't', true},
    [OPTION_EXCLUDE] = {"exclude", "GLOB[,GLOB]", "leave these scenarios out", 0, true},
    [OPTION_RULE] = {"rule", "GLOB[,GLOB]", "only what bears on these rules", 0, true},
    [OPTION_VARIANT] = {"variant", "NAME=N[,...]", "only these variants, such as tas=1", 0, true},
    [OPTION_UNIT] = {"unit", "GLOB[,GLOB]", "only units with such a serial, vendor or product", 0,
                     true},
    [OPTION_REQUIRE] = {"require", "WHAT[,WHAT]",
                        "accept or reject by a profile, its file, or rule ids", 0, true},
    [OPTION_STRICT] = {"strict", NULL, "a warn counts as a fail in the exit status"},
    [OPTION_SUITES] = {"suites", "DIR", "the scenarios in DIR, or one file, not the built-in ones"},
    [OPTION_ADD_SUITES] = {"add-suites", "DIR", "the same, beside the built-in ones"},
    [OPTION_DEVICES] = {"devices", "FILE", "the units in FILE: one unit, by its paths, a line"},
    [OPTION_JOBS] = {"jobs", "N", "how many of those units at once (8)"},
    [OPTION_SEED] = {"seed", "N", "fixes the random choices (by the clock; for sim, 1)"},
    [OPTION_ROUNDS] = {"rounds", "N", "how many histories (1000)"},
    [OPTION_DURATION] = {"duration", "SECONDS", "go on for this long, in place of --rounds"},
    [OPTION_INITIATORS] = {"initiators", "N", "how many initiators, from 2 to 8 (3)"},
    [OPTION_OUT] = {"out", "DIR", "where to write the scenario of each finding (findings)"},
    [OPTION_DATALOSS] = {"dataloss", NULL, "allow writes, resets, reservations, mode changes", 'd'},
    [OPTION_FORCE] = {"force", NULL, "go on though others may be using the unit"},
    [OPTION_HAZARDOUS] = {"hazardous", NULL, "also run scenarios that have crashed targets"},
    [OPTION_ADAPTER] = {"adapter", NULL, "send functions by the adapter; a timeout resets it"},
    [OPTION_EVENT] = {"event", "NAME=COMMAND",
                      "power-loss, power-cycle, hard-reset, nexus-loss or failover"},
    [OPTION_SECOND_LUN] = {"second-lun", "N", "another disk of the target; it is only read"},
    [OPTION_SHUFFLE] = {"shuffle", "SEED", "run the scenarios in a random order"},
    [OPTION_SOAK] = {"soak", "SECONDS", "repeat the rounds of the load suite for this long"},
    [OPTION_HOLD] = {"hold", "WAY", "hold commands only so: parked, dormant, slow or queue"},
    [OPTION_INITIATOR_NAME] = {"initiator-name", "IQN[,IQN]", "names for initiators A, B, ...", 0,
                               true},
    [OPTION_LOGIN] = {"login", "KEY=VALUE", "offer this iSCSI login key; KEY= leaves it out"},
    [OPTION_RSH] = {"rsh", "COMMAND", "in place of ssh, for paths like ssh://HOST/dev/sg3"},
    [OPTION_TIMEOUT] = {"timeout", "SECONDS", "the longest wait for an answer (10)"},
    [OPTION_READY_TIMEOUT] = {"ready-timeout", "SECONDS",
                              "how long a unit may stay not ready (120)"},
    [OPTION_JSON] = {"json", NULL, "print the JSON report, and nothing else"},
    [OPTION_JS_FILE] = {"js-file", "FILE", "write the JSON report to FILE"},
    [OPTION_HTML] = {"html", "FILE", "write the report as one HTML page"},
    [OPTION_JUNIT] = {"junit", "FILE", "write the report as JUnit XML"},
    [OPTION_PCAP] = {"pcap", "FILE", "write the iSCSI traffic as pcapng, without CHAP"},
    [OPTION_LABEL] = {"label", "NAME=TEXT", "the lab's own words for the report, such as an order"},
    [OPTION_EXPECT] = {"expect", "FILE", "waive the known failures in FILE"},
    [OPTION_FAIL_STALE] = {"fail-stale", NULL, "exit 36 if a waiver in that FILE is stale"},
    [OPTION_TRACES] = {"traces", "WHICH", "whose traces to keep: all or findings (all)"},
    [OPTION_PROFILES] = {"profiles", NULL, "list the profiles; with -v, their rules"},
    [OPTION_RULES] = {"rules", NULL, "list the rules"},
    [OPTION_DEFECTS] = {"defects", NULL, "list the simulator's defects"},
    [OPTION_PERSONALITIES] = {"personalities", NULL, "list the simulator's personalities"},
    [OPTION_LISTEN] = {"listen", "HOST:PORT", "where to listen (127.0.0.1:3260); port 0 picks one"},
    [OPTION_DEFECT] = {"defect", "NAME", "break one rule; see tmfcheck list --defects", 0, true},
    [OPTION_PERSONALITY] = {"personality", "NAME", "make another legal choice", 0, true},
    [OPTION_LUNS] = {"luns", "N", "how many disks (1)"},
    [OPTION_PORTS] = {"ports", "N", "how many target ports, 1 or 2 (1)"},
    [OPTION_BLOCK_SIZE] = {"block-size", "N", "bytes in a block (512)"},
    [OPTION_LATENCY] = {"latency", "MS", "how long each medium access takes (0)"},
    [OPTION_ACCESS_TIME] = {"access-time", "US",
                            "the hard disk's average; its transfers scale too (5000)"},
    [OPTION_LINK_LATENCY] = {"link-latency", "MS", "how late each answer comes (0)"},
    [OPTION_RAISE] = {"raise", "EVENT", "power-loss, power-cycle, hard-reset or failover, at URL"},
    [OPTION_VERBOSE] = {"verbose", NULL, "say more; twice for yet more", 'v'},
    [OPTION_QUIET] = {"quiet", NULL, "print only the summary, and findings that are not waived",
                      'q'},
    [OPTION_HELP] = {"help", NULL, "print this", 'h'},
};
#pragma GCC diagnostic pop

static bool takes(const struct syntax *syntax, enum option_id option)
{
    return option == OPTION_HELP || (syntax->options & TAKES(option));
}

static void print_help(const char *subcommand, const struct syntax *syntax)
{
    printf("Usage: tmfcheck %s [OPTIONS]%s%s\n\n%s\n\n", subcommand, *syntax->operands ? " " : "",
           syntax->operands, syntax->description);
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if (!takes(syntax, option))
            continue;
        int width = table[option].letter ? printf("  -%c, ", table[option].letter) : printf("  ");

        width +=
            printf("--%s %s", table[option].name, table[option].value ? table[option].value : "");
        printf("%*s%s\n", width < HELP_INDENT ? HELP_INDENT - width : 1, "", table[option].help);
    }
}

static int code_of(enum option_id option)
{
    return table[option].letter ? table[option].letter : FIRST_LONG_CODE + (int)option;
}

static char *complain(const struct syntax *syntax, const char *word, int code)
{
    char *name = optopt && optopt < FIRST_LONG_CODE && word[1] != '-'
                     ? xasprintf("-%c", optopt)
                     : xasprintf("%.*s", (int)strcspn(word, "=:"), word);
    struct suggestion suggestion = {.typed = name + strspn(name, "-")};
    char *message = NULL;

    for (enum option_id option = 0; option < OPTION_COUNT; option++)
        if (takes(syntax, option))
            suggestion_offer(&suggestion, table[option].name);
    if (code == ':')
        message = xasprintf("%s needs a value", name);
    else if (suggestion.best && !suggestion.distance && name[1] == '-')
        message = xasprintf("%s takes no value", name);
    else if (suggestion.best && strlen(name) > 2)
        message = xasprintf("unknown option \"%s\"; did you mean \"--%s\"?", name, suggestion.best);
    else
        message = xasprintf("unknown option \"%s\"; see --help", name);
    free(name);
    return message;
}

/* A later number or word overrides an earlier one, but a file that is passed over is a loss. */
static char *check_repeat(enum option_id option)
{
    if (strcmp(table[option].value, "FILE") == 0 || strcmp(table[option].value, "DIR") == 0)
        return xasprintf("--%s is given twice, and takes one %s", table[option].name,
                         table[option].value);
    message_print("--%s is given twice; the last one counts", table[option].name);
    return NULL;
}

static char *store(struct options *options, enum option_id option)
{
    struct buffer *value = &options->values[option];
    bool repeated = options->counts[option]++;
    char *error = NULL;

    if (!table[option].value)
        return NULL;
    if (repeated && !table[option].adds_up && strcmp(buffer_text(value), optarg) != 0)
        error = check_repeat(option);
    if (!table[option].adds_up)
        buffer_free(value);
    buffer_printf(value, "%s%s", repeated && table[option].adds_up ? "," : "", optarg);
    return error;
}

/* No writer could keep a secret out of these: a label's name becomes a key of the report, what a
 * login offers goes to the target and into a capture, and --rsh is encoded for a shell. */
static char *take_public(struct options *options, enum option_id option)
{
    char *public = secrets_cut(optarg);
    char *error = NULL;

    if (option == OPTION_LABEL)
        error = labels_add_given(&options->labels, public ? public : optarg);
    else if (public)
        error = xasprintf("--%s takes no secret, since reports show its value", table[option].name);
    else if (option == OPTION_LOGIN)
        error = offer_add_given(&options->login_keys, optarg);
    else
        error = store(options, option);
    free(public);
    return error;
}

static char *take(struct options *options, enum option_id option)
{
    /* It may be only the end of an argument, as in -tVALUE. */
    if (table[option].value)
        secrets_note(optarg);
    if (option == OPTION_LABEL || option == OPTION_LOGIN || option == OPTION_INITIATOR_NAME ||
        option == OPTION_RSH)
        return take_public(options, option);
    return option == OPTION_EVENT ? events_add(&options->events, optarg) : store(options, option);
}

static char *parse(struct options *options, int count, const struct syntax *syntax)
{
    struct option longs[OPTION_COUNT + 2] = {0};
    struct buffer letters = {0};
    size_t long_count = 0;
    char *error = NULL;

    buffer_printf(&letters, ":");
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if (!takes(syntax, option))
            continue;
        longs[long_count++] =
            (struct option){table[option].name, table[option].value != NULL, NULL, code_of(option)};
        if (table[option].letter)
            buffer_printf(&letters, "%c%s", table[option].letter, table[option].value ? ":" : "");
    }
    if (takes(syntax, OPTION_ADAPTER))
        longs[long_count] = (struct option){"mpt3ctl", false, NULL, code_of(OPTION_ADAPTER)};
    for (int code; !error && (code = getopt_long(count, options->words, buffer_text(&letters),
                                                 longs, NULL)) != -1;) {
        enum option_id option = 0;

        while (option < OPTION_COUNT && code_of(option) != code)
            option++;
        error = option == OPTION_COUNT ? complain(syntax, options->words[optind - 1], code)
                                       : take(options, option);
    }
    buffer_free(&letters);
    options->operands = options->words + optind;
    options->operand_count = count - optind;
    if (!error && options->operand_count && !*syntax->operands)
        error = xasprintf("%s takes no arguments but options; see --help", options->words[0]);
    return error ? error : offer_check_given(&options->login_keys);
}

int options_run(int argc, char **argv, const struct syntax *syntax,
                int (*act)(const struct options *, int argc, char **argv))
{
    struct options options = {.words = xmemdup(argv + 1, (size_t)argc * sizeof *argv)};
    char *error = parse(&options, argc - 1, syntax);
    int status = EXIT_OK;

    if (error)
        status = message_fail(EXIT_USAGE, error);
    else if (options.counts[OPTION_HELP])
        print_help(argv[1], syntax);
    else
        status = act(&options, argc, argv);
    for (enum option_id option = 0; option < OPTION_COUNT; option++)
        buffer_free(&options.values[option]);
    strings_free(&options.login_keys);
    strings_free(&options.labels);
    events_free(&options.events);
    free(options.words);
    return status;
}

const char *options_name(enum option_id option)
{
    return table[option].name;
}

const char *options_value(const struct options *options, enum option_id option)
{
    return options->counts[option] ? buffer_text(&options->values[option]) : NULL;
}

static char *read_seconds(const struct options *options, enum option_id option, double least,
                          double most, int64_t *duration)
{
    const char *word = options_value(options, option);
    char *end = NULL;

    if (!word)
        return NULL;

    double seconds = strtod(word, &end);
    if (*end || !*word || !(seconds >= least && seconds <= most))
        return xasprintf("--%s takes seconds, from %g to %.0f", table[option].name, least, most);
    *duration = (int64_t)(seconds * SECOND);
    return NULL;
}

static char *check_names(const char *names)
{
    for (const char *name = names;; name++) {
        size_t length = strcspn(name, ", \t\n");

        name += length;
        if (!length || length > ISCSI_NAME_LIMIT || (*name && *name != ','))
            return xstrdup("--initiator-name takes iSCSI names, with commas between them");
        if (!*name)
            return NULL;
    }
}

char *options_number(const struct options *options, enum option_id option, long least, long most,
                     long *number)
{
    const char *word = options_value(options, option);

    *number = UNKNOWN;
    if (!word || word_to_number(word, least, most, number))
        return NULL;
    return xasprintf("--%s takes a number from %ld to %ld", table[option].name, least, most);
}

char *options_settings(const struct options *options, struct settings *settings)
{
    const char *way_name = options_value(options, OPTION_HOLD);
    int way = WAY_NONE;
    long second_lun = UNKNOWN;
    char *error = way_name ? word_look_up(way_name, "way", way_choice_word, WAY_LIMIT, &way) : NULL;

    *settings = (struct settings){.timeout = DEFAULT_TIMEOUT,
                                  .ready_timeout = DEFAULT_READY_TIMEOUT,
                                  .mention = message_print,
                                  .dataloss = options->counts[OPTION_DATALOSS],
                                  .force = options->counts[OPTION_FORCE],
                                  .hazardous = options->counts[OPTION_HAZARDOUS],
                                  .use_adapter = options->counts[OPTION_ADAPTER],
                                  .way = way,
                                  .events = options->events,
                                  .login_keys = options->login_keys,
                                  .rsh = options_value(options, OPTION_RSH),
                                  .initiators = options_value(options, OPTION_INITIATOR_NAME)};

    if (!error)
        error = options_number(options, OPTION_SHUFFLE, 0, INT32_MAX, &settings->shuffle);
    if (!error)
        error = options_number(options, OPTION_SECOND_LUN, 0, UINT16_MAX, &second_lun);
    settings->second_lun = (int)second_lun;
    if (!error)
        error = read_seconds(options, OPTION_TIMEOUT, LEAST_TIMEOUT, LONGEST_TIMEOUT,
                             &settings->timeout);
    if (!error)
        error = read_seconds(options, OPTION_READY_TIMEOUT, 0, LONGEST_TIMEOUT,
                             &settings->ready_timeout);
    if (!error)
        error = read_seconds(options, OPTION_SOAK, LEAST_SOAK, (double)LONGEST_SOAK / SECOND,
                             &settings->soak);
    if (!error && settings->rsh && !settings->rsh[strspn(settings->rsh, " \t")])
        error = xstrdup("--rsh takes a command, such as \"ssh -p 2222\"");
    if (!error && settings->initiators)
        error = check_names(settings->initiators);
    return error;
}

char *options_device(const struct options *options, int first, struct device *device,
                     struct settings *settings)
{
    char *error = options_settings(options, settings);

    if (!error && options->operand_count <= first)
        return transport_advise("the device is missing");
    settings->interrupted = cli_catch_interrupts();
    return error ? error
                 : job_add_paths(device, settings, options->operands + first,
                                 (size_t)(options->operand_count - first));
}

char *options_check_reports(const struct options *options)
{
    for (int i = 0; i < options->operand_count; i++) {
        const char *word = options->operands[i];

        if (access(word, F_OK) < 0 && (strchr(word, '@') || strstr(word, ":/")))
            return xasprintf("argument %d is no file, and looks like a device; give the report "
                             "that \"tmfcheck run --js-file\" wrote",
                             i + 1);
    }
    return NULL;
}

int options_refuse(const struct device *device, char *message)
{
    return message_fail(device->missing ? EXIT_UNREACHABLE : EXIT_USAGE, message);
}

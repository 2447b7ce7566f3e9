#include "cli/cli.h"
#include "config.h"
#include "util/secrets.h"
#include "util/words.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct subcommand {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *purpose;
} subcommands[] = {
    {"run", cli_run, "run scenarios on one logical unit"},
    {"explore", cli_explore, "hunt for races with random histories, and shrink each finding"},
    {"probe", cli_probe, "show what a unit claims, and what a run could judge; changes nothing"},
    {"tmf", cli_tmf, "send one function, and show the response and unit attentions"},
    {"list", cli_list, "list the scenarios, the rules, the profiles, or the simulator's defects"},
    {"scan", cli_scan, "list the local disks, or those behind an iSCSI portal"},
    {"report", cli_report, "merge saved JSON reports, and write them in another format"},
    {"diff", cli_diff, "say whether a unit got better or worse between two JSON reports"},
    {"restore", cli_restore, "undo what a killed run left behind"},
    {"sim", cli_sim, "serve the simulated disk over iSCSI"},
    {"serve", cli_serve, "be the far end of an ssh:// path; tmfcheck starts this itself"},
};

static void print_usage(FILE *out)
{
    fputs("Usage: tmfcheck SUBCOMMAND [OPTIONS] [ARGUMENTS]\n\n"
          "Checks how a SCSI disk handles task management from several initiators.\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        fprintf(out, "  %-9s %s\n", subcommands[i].name, subcommands[i].purpose);
    fputs("\nTry \"tmfcheck run sim:\", or for a real unit that holds nothing of value:\n\n"
          "  tmfcheck run --dataloss --require fencing --js-file report.json "
          "iscsi://HOST/TARGET/LUN\n\n"
          "\"tmfcheck SUBCOMMAND --help\" gives its options, and --version the version.\n\n"
          "Exit status: 0 nothing failed; 1 usage; 15 unit not reachable, or refused as unsafe;\n"
          "36 a rule is broken; 98 nothing could be judged; 99 an error, or interrupted.\n"
          "With --require: 0 accepted; 36 rejected; 98 incomplete; 99 error.\n",
          out);
}

static int dispatch(int argc, char **argv)
{
    const char *word = argv[1];
    struct suggestion suggestion = {.typed = word};

    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_usage(stdout);
        return EXIT_OK;
    }
    if (strcmp(word, "--version") == 0 || strcmp(word, "-V") == 0) {
        puts(PACKAGE_STRING);
        return EXIT_OK;
    }
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        if (strcmp(word, subcommands[i].name) == 0)
            return subcommands[i].run(argc, argv);
        suggestion_offer(&suggestion, subcommands[i].name);
    }
    /* A device, such as sim:, is no mistyped subcommand. */
    if (strchr(word, ':'))
        return message_fail(EXIT_USAGE, xstrdup("a subcommand must come first, such as run"));
    return message_fail(EXIT_USAGE, suggestion_message(&suggestion, "subcommand"));
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    /* A reader that goes away must not stop a run before its clean-up. */
    signal(SIGPIPE, SIG_IGN);
    /* Else a connection would take the place of a closed stream, and get what is printed. */
    for (int fd = 0; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return EXIT_ERROR;
    for (int i = 1; i < argc; i++)
        secrets_note(argv[i]);
    return terminal_check_output(dispatch(argc, argv));
}

/* The subcommands. Each takes the whole command line, and returns the exit status. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "format/terminal.h"

#include <signal.h>

int cli_diff(int argc, char **argv);
int cli_explore(int argc, char **argv);
int cli_list(int argc, char **argv);
int cli_probe(int argc, char **argv);
int cli_report(int argc, char **argv);
int cli_restore(int argc, char **argv);
int cli_run(int argc, char **argv);
int cli_scan(int argc, char **argv);
int cli_serve(int argc, char **argv);
int cli_sim(int argc, char **argv);
int cli_tmf(int argc, char **argv);

/* From now on SIGINT, SIGTERM and SIGHUP only set the flag, so that the clean-up gets done. */
const volatile sig_atomic_t *cli_catch_interrupts(void);

#endif

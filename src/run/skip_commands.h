/* Decides whether the unit can be sent the reads and writes that a scenario names. */
#ifndef RUN_SKIP_COMMANDS_H
#define RUN_SKIP_COMMANDS_H

#include "run/runner.h"

/* The fields are those of struct skip. */
struct command_lack {
    char *reason;
    const char *refused;
    bool is_error;
};

/* Grows the scratch area, if the scenario needs that. */
struct command_lack skip_commands(struct runner *runner, const struct scenario *scenario);

#endif

/* Finds out whether the unit has a function or a command, by sending it on an idle task set. */
#ifndef RUN_TRIALS_H
#define RUN_TRIALS_H

#include "safety/scratch.h"

/* The unit's base trace owns the requests. */
struct trials {
    const struct request *of[FUNCTION_LIMIT];
    const struct request *of_command[UINT8_MAX + 1]; /* by operation code; only clear answers */
};

/* NULL if the unit has the function, else what it answered, or why it was not sent. The caller
 * frees. */
char *trials_refusal(struct trials *trials, struct unit *unit, enum function function);
/* The same for a data command, which is sent for one scratch block. It must be able to address the
 * area, if that has been grown. All but reads and plain writes need the area. */
char *trials_command_refusal(struct trials *trials, struct unit *unit, struct scratch *scratch,
                             const struct data_command *kind);
bool trials_has_command(struct trials *trials, struct unit *unit, struct scratch *scratch,
                        const struct data_command *kind);

#endif

/* Has the operator bring about an event, for --event NAME=ask, and serves the links meanwhile. */
#ifndef RUN_STEPS_OPERATOR_H
#define RUN_STEPS_OPERATOR_H

#include "unit/unit.h"

/* Whether there is a terminal to ask at, or a program that answers on standard input. */
bool operator_is_there(void);
/* Returns NULL once the operator has pressed Enter, or else a message that the caller frees. */
char *operator_ask(struct unit *unit, const struct request *event, const char *name);

#endif

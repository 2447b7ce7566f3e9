/* Has the operator bring about an event, for --event NAME=ask, and serves the links meanwhile. */
#ifndef RUN_STEPS_OPERATOR_H
#define RUN_STEPS_OPERATOR_H

#include "unit/unit.h"

#define OPERATOR_LIMIT (3600 * SECOND)

/* Whether there is a terminal to ask at, or a program that answers on standard input. */
bool operator_is_there(void);
/* Returns the descriptor that the answer will come on, or -1 if there is nobody to ask. */
int operator_ask(const struct unit *unit, const struct request *event, const char *name);
bool operator_has_answered(const void *input);
/* Closes the descriptor. Returns NULL once the operator has pressed Enter, or else a message that
 * the caller frees. The deadline is OPERATOR_LIMIT after the question. */
char *operator_await(struct unit *unit, int input, const char *name, int64_t deadline);

#endif

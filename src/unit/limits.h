/* How large the unit lets each data command be. Only a run that needs the larger scratch area asks.
 */
#ifndef UNIT_LIMITS_H
#define UNIT_LIMITS_H

#include "unit/unit.h"

/* Fills in `claims.limits`, unless that has been done. NULL, or a message that the caller frees. */
char *limits_probe(struct unit *unit);
/* The most blocks that the unit and all its paths take in one such command; 0 if the unit says that
 * it lacks the command. */
uint32_t limits_most_blocks(const struct unit *unit, const struct data_command *kind);

#endif

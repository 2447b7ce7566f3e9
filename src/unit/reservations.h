/* PERSISTENT RESERVE IN. */
#ifndef UNIT_RESERVATIONS_H
#define UNIT_RESERVATIONS_H

#include "unit/unit.h"

/* Fills the claims' part about reservations. */
void reservations_probe(struct unit *unit);
/* NULL, or why it is not known, which the caller frees. */
char *reservations_read_holder(struct unit *unit, struct reservation *reservation);
/* The same for the claims' `aptpl`. Each REGISTER sets that for all keys, so the tester's must
 * repeat what the unit has. */
char *reservations_read_aptpl(struct unit *unit);
/* Keeps what a READ KEYS has shown, for the next look for other hosts to compare with. */
void reservations_mark(struct unit *unit, const struct request *keys);
const struct request *reservations_read(struct unit *unit, int nexus, enum pr_in_action action);

#endif

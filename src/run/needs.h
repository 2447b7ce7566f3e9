/* What a scenario asks of a unit and its paths, as its steps show. skip.h draws the conclusions. */
#ifndef RUN_NEEDS_H
#define RUN_NEEDS_H

#include "scenario/scenario.h"
#include "unit/unit.h"

/* An initiator that only stands by, perhaps with a key that nobody names, is not among them. */
unsigned needs_nexuses(const struct scenario *scenario);
/* A bit for each function that every variant sends. */
unsigned needs_functions(const struct scenario *scenario, const struct unit *unit);
/* The nexuses that must be able to send it. */
unsigned needs_senders(const struct scenario *scenario, const struct unit *unit,
                       enum function function);
/* What the steps need, and a host between the tester and the unit hides; or NULL. */
const char *needs_find_lack(const struct scenario *scenario, const struct unit *unit);
/* Whether any of its conditions is on this fact. */
bool needs_fact(const struct scenario *scenario, int fact);
/* If the scenario can run without knowing the field: the value of the variant that stands for all.
 * Otherwise UNKNOWN. */
int needs_value_to_waive(const struct scenario *scenario, enum field field);

#endif

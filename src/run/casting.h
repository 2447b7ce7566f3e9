/* Which of a disk's paths play which parts in a scenario. Each path stays the same initiator for
 * the whole run, so it is the scenario that is adapted. */
#ifndef RUN_CASTING_H
#define RUN_CASTING_H

#include "scenario/scenario.h"
#include "unit/unit.h"

/* The scenarios that have been adapted. Start from {0}, and end with casting_free(). */
struct casting {
    struct scenario **scenarios;
    size_t count;
};

/* Returns `scenario` if the paths suit it best in their own order, and else a copy that lasts as
 * long as the casting. */
const struct scenario *casting_choose(struct casting *casting, const struct scenario *scenario,
                                      const struct catalogue *catalogue, const struct unit *unit);
void casting_free(struct casting *casting);

#endif

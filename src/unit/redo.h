/* Doing a piece of work again, on new connections, when a mishap may have spoilt it:
 *
 *     struct redo redo = redo_start(unit);
 *     do
 *         work(unit);
 *     while (redo_after_loss(unit, &redo));
 *
 * Each test that says yes has logged the nexuses in again, and none says so more than a few times.
 */
#ifndef UNIT_REDO_H
#define UNIT_REDO_H

#include "unit/unit.h"

enum {
    REDO_LIMIT = 8,
};

struct redo {
    unsigned losses, stalls; /* the unit's counts, when the work last began */
    int count;
};

/* A nexus that is already down counts as a loss. */
struct redo redo_start(const struct unit *unit);
/* For a clean-up: whether a connection has been lost meanwhile. */
bool redo_after_loss(struct unit *unit, struct redo *redo);
/* For a trial, in which a loss may be the unit's answer: whether the tester has stalled. */
bool redo_after_stall(struct unit *unit, struct redo *redo);
/* Whether the first look at a unit must be made again, from unit_close() on. */
bool redo_must_reopen(const struct unit *unit);

#endif

/* Keeps a step from removing the key of a host that has registered since the run began. */
#ifndef RUN_STEPS_GUARD_H
#define RUN_STEPS_GUARD_H

#include "run/steps/context.h"

/* Whether a step could remove any host's key: CLEAR, a preempt of key 0, a change of APTPL, a
 * PERSISTENT RESERVE OUT by its CDB, a cold reset or a power cycle. */
bool guard_is_needed(const struct step *step);
/* Comes before each step, and sends nothing for most. If the step must not be taken, the record
 * says why. */
void guard_begin(struct step_context *context, const struct step *step, struct record *record);
void guard_end(struct step_context *context);
/* Once the run must stop for another host, ends the sessions that still have a write to make. */
void guard_drop_writes(struct unit *unit);

#endif

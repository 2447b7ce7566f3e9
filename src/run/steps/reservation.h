/* The steps that register, reserve and preempt. */
#ifndef RUN_STEPS_RESERVATION_H
#define RUN_STEPS_RESERVATION_H

#include "judge/attempt.h"
#include "unit/unit.h"

/* The PERSISTENT RESERVE OUT for a step, not yet sent. */
/* NULL if it cannot be made. The record then says why. */
struct request *reservation_step_request(struct unit *unit, const struct step *step, int type,
                                         struct record *record);
/* Notes whose key such a request has set or removed. */
void reservation_step_note(struct unit *unit, const struct step *step,
                           const struct request *request);

#endif

/* An event that takes a local disk's links down: bringing it about, waiting for the paths to come
 * back, and finding out whether the disk has noticed it and what the kernel has seen in our place.
 */
#ifndef RUN_STEPS_OUTAGE_H
#define RUN_STEPS_OUTAGE_H

#include "run/steps/context.h"

bool outage_comes_with(const struct unit *unit, enum function event);
/* Whether the step would only show that such an event has taken place. A host hides what it looks
 * for, so the outage finds its own proof. */
bool outage_takes_place_of(const struct scenario *scenario, const struct step *step,
                           const struct unit *unit);
/* Ends the event's request. A failure becomes the attempt's error, a doubt, or the record's reason.
 * If the step's nexus is to stay away, its link is down until outage_end(). */
void outage_begin(struct step_context *context, const struct step *step, struct request *event,
                  struct record *record);
/* Does nothing unless a link is being kept down. */
void outage_end(struct step_context *context);

#endif

/* Whether aborted commands have given back their places in the iSCSI command window. */
#ifndef RUN_STEPS_WINDOW_H
#define RUN_STEPS_WINDOW_H

#include "run/steps/context.h"

/* For the end of a round, once all has settled. A window that stays narrow is noted in the attempt,
 * and its nexus gets a new session. */
void window_check(struct step_context *context);

#endif

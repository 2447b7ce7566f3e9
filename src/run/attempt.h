/* One attempt at a variant: the set-up, the steps, and the clean-up. */
#ifndef RUN_ATTEMPT_H
#define RUN_ATTEMPT_H

#include "judge/result.h"
#include "run/runner.h"

/* Adds the attempt to the result, or returns false if the set-up fails, which decides it. */
bool attempt_run(struct runner *runner, struct result *result, enum way way, struct timing timing);

#endif

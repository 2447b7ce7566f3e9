/* One attempt at a variant: the set-up, the steps, and the clean-up. */
#ifndef RUN_ATTEMPT_H
#define RUN_ATTEMPT_H

#include "judge/result.h"
#include "run/runner.h"

/* NULL if the set-up fails, which decides the result. The caller judges the attempt. */
struct attempt *attempt_make(struct runner *runner, struct result *result, enum way way,
                             struct timing timing);

#endif

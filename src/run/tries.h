/* Makes the attempts at a variant in one way of holding, for as long as judge/next_try.h asks for
 * more. */
#ifndef RUN_TRIES_H
#define RUN_TRIES_H

#include "judge/result.h"
#include "run/runner.h"

/* Returns whether another way is called for. */
bool tries_run(struct runner *runner, struct result *result, enum way way);
struct timing tries_timing(const struct unit *unit, const struct scenario *scenario, unsigned try);

#endif

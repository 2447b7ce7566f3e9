/* One variant of one scenario: attempts in each way of holding, until one settles the verdict. */
#ifndef RUN_VARIANT_H
#define RUN_VARIANT_H

#include "judge/result.h"
#include "run/runner.h"

/* Readies the unit for the variant. If it cannot run, the result gets its verdict. */
bool variant_can_run(struct runner *runner, struct result *result);
/* The result comes with its scenario and variant, and leaves with its verdict. */
void variant_run(struct runner *runner, struct result *result);

#endif

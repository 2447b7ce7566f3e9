/* Whether a scenario can go on after a step that was not met. The runner and the judge both ask. */
#ifndef JUDGE_STEPS_LATER_STEPS_H
#define JUDGE_STEPS_LATER_STEPS_H

#include "judge/attempt.h"

/* True if the step can only warn, and the unit is as the later steps take it to be however it went.
 */
bool later_steps_are_valid(const struct attempt *attempt, size_t index);

#endif

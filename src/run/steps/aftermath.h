/* The steps that follow an action under load, and bring its effects on the medium to light. Each
 * returns the first of its commands that ended in another way than it should, or else the last. */
#ifndef RUN_STEPS_AFTERMATH_H
#define RUN_STEPS_AFTERMATH_H

#include "run/steps/context.h"

const struct request *aftermath_overwrite(struct step_context *context, const struct step *step);
const struct request *aftermath_write_each(struct step_context *context, const struct step *step);
const struct request *aftermath_keep_writing(struct step_context *context, const struct step *step);
const struct request *aftermath_read_back(struct step_context *context, const struct step *step);
/* Comes before each workload step. Before the first, it reads the blocks that the round is about to
 * write over, where a write of an earlier round may have landed since. */
void aftermath_read_before_reuse(struct step_context *context, const struct step *step);

#endif

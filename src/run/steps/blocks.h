/* The reads and writes of an attempt, and which scratch block each is for. Each function makes a
 * request for one block, not yet sent. Where it cannot, it returns NULL, and says why in `record`.
 */
#ifndef RUN_STEPS_BLOCKS_H
#define RUN_STEPS_BLOCKS_H

#include "run/steps/context.h"

/* For a read or a write step. */
struct request *blocks_request(struct step_context *context, const struct step *step,
                               struct record *record);
/* A write to a block in which it replaces no data that a later step looks at. `kind` is NULL for
 * the usual command, and `label` may be NULL. */
struct request *blocks_write(struct step_context *context, int nexus,
                             const struct data_command *kind, const char *label,
                             struct record *record);

#endif

/* The reads and writes of an attempt, and which scratch blocks each is for. Each function makes a
 * request, not yet sent. Where it cannot, it returns NULL, and says why in `record`.
 */
#ifndef RUN_STEPS_BLOCKS_H
#define RUN_STEPS_BLOCKS_H

#include "run/steps/context.h"

/* For a step that reads, writes or holds a write, or whose CDB is for scratch blocks. `label` is
 * the command's, and may be empty. */
struct request *blocks_request(struct step_context *context, const struct step *step,
                               const char *label, struct record *record);
/* A plain write to a block in which it replaces no data that a later step looks at. */
struct request *blocks_write(struct step_context *context, int nexus, struct record *record);

#endif

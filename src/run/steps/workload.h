/* The workload step: an initiator keeps its queue full while the later steps run. */
#ifndef RUN_STEPS_WORKLOAD_H
#define RUN_STEPS_WORKLOAD_H

#include "run/steps/context.h"
#include "run/steps/mix.h"

struct workload {
    const struct step *step;
    struct lane lane;
    unsigned link; /* the number of the one that it began on; it ends with that */
    struct request *outstanding[DEEPEST_WORKLOAD + 2];
    unsigned window; /* of that link, when it began */
    unsigned count, depth;
    unsigned parked; /* writes whose data it keeps back, in this round */
    unsigned ended;
    unsigned left; /* commands that it may yet send */
    bool has_met_action;
    bool awaits_action; /* which is on its way through another host */
};

/* All the workloads of a round. */
struct load {
    struct mix mix;
    struct workload workloads[WORKLOAD_LIMIT];
    size_t count;
    unsigned refusals; /* polls after which a step's command had got BUSY or TASK SET FULL */
    struct extent overwritten; /* by the last overwrite step */
};

/* The context's load, which is made when it is first asked for. */
struct load *workload_load(struct step_context *context);
/* That of the scenario's workload with this index. */
struct lane workload_lane(struct step_context *context, size_t index);
void workload_start(struct step_context *context, const struct step *step, struct record *record);
/* NULL once the one that it began on is gone. */
struct link *workload_link(const struct unit *unit, const struct workload *workload);

/* The rest do nothing in an attempt without a load. */
/* Comes before each step. After an action a workload sends just a few more commands, and before
 * the end of its session it stops. One on this host keeps writing until an action by another host
 * is answered. That of a function's issuer first finishes any write whose data its host would keep
 * back. */
void workload_note_step(struct step_context *context, const struct step *step);
/* The workloads of these nexuses send no more. */
void workload_stop(struct step_context *context, unsigned nexuses);
/* Stops them all, and sets aside the commands that only the history of the blocks needs. */
void workload_stop_all(struct step_context *context);
void workload_free_all(struct step_context *context);

#endif

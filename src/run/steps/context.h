/* What the steps of one attempt share while they run. */
#ifndef RUN_STEPS_CONTEXT_H
#define RUN_STEPS_CONTEXT_H

#include "judge/attempt.h"
#include "run/steps/layout.h"
#include "run/steps/ways.h"

/* Rules for which a status has already failed to come within the whole timeout. */
struct overdue {
    const struct rule **rules;
    size_t count;
    bool task_aborted; /* and whether that status has, outside any step that cites a rule */
    bool window;       /* and a command window to open again */
    /* The same for answers that did come, but were BUSY or an error while controls got through. */
    bool conflict, aca_active;
    const struct rule *last_controlled;
};

/* What differs from one try to the next. */
struct timing {
    unsigned stretch; /* by how much to lengthen slow commands, after a lost race */
    bool corked;      /* a request that a step starts leaves together with what follows it */
    unsigned round;   /* its number, from 0, in a scenario that runs in rounds */
    int64_t lead;     /* how long to wait after a step that starts a request */
};

struct step_context {
    struct unit *unit;
    struct scratch *scratch;
    struct layout layout;
    struct ways *ways;
    struct overdue *overdue;
    struct attempt *attempt;
    const struct repertoire *repertoire;
    struct load *load;     /* NULL until a step needs it */
    struct outage *outage; /* NULL unless a link is being kept down */
    int absent_lun;
    bool waited_for_close; /* a connection has had all its time to close, and so have the others */
    struct timing timing;
    bool confirms_by_query; /* the unit has QUERY TASK */
};

/* The request with this label. NULL for an empty label. */
static inline struct request *context_find(const struct step_context *context, const char *label)
{
    return label[0] ? trace_find(&context->attempt->trace, label) : NULL;
}

#endif

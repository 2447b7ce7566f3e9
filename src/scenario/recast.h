/* A scenario whose parts are played by other nexuses than its file names. */
#ifndef SCENARIO_RECAST_H
#define SCENARIO_RECAST_H

#include "scenario/scenario.h"
#include "trace/trace.h"

/* The nexus that plays each part. No two are the same. */
struct cast {
    int nexus[NEXUS_COUNT];
};

/* The caller frees it with scenario_free() and free(). */
struct scenario *scenario_recast(const struct scenario *scenario, const struct catalogue *catalogue,
                                 const struct cast *cast);

#endif

/* What lasts from one variant to the next on one unit. */
#ifndef RUN_RUNNER_H
#define RUN_RUNNER_H

#include "run/basics.h"
#include "run/steps/context.h"
#include "run/steps/mix.h"
#include "run/trials.h"
#include "safety/safety.h"
#include "trace/load_times.h"

struct runner {
    const struct catalogue *catalogue;
    struct unit *unit;
    struct safety *safety;
    struct ways ways;
    struct trials trials;
    struct basics basics;
    struct overdue overdue;
    struct repertoire repertoire;
    struct load_times load_times;
    bool loses_writes;              /* the unit has done so in a round with no action */
    struct recurrences recurrences; /* within the variant in hand */
    char *unready;                  /* how the unit has stayed not ready, or NULL */
    unsigned racing_functions;      /* a bit for each that a hunt has seen the unit race with */
    enum function unheard;       /* after which a connection answered nothing in the last attempt */
    unsigned freezing_functions; /* a bit for each that has done so twice in a row */
    bool measures_rates;         /* explore does that itself */
    int absent_lun;              /* once a scenario has needed one */
    unsigned failed_set_ups;     /* scenarios in a row for which the unit was not ready */
};

#endif

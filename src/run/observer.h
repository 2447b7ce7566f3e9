/* How a campaign tells its caller what it is doing. */
#ifndef RUN_OBSERVER_H
#define RUN_OBSERVER_H

#include "judge/result.h"

/* Of all the scenarios that run in rounds, so far. */
struct load_progress {
    int64_t rounds, commands, breaches;
    int64_t elapsed;
    int64_t soak; /* as the settings have it */
};

/* Hears of each result before it is worked on, once it is there, and if it is revised. */
struct observer {
    void (*starting)(void *context, const struct result *result);
    void (*finished)(void *context, const struct result *result);
    void (*revised)(void *context, const struct result *result);
    void (*progress)(void *context, const struct load_progress *); /* each round; may be NULL */
    void *context;
};

#endif

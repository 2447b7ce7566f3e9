/* The part of a campaign that runs in rounds. Each variant first gets those that its scenario asks
 * for. Then they take turns, until the quotas are met and the soak is over. */
#ifndef RUN_LOAD_H
#define RUN_LOAD_H

#include "run/observer.h"
#include "run/rounds.h"

/* Start from {0}. */
struct load_run {
    struct rounds_run rounds;
    const struct observer *observer;
    struct series *series;
    size_t count;
    struct load_progress before; /* of the results that are finished */
    int64_t start;
};

/* The result comes with its scenario and variant. `observer` may be NULL. */
void load_add(struct load_run *load, struct runner *runner, struct result *result,
              const struct observer *observer);
/* Runs the rest of the rounds, and gives each result to the observer. More can then be added. */
void load_complete(struct load_run *load);

#endif

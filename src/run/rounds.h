/* Runs the variants of scenarios that have a rounds line. Each round is an attempt, which is
 * judged, counted, and then dropped. */
#ifndef RUN_ROUNDS_H
#define RUN_ROUNDS_H

#include "judge/result.h"
#include "run/earlier_rounds.h"
#include "run/runner.h"

enum {
    RECENT_ROUNDS = 4,
};

/* The rounds of one variant. */
struct series {
    struct result *result;
    unsigned begun;
    unsigned refusals; /* of a function that names a command */
    int64_t ended;     /* its last turn */
    bool is_open;      /* more rounds can be run, and would do no harm */
};

/* A round that may yet get a status, and so is not counted yet. */
struct recent_round {
    struct result *result;
    struct attempt *attempt;
    struct ruling ruling;
};

/* Start from {0}, with `runner` set. */
struct rounds_run {
    struct runner *runner;
    struct recent_round recent[RECENT_ROUNDS]; /* the oldest first */
    size_t recent_count;
    struct earlier_rounds earlier; /* the owner frees it */
    int64_t longest_command;
    void (*on_round)(void *context); /* may be NULL */
    void *context;
};

/* Runs this many more rounds, unless the series closes or the run is interrupted. */
void rounds_run(struct rounds_run *run, struct series *series, unsigned count);
/* Counts the rounds that were still waiting for statuses. */
void rounds_count_recent(struct rounds_run *run);

#endif

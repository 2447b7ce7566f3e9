/* The process that tests one unit of a rack, and what passes between it and the rack. */
#ifndef RACK_WORKER_H
#define RACK_WORKER_H

#include "run/turns.h"

#include <stdatomic.h>

/* In shared memory, so that progress wakes nobody. */
struct worker_state {
    atomic_uint pulse; /* it grows while the process is alive and well */
    atomic_uint results;
    atomic_ullong rounds, breaches; /* under load */
};

/* What a unit's test comes to. Each is a string, which may be empty. */
enum part {
    PART_ERROR,   /* why there are no results */
    PART_SUMMARY, /* one line */
    PART_ITEM,    /* its item of the report's "devices", as JSON */
    PART_COUNT,
};

/* A worker sends the byte of an enum turn to ask for it, and gets it back once it may go on. At the
 * end it sends this byte, and then each part with its NUL. */
enum {
    MESSAGE_OUTCOME = TURN_COUNT,
};

struct worker {
    int channel;
    struct worker_state *shared;
    bool shares_target;
};

/* For its campaign. They borrow the worker. */
struct turns worker_turns(struct worker *worker);
/* Sends and frees the parts, of which any may be NULL. */
void worker_finish(const struct worker *worker, char *parts[PART_COUNT]);

#endif

/* How long the requests of all rounds took. Rounds are dropped, so only a histogram is kept. */
#ifndef TRACE_LOAD_TIMES_H
#define TRACE_LOAD_TIMES_H

#include "trace/trace.h"

/* Each function is a kind too, by its own number. */
enum timed_kind {
    TIMED_PREEMPT_AND_ABORT = FUNCTION_LIMIT,
    TIMED_PREEMPT,
    TIMED_READ,
    TIMED_WRITE,
    TIMED_KIND_COUNT,
};

enum {
    STEPS_PER_DOUBLING = 8,
    /* Up to 2^40 microseconds, which is longer than any timeout. */
    HISTOGRAM_STEPS = 38 * STEPS_PER_DOUBLING,
};

/* In microseconds. */
struct histogram {
    int64_t count, least, most;
    int64_t steps[HISTOGRAM_STEPS];
};

/* Start from {0}. */
struct load_times {
    struct histogram of[TIMED_KIND_COUNT];
};

/* Leaves out the commands that failed, or that the tester held back or was too busy to see end. */
void load_times_add(struct load_times *times, const struct trace *round);
const char *timed_kind_word(int kind);

void histogram_add(struct histogram *histogram, int64_t duration);
/* The shortest duration that counts toward a step, which may be HISTOGRAM_STEPS. */
int64_t histogram_bound(size_t step);
/* The duration that this share of all, in percent, do not exceed. It is at most a step too long. */
int64_t histogram_percentile(const struct histogram *histogram, int percent);

#endif

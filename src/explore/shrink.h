/* Takes steps out of a history for as long as it still breaks the same rule, or kills. */
#ifndef EXPLORE_SHRINK_H
#define EXPLORE_SHRINK_H

#include "explore/batch.h"

/* What a history must still bring about, and how much may be spent on it. */
struct symptom {
    bool (*shows)(struct batch *batch, const struct history *history, const struct rule *rule);
    const struct rule *rule;
    int enough_breaches; /* for a rate */
    int64_t measuring_time;
    int64_t shrinking_time;
};

struct shrunk {
    struct history history;
    struct rate rate; /* in further tries of it */
};

struct symptom shrink_symptom_of(const struct rule *rule);
struct rate shrink_measure(struct batch *batch, const struct history *history,
                           const struct symptom *symptom);
/* The `tries` with which a file is all but sure to show it. */
int shrink_tries_for_file(struct rate rate);
struct shrunk shrink_history(struct batch *batch, const struct history *history,
                             const struct symptom *symptom);

#endif

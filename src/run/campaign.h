/* Runs a library's scenarios on one unit, from the login to the clean-up. */
#ifndef RUN_CAMPAIGN_H
#define RUN_CAMPAIGN_H

#include "judge/result.h"
#include "run/casting.h"
#include "run/observer.h"
#include "run/runner.h"
#include "run/turns.h"
#include "scenario/library.h"

struct campaign {
    const struct library *library;
    struct unit unit;
    struct safety safety;
    struct runner runner;
    struct casting casting;
    struct turns turns; /* a rack sets them, once the campaign is open */

    struct result *results;
    size_t result_count;
    size_t planned_count;
    bool found_remains; /* of a killed run. With --dataloss they have been removed. */
    bool interrupted;
    char *left_behind; /* what could not be put back, or NULL */
};

/* Returns NULL, or why the unit cannot be tested, which the caller frees. Either way the campaign
 * must be closed. */
char *campaign_open(struct campaign *campaign, const struct library *library, struct device *device,
                    const struct settings *settings);
/* `observer` may be NULL. */
void campaign_run(struct campaign *campaign, const struct observer *observer);
/* The end of that, for a caller that makes the results itself: puts the unit back, logs out, and
 * revises the verdicts. No trace changes after that. */
void campaign_finish(struct campaign *campaign, const struct observer *observer);
/* A last chance for late statuses, and for late writes before the blocks are put back. */
void campaign_linger(struct campaign *campaign);
void campaign_close(struct campaign *campaign);

#endif

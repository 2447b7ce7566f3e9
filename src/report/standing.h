/* How a unit stands to each demand of a requirement, apart from whether it breaks the rule. */
#ifndef REPORT_STANDING_H
#define REPORT_STANDING_H

#include "report/coverage.h"
#include "report/profile.h"

/* Where several demands name a rule, the highest counts. */
enum standing_kind {
    STANDING_JUDGED,
    STANDING_UNSUPPORTED,  /* the unit lacks the feature, and the demand allows that */
    STANDING_UNOBSERVABLE, /* no command was caught, and the counted demands stand in */
    STANDING_MISSING,
    STANDING_REFUSED, /* missing, because the unit refuses what the rule is about */
};

struct standing {
    enum standing_kind kind;
    struct gap gap; /* unless it is judged. Its plain cause is not set. */
};

/* One for each demand. Adds to the array `left_out` the ids of the scenarios that cite a required
 * rule, and should have run. */
struct standing *standings_make(const struct unit_view *unit, const struct requirement *requirement,
                                const struct library *library, json_object *left_out);
void standings_free(struct standing *standings, size_t count);

#endif

/* How a unit stands to each demand of a requirement, apart from whether it breaks the rule. */
#ifndef REPORT_STANDING_H
#define REPORT_STANDING_H

#include "report/coverage.h"
#include "report/profile.h"

/* Where several demands name a rule, the highest counts. */
enum standing_kind {
    STANDING_NOT_ASKED, /* it is for a third path, or an event of its own, that the lab has not
                           given */
    STANDING_JUDGED,
    STANDING_UNSUPPORTED,  /* the unit lacks the feature, and the demand allows that */
    STANDING_UNOBSERVABLE, /* no command was caught or a host hides it, and the counts stand in */
    STANDING_MISSING,
    STANDING_REFUSED, /* missing, because the unit refuses what the rule is about */
};

struct standing {
    enum standing_kind kind;
    struct gap gap; /* unless it is judged. Its plain cause is not set. */
};

/* One for each demand. Adds the scenarios that cite a required rule and have not run to the arrays
 * "left_out" or "need_third_path" of `acceptance`. */
struct standing *standings_make(const struct unit_view *unit, const struct requirement *requirement,
                                const struct library *library, json_object *acceptance);
void standings_free(struct standing *standings, size_t count);

#endif

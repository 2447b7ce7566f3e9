/* What differs between two reports, rule by rule. Waivers play no part. */
#ifndef REPORT_COMPARE_H
#define REPORT_COMPARE_H

#include "report/report.h"

enum change {
    CHANGE_REGRESSION,
    CHANGE_WARNING,
    CHANGE_NEWLY_TESTED, /* it is broken, and the release that made the old report did not look */
    CHANGE_FIX,
    CHANGE_UNSEEN,
    CHANGE_SAME,
    CHANGE_COUNT,
};

/* What the changes of a unit come to. */
enum trend {
    TREND_WORSE,
    TREND_MIXED,
    TREND_UNKNOWN, /* nothing is worse, but the new report leaves that in doubt */
    TREND_BETTER,
    TREND_SAME,
    TREND_COUNT,
};

/* As the JSON of a comparison has them. */
const char *change_word(enum change change);
const char *trend_word(enum trend trend);

struct unit_pair {
    const struct unit_view *old, *new; /* either may be NULL */
    bool is_upgrade;                   /* two releases of tmfcheck have tested them */
    bool is_narrowed; /* results are left out of both, so their outcomes say nothing */
};

struct unit_diff {
    json_object *json; /* an item of "units"; the caller frees it with json_object_put() */
    size_t changes[CHANGE_COUNT]; /* how many rules have changed in each way */
    size_t lost_rules;            /* that are no longer judged */
    size_t compared;              /* results that both judge */
    enum trend trend;
    bool fails; /* it has regressed, or may have */
    bool
        is_partial; /* the new report lacks the unit or has errors, so a regression may be unseen */
};

struct unit_diff compare_units(const struct unit_pair *units);

#endif

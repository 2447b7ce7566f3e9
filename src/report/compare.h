/* What differs between two reports, rule by rule. Waivers play no part. */
#ifndef REPORT_COMPARE_H
#define REPORT_COMPARE_H

#include "report/report.h"

enum change {
    CHANGE_REGRESSION,
    CHANGE_WARNING,
    CHANGE_FIX,
    CHANGE_UNSEEN,
    CHANGE_SAME,
    CHANGE_COUNT,
};

/* As the JSON of a comparison has it. */
const char *change_word(enum change change);

struct unit_diff {
    json_object *json; /* an item of "units"; the caller frees it with json_object_put() */
    size_t changes[CHANGE_COUNT]; /* how many rules have changed in each way */
    size_t lost_rules;            /* that are no longer judged */
    size_t compared;              /* results that both judge */
    bool
        is_partial; /* the new report lacks the unit or has errors, so a regression may be unseen */
};

/* Either unit may be NULL. */
struct unit_diff compare_units(const struct unit_view *old, const struct unit_view *new);

#define NO_PARTNER SIZE_MAX

/* What a unit is known by in another report. The caller frees it with json_object_put(). */
json_object *compare_identity(const struct unit_view *unit);
/* Takes two arrays of those. Returns the index of the old unit for each new one, or NO_PARTNER, and
 * marks those in `taken`. The caller frees. */
size_t *compare_pair_units(json_object *old, json_object *new, bool *taken);

#endif

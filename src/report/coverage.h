/* How many rules the report of a unit judges, and why not the others. */
#ifndef REPORT_COVERAGE_H
#define REPORT_COVERAGE_H

#include "report/omission.h"

/* Why a rule is not judged. */
struct gap {
    const struct rule *rule;
    enum level level;
    enum gap_class class;
    char *reason;
    char *remedy;      /* or "" */
    const char *event; /* that its scenario lacks, or NULL; borrowed from the library */
    /* The same without the extra scenarios, which acceptance does not wait for. */
    enum cause plain_cause;
    char *plain_reason;
    char *hidden;         /* why no host lets the rule be seen, whatever the flags; or NULL */
    bool needs_own_event; /* and nothing else */
};

struct coverage {
    size_t rule_count;
    struct gap *gaps; /* in the order of the catalogue */
    size_t gap_count;
};

/* `library` has every scenario that could have run. With `within`, only the scenarios that match it
 * count. In a forecast, each result that is no skip judges all that it can. */
struct coverage coverage_make(const struct unit_view *unit, const struct library *library,
                              const char *within);
void gap_free(struct gap *gap);
void coverage_free(struct coverage *coverage);
/* NULL if the rule is judged. */
const struct gap *coverage_find(const struct coverage *coverage, const struct rule *rule);

/* Adds an item to an array "not_judged", and returns it. */
json_object *coverage_append_gap(json_object *not_judged, const struct gap *gap);
/* A "coverage" over all scenarios, which the caller frees with json_object_put(). */
json_object *coverage_write(const struct unit_view *unit, const struct library *library);

#endif

/* What the rounds in the report of a unit add up to, for the rules that are required. */
#ifndef REPORT_COUNTS_H
#define REPORT_COUNTS_H

#include "report/profile.h"
#include "report/view.h"

enum {
    /* With no breach in N rounds, the rate is below this many in N, at a confidence of 95%. */
    RULE_OF_THREE = 3,
};

/* Of its rounds. Both numbers are 0 if it has no count for the rule. */
struct count_view counts_of_result(const struct result_view *result, const char *rule);
/* Of the results that match `within`, or with NULL of all. */
struct count_view counts_sum(const struct unit_view *unit, const char *rule, const char *within);
/* How often each result has put a rule to the test. */
struct tries {
    int64_t idle;   /* in scenarios of a few commands */
    int64_t loaded; /* in rounds that count */
    int64_t breaches;
};

void counts_add_tries(struct tries *sum, const struct unit_view *unit, const char *rule);
/* These add to an array "evidence": an item for a demand with rounds, and then one for each other
 * rule that is required and has a count. */
void counts_append_demand(json_object *evidence, const struct unit_view *unit,
                          const struct demand *demand);
void counts_append_others(json_object *evidence, const struct unit_view *unit,
                          const struct requirement *requirement);

#endif

/* What the report of a unit says of each rule. */
#ifndef REPORT_COMPLIANCE_H
#define REPORT_COMPLIANCE_H

#include "report/report.h"

/* The highest that any of its checks gives is the one that counts. */
enum compliance {
    COMPLIANCE_UNJUDGED,
    COMPLIANCE_PASS,
    COMPLIANCE_WAIVED,
    COMPLIANCE_WARN,
    COMPLIANCE_FAIL,
    COMPLIANCE_COUNT,
};

/* "none", "pass", "waived", "warn" or "fail". */
const char *compliance_word(enum compliance compliance);
enum compliance compliance_of(const struct check_view *check);
enum compliance compliance_of_rule(const struct broken_rule_view *broken);
/* Whether to stand so to this rule is enough to make the unit rejected, or failed. */
bool compliance_decides(const struct unit_view *unit, const char *rule, enum compliance compliance);
/* Marks the items of "broken_rules" that do, and puts them first. */
void compliance_rank_rules(struct unit_view *unit);
/* An array of the ids of those, and of the rules that are refused. The caller frees it. */
json_object *compliance_list_decisive(const struct unit_view *unit);
/* An object with a number for each rule that was judged, in the scenarios that match `within` or
 * with NULL in any. The caller frees it with json_object_put(). */
json_object *compliance_by_rule(const struct unit_view *unit, const char *within);
enum compliance compliance_get(json_object *by_rule, const char *rule);

#endif

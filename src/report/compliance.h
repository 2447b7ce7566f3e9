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
/* An object with a number for each rule that was judged, in the scenarios that match `within` or
 * with NULL in any. The caller frees it with json_object_put(). */
json_object *compliance_by_rule(const struct unit_view *unit, const char *within);
enum compliance compliance_get(json_object *by_rule, const char *rule);

#endif

/* Whether a unit meets what --require asks for. */
#ifndef REPORT_ACCEPTANCE_H
#define REPORT_ACCEPTANCE_H

#include "report/profile.h"
#include "report/view.h"

/* What has become of a required rule, the worst last. */
enum fulfilment {
    FULFILMENT_KEPT,
    FULFILMENT_UNSUPPORTED,
    FULFILMENT_UNOBSERVABLE,
    FULFILMENT_WAIVED,
    FULFILMENT_MISSING,
    FULFILMENT_REFUSED,
    FULFILMENT_BROKEN,
    FULFILMENT_COUNT,
};

/* The reason for which a broken rule is waived, or "". */
const char *acceptance_waiver(const struct unit_view *unit, const char *rule);
/* Also gives the reason for it, which is borrowed and may be "". */
enum fulfilment acceptance_fulfilment(const struct unit_view *unit, const char *rule,
                                      struct cause_view *cause);

/* An "acceptance" with no more than the names of what is required. The caller frees. */
json_object *acceptance_new(const struct requirement *requirement);
/* Gives a unit a new "acceptance", whose outcome is "error" until it is decided. */
void acceptance_put(struct unit_view *unit, const struct requirement *requirement,
                    const struct library *library);
/* Adds the statement of each required rule that has none, as in the report of an earlier release.
 */
void acceptance_put_statements(struct unit_view *unit, const struct catalogue *catalogue);
/* What that comes to, under the waivers that the unit has now. */
enum acceptance acceptance_outcome(const struct unit_view *unit);
/* Writes that outcome into it, with the rules that are broken or waived. */
void acceptance_decide(struct unit_view *unit);

#endif

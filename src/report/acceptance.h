/* Whether a unit meets what --require asks for. */
#ifndef REPORT_ACCEPTANCE_H
#define REPORT_ACCEPTANCE_H

#include "report/profile.h"
#include "report/view.h"

/* An "acceptance" with no more than the names of what is required. The caller frees. */
json_object *acceptance_new(const struct requirement *requirement);
/* Gives a unit a new "acceptance", whose outcome is "error" until it is decided. */
void acceptance_put(struct unit_view *unit, const struct requirement *requirement,
                    const struct library *library);
/* What that comes to, under the waivers that the unit has now. */
enum acceptance acceptance_outcome(const struct unit_view *unit);
/* Writes that outcome into it, with the rules that are broken or waived. */
void acceptance_decide(struct unit_view *unit);

#endif

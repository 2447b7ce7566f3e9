/* Marks the known failures in the report of a unit. */
#ifndef REPORT_WAIVERS_H
#define REPORT_WAIVERS_H

#include "report/waivers_file.h"

/* Marks what is waived in a unit's results, in place of any earlier marks, and lists its stale
 * waivers. No verdict changes. `needed` is NULL, or has a flag for each waiver, which is set if
 * this unit may need it. */
void waivers_apply(const struct waivers *waivers, struct unit_view *unit, bool *needed);

#endif

/* Which unit of an old report is which of a new one. */
#ifndef REPORT_PAIRING_H
#define REPORT_PAIRING_H

#include "report/report.h"

#define NO_PARTNER SIZE_MAX

/* What a unit is known by in another report. The caller frees it with json_object_put(). */
json_object *pairing_identity(const struct unit_view *unit);
/* Takes two arrays of those. Returns the index of the old unit for each new one, or NO_PARTNER, and
 * marks those in `taken`. The caller frees. */
size_t *pairing_find(json_object *old, json_object *new, bool *taken);

#endif

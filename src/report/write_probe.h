/* What "tmfcheck probe" has found, as an item of the report's "devices". */
#ifndef REPORT_WRITE_PROBE_H
#define REPORT_WRITE_PROBE_H

#include "report/json.h"
#include "scenario/library.h"
#include "unit/unit.h"

/* The caller frees each with json_object_put(). */
json_object *write_probe(const struct unit *unit);
/* The results of a run, as far as they can be known beforehand: a skip, or else a pass. It is only
 * for the coverage of a forecast. */
json_object *write_foreseen(struct unit *unit, const struct library *library);

#endif

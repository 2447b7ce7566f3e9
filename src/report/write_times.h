/* How long each function took, beside the timeouts that the unit declares. */
#ifndef REPORT_WRITE_TIMES_H
#define REPORT_WRITE_TIMES_H

#include "judge/result.h"
#include "report/json.h"
#include "trace/load_times.h"
#include "unit/unit.h"

/* Adds "response_times" to an item of "devices". Every attempt of each result counts. */
void write_times(json_object *item, const struct unit *unit, const struct result *results,
                 size_t count);
/* Adds "response_times" to its "load", which is there. */
void write_load_times(json_object *item, const struct load_times *times);

#endif

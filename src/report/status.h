/* The exit statuses, and how a report decides them. */
#ifndef REPORT_STATUS_H
#define REPORT_STATUS_H

#include "report/report.h"

enum exit_status {
    EXIT_OK = 0,
    EXIT_USAGE = 1,
    EXIT_UNREACHABLE = 15,
    EXIT_FAILED = 36,
    EXIT_NOTHING_JUDGED = 98,
    EXIT_ERROR = 99,
};

enum exit_status status_of_acceptance(enum acceptance acceptance);
/* From a unit's acceptance or, if nothing is required, from its results and its waivers. */
enum exit_status status_of_unit(const struct unit_view *unit);
/* Of two things together; start from EXIT_NOTHING_JUDGED. A unit that was not reached counts as an
 * error. */
enum exit_status status_combine(enum exit_status one, enum exit_status other);
/* Of a saved report, given what its units come to under the waivers that they have now. */
enum exit_status status_of_saved(enum exit_status saved, enum exit_status of_units);

#endif

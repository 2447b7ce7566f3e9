/* "tmfcheck report": saved reports, merged one unit at a time. */
#ifndef JOB_REPORT_H
#define JOB_REPORT_H

#include "job/output.h"

/* `units` is as --unit has it, or NULL. Returns the exit status. */
int job_report(struct output *output, char *const *paths, size_t count, const char *units);

#endif

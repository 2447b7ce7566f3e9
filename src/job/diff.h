/* "tmfcheck diff": two saved reports, compared one pair of units at a time. */
#ifndef JOB_DIFF_H
#define JOB_DIFF_H

#include "job/output.h"
#include "report/selection.h"

/* Prints the comparison as text or JSON, and may write it as HTML. `units` is as --unit has it, or
 * NULL. Returns the exit status. */
int job_diff(const struct output *output, char *const paths[2], const struct selection *selection,
             const char *units);

#endif

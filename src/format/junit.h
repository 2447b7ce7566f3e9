/* A report as JUnit XML, for CI servers: a test suite for each unit, a case for each result. */
#ifndef FORMAT_JUNIT_H
#define FORMAT_JUNIT_H

#include "format/overview.h"
#include "util/spool.h"

enum case_outcome {
    CASE_PASSED,
    CASE_FAILURE,
    CASE_ERROR,
    CASE_SKIPPED,
    CASE_COUNT,
};

struct junit_totals {
    size_t counts[CASE_COUNT];
    double seconds;
};

/* Start from {0}, and free the spool at the end. */
struct junit {
    struct spool suites;
    struct junit_totals totals;
};

void junit_add_unit(struct junit *junit, json_object *document, const struct overview_unit *unit,
                    bool several);
/* A case that fails, in a suite of its own. */
void junit_add_stale_waivers(struct junit *junit, json_object *document, const char *message);
/* It ends as spool_save() does. */
char *junit_save(struct junit *junit, json_object *document, const char *path);

#endif

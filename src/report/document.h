/* The JSON report. doc/report.schema.json describes it. Keys may be added, but none may go. Its
 * units pass through memory one at a time, so a document here is all but its "devices". */
#ifndef REPORT_DOCUMENT_H
#define REPORT_DOCUMENT_H

#include "report/report.h"
#include "util/spool.h"

enum {
    FORMAT_MAJOR = 1,
    FORMAT_MINOR = 3,
    FORMAT_MINOR_WITH_LOAD = 3,
};

/* json_object_put() frees each. */
json_object *document_new(int argc, char **argv);
/* The item of "devices" for a unit that could not be tested. */
json_object *document_unreached(char *const *paths, size_t path_count, const char *error);

/* Leaves only the findings with their traces. */
void document_drop_traces(struct unit_view *unit);
void document_spool_unit(struct spool *units, json_object *unit);
/* Writes the document with the spool as its array `key`, as spool_save() does. */
char *document_save(json_object *document, const char *key, const struct spool *units,
                    const char *path);

#endif

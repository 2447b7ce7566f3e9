/* A file of reports that were saved earlier, by this release or any other with the same major
 * format. A function that returns `char *` gives NULL, or a message that names the file, which the
 * caller frees. What is read has each required member, agrees with itself, and has only strings
 * that are safe to print. */
#ifndef REPORT_READ_H
#define REPORT_READ_H

#include "report/split.h"
#include "report/view.h"

struct saved {
    const char *path;
    struct spool text;
    struct split split;              /* counts the reports and the units */
    struct document_view *documents; /* one for each report */
};

/* Reads all but the units. It must be closed either way. */
char *saved_open(struct saved *saved, const char *path);
/* The same for a file that is in memory. */
char *saved_open_text(struct saved *saved, const char *path, const char *text, size_t length);
/* The caller frees the unit with view_free(), even after an error. It is much quicker without its
 * results, but then is not known to agree with them. */
char *saved_read_unit(const struct saved *saved, size_t index, bool with_results,
                      struct unit_view **unit);
void saved_close(struct saved *saved);

#endif

/* What in a file of waivers may have been meant as a limit, and is none or another. A reason may
 * say anything, so none of this can be refused. Each text says what to write instead. */
#ifndef REPORT_WAIVER_DOUBTS_H
#define REPORT_WAIVER_DOUBTS_H

#include "report/waiver.h"

/* Whether a word looks like a value for a limit of that column, and not like a word of prose. */
bool doubts_is_value(int column, const char *word, size_t length);

/* These add to the waiver's doubts. */
void doubts_of_reason(struct waiver *waiver, const char *reason);
/* `rest` follows a limit whose last value has `length` bytes. */
void doubts_of_sequel(struct waiver *waiver, int column, size_t length, const char *rest);
void doubts_of_comparison(struct waiver *waiver, enum only only);
/* Of globs that no unit can match. A spreadsheet may have changed those of a row. */
void doubts_of_globs(struct waiver *waiver, bool is_row);

/* These give NULL, or a text that the caller frees. */
char *doubts_of_title(const char *title);
/* Of a cell whose column is COLUMN_OTHER. */
char *doubts_of_cell(const char *name, const char *cell);

#endif

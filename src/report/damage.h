/* Whether the parts of a stored report agree. Each member may be well formed, and one may still
 * have been lost or emptied; what the others say of it then shows that. These return NULL, or what
 * is wrong, which the caller frees. */
#ifndef REPORT_DAMAGE_H
#define REPORT_DAMAGE_H

#include "report/view.h"

/* `unit_count` is how many units were found in its text. */
char *damage_of_document(const struct document_view *document, size_t unit_count);
/* `index` is the unit's place in the document. */
char *damage_of_unit(const struct document_view *document, const struct unit_view *unit,
                     size_t index);

#endif

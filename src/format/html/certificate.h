/* The sheet that a lab signs. It opens the page if the units were tested against a profile. */
#ifndef FORMAT_HTML_CERTIFICATE_H
#define FORMAT_HTML_CERTIFICATE_H

#include "format/overview.h"

/* Whether the same was required of each unit, and any was reached. */
bool html_has_certificate(const struct overview *overview, json_object *document);
/* `summary` is that of the unit, or of all. Rules for which the sheet has no room follow it. */
void html_certificate(struct buffer *page, const struct overview *overview,
                      const struct summary *summary, json_object *document);

#endif

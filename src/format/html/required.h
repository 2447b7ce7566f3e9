/* The table of the required rules, each with what has become of it. */
#ifndef FORMAT_HTML_REQUIRED_H
#define FORMAT_HTML_REQUIRED_H

#include "format/html/sheet.h"
#include "format/overview.h"

/* The worst come first, and then they are in the profile's order. After `most`, one row counts the
 * rest. The overview must be sorted. */
void html_required(struct sheet *sheet, const struct overview *overview, size_t most);

#endif

/* The parts that only the page of several units has, beside its matrix. */
#ifndef FORMAT_HTML_RACK_H
#define FORMAT_HTML_RACK_H

#include "format/overview.h"

/* What html_unit_notices() says of each unit, once for all that it is true of. */
void html_rack_notices(struct buffer *page, const struct overview *overview);
/* One item of the list of the units. */
void html_rack_unit(struct buffer *page, const struct overview_unit *unit);

#endif

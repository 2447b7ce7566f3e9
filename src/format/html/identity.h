/* What the top of the page says was tested. */
#ifndef FORMAT_HTML_IDENTITY_H
#define FORMAT_HTML_IDENTITY_H

#include "format/html/sheet.h"
#include "format/overview.h"

/* The vendor and product, or how many units there are. */
void html_identity_title(struct buffer *page, const struct overview *overview);
/* The heading of a page that has no certificate. */
void html_identity_heading(struct buffer *page, const struct overview *overview,
                           json_object *document);
/* For a certificate: the unit with its ports, or a list of the units; and the lab's labels. */
void html_identity(struct sheet *sheet, const struct overview *overview, json_object *document);

#endif

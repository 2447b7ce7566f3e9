/* The head of a page, with its style. */
#ifndef FORMAT_HTML_STYLE_H
#define FORMAT_HTML_STYLE_H

#include "util/buffer.h"

/* The text of the title goes between the two. The second leaves <body> and <main> open. */
void html_style_begin_title(struct buffer *page);
void html_style_begin_body(struct buffer *page);

#endif

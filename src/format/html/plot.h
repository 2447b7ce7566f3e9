/* The response times under load, as a histogram for each kind of request. */
#ifndef FORMAT_HTML_PLOT_H
#define FORMAT_HTML_PLOT_H

#include "report/json.h"

/* Adds nothing for a unit that has none. */
void html_plot_times(struct buffer *page, json_object *unit);

#endif

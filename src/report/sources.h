/* The full titles of the texts that rules cite. */
#ifndef REPORT_SOURCES_H
#define REPORT_SOURCES_H

#include "report/json.h"

/* Adds "source_titles" to an entry, if `source` cites a text that is known. */
void sources_put_titles(json_object *entry, const char *source);

#endif

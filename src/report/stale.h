/* Waivers that waive nothing: their rule passes, or nothing has their id. */
#ifndef REPORT_STALE_H
#define REPORT_STALE_H

#include "report/waivers.h"
#include "scenario/library.h"

/* An unknown id is no error: the file may also serve other suites, or another release. */
void stale_mark_unknown(struct waivers *waivers, const struct library *library);
/* Adds a unit's stale waivers to the object `stale`. */
void stale_gather(json_object *stale, const struct unit_view *unit);
/* Names the lines that are stale on any unit, and that none needs; or gives NULL if there are none.
 * The caller frees. */
char *stale_list_unneeded(json_object *stale, const struct waivers *waivers, const bool *needed);
/* Calls `tell` once for each waiver that is stale on any unit, with its line and why. */
void stale_explain(json_object *stale, size_t units, const struct library *library,
                   void (*tell)(const void *context, int line, const char *why),
                   const void *context);

#endif

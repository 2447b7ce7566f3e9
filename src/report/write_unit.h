/* From a unit, and the campaign on it, to an item of the report's "devices". The caller frees each
 * object with json_object_put(). A campaign must have finished. */
#ifndef REPORT_WRITE_UNIT_H
#define REPORT_WRITE_UNIT_H

#include "report/json.h"
#include "run/campaign.h"

/* Which unit it is, and what it claims. */
json_object *write_unit(const struct unit *unit);
/* The same, with a summary of no results. */
json_object *write_unit_untested(const struct unit *unit);
/* The same, with its results, and the traces of the verdicts from `least` up. */
json_object *write_campaign(const struct campaign *campaign, enum verdict least);
/* That as text which the caller frees. A whole tree takes ten times the memory, so each result is
 * written alone, and then freed. So is `evidence`. */
char *write_campaign_as_text(struct campaign *campaign, json_object *evidence, enum verdict least);

#endif

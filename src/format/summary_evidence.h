/* The sentences of a summary that say how far its outcome reaches. Each function adds to `notes`.
 */
#ifndef FORMAT_SUMMARY_EVIDENCE_H
#define FORMAT_SUMMARY_EVIDENCE_H

#include "report/report.h"
#include "util/strings.h"

/* Each sentence of a count starts so. */
#define NOTE_COUNTED "Counted: "

/* How much load there was, and what its counts show. */
void summary_add_counts(struct strings *notes, const struct unit_view *unit);
/* The target ports that no path goes through. */
void summary_add_ports(struct strings *notes, const struct unit_view *unit);
/* An item of "target_ports", as "2 (naa.5000c50012345678, standby)". */
void summary_describe_port(struct buffer *text, json_object *port);

#endif

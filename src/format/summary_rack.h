/* What several units come to, and which of them are the odd ones. */
#ifndef FORMAT_SUMMARY_RACK_H
#define FORMAT_SUMMARY_RACK_H

#include "format/overview.h"

/* `counts` runs on from the outcome, with its own comma. The notes name the rules that decide, say
 * what would judge more, and name each unit that differs from most others of its model and
 * firmware. The overview must be sorted. */
struct summary summary_of_rack(const struct overview *overview, json_object *document);

#endif

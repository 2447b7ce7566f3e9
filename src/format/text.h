/* A report for people to read, whole or piece by piece as a run makes it. Programs should read the
 * JSON: this wording may change. */
#ifndef FORMAT_TEXT_H
#define FORMAT_TEXT_H

#include "format/overview.h"
#include "format/text_lines.h"

/* All of a unit. Below VERBOSITY_CHECKS, results that pass or skip are only counted. */
void text_report(struct text *text, json_object *document, const struct unit_view *unit);
/* What several units come to, with a line for each. The overview must be sorted. */
void text_rack(struct text *text, const struct overview *overview, json_object *document);
/* Such a line, without its end. The caller frees. */
char *text_unit_line(const struct summary *summary, const char *path);

/* Needs the checks and the trace only from VERBOSITY_CHECKS on. `remark` follows the name. */
void text_result(struct text *text, const struct result_view *result, const char *remark);
/* The kinds of step that a unit's "exploration" went without. */
void text_omissions(struct text *text, json_object *exploration);
/* Counts the results that have repeated a reason. */
void text_end_results(struct text *text);
/* That, each broken rule with the results that show it, and the summary. */
void text_ending(struct text *text, const struct unit_view *unit);
void text_outcome(struct text *text, const struct summary *summary);

#endif

/* The broken rules in the text of a report. Those that decide the outcome come first. */
#ifndef FORMAT_TEXT_FINDINGS_H
#define FORMAT_TEXT_FINDINGS_H

#include "format/overview.h"
#include "format/text_lines.h"

/* How many text_findings() shows. */
size_t text_count_findings(const struct text *text, const struct unit_view *unit);
/* Each with the results that show it or, in a brief text, as much as a screen has room for. */
void text_findings(struct text *text, const struct unit_view *unit);
/* A line for each rule that decides the outcome, to lead a text that is not brief. */
void text_decisive(struct text *text, const struct unit_view *unit);
/* The same for the rules that decide that of any unit. The overview must be sorted. */
void text_rack_findings(struct text *text, const struct overview *overview);

/* What a broken check expected and observed, and the command that repeats it. */
void text_evidence(struct buffer *out, const char *expected, const char *observed,
                   const char *reproduce);
/* The same, with its tries and its waiver. */
void text_check(struct buffer *out, const struct result_view *result,
                const struct check_view *check);

#endif

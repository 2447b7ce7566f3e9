/* What each reader of a report asks of its units, results and checks. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "report/view.h"
#include "util/buffer.h"

/* Its monitor watches every trace, but leaves a check only where a scenario asks for one. */
#define RULE_WITHOUT_CHECKS "unit.keeps-connection"

/* Whether it is a finding, or pass. */
bool verdict_is_judged(enum verdict verdict);

bool report_has_broken_check(const struct result_view *result);
/* The reason for waiving a result that failed or warned, if each check that did so has one. */
const char *report_waiver(const struct result_view *result);
/* The first check of a result with this rule and verdict, or NULL. */
const struct check_view *report_find_check(const struct result_view *result, const char *rule,
                                           enum verdict verdict);
/* How often a result broke a rule, in how many tries. Both are 0 if it does not say. */
struct count_view report_tries(const struct result_view *result, const char *rule);
/* The item for this rule among `count`, or NULL. */
const struct cause_view *report_find_cause(const struct cause_view *causes, size_t count,
                                           const char *rule);
const struct gap_view *report_find_gap(const struct gaps_view *gaps, const char *rule);
const struct broken_rule_view *report_find_broken(const struct unit_view *unit, const char *rule);
/* The word for the class that a result states, or "". */
const char *report_skip_class(const struct result_view *result);
/* Why a unit's results are missing or partial, or why it is not as it was. Else NULL. */
const char *report_unit_error(const struct unit_view *unit);
/* Whether a unit has such an error, or any result that met an error. */
bool report_has_errors(const struct unit_view *unit);
const char *report_first_path(const struct unit_view *unit);
/* A unit of a merged report has its own time. */
const char *report_started(json_object *document, const struct unit_view *unit);

/* The caller frees these: "suite/name tas=1", and "VENDOR PRODUCT, revision R, serial S". */
char *report_result_name(const struct result_view *result);
char *report_unit_name(const struct unit_view *unit);

#endif

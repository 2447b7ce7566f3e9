/* What a unit comes to, in the words that each format opens its summary with. */
#ifndef FORMAT_SUMMARY_H
#define FORMAT_SUMMARY_H

#include "report/report.h"
#include "util/strings.h"

/* The worst first. Only --require gives the grades that are named after its outcomes. */
enum grade {
    GRADE_REJECTED,
    GRADE_FAILED,
    GRADE_UNTESTED,
    GRADE_ERROR,
    GRADE_INCOMPLETE,
    GRADE_UNJUDGED,
    GRADE_WAIVED,
    GRADE_WARNED,
    GRADE_CLEAN,
    GRADE_ACCEPTED,
    GRADE_COUNT,
};

struct summary {
    enum grade grade;
    char *outcome;        /* "Rejected for fencing" */
    char *counts;         /* "1 required rule broken; 49 of 136 rules judged" */
    struct strings notes; /* what would judge more, and which rules decide; each a sentence */
};

struct summary summary_make(json_object *unit);
/* What goes between its outcome and its counts. */
const char *summary_joint(const struct summary *summary);
void summary_free(struct summary *summary);

/* As it reads after "3 units". */
const char *grade_word(enum grade grade);
/* The word of a verdict whose colour it has, or "waived". */
const char *grade_tone(enum grade grade);
/* Appends " for fencing and core" if the unit or the document has an "acceptance". */
void summary_add_required(struct buffer *text, json_object *entry);
/* Adds the sentences on the rules that are not judged, and on what would judge the most of them. */
void summary_add_gaps(struct strings *notes, json_object *coverage, json_object *acceptance);
/* The flag or path that would judge the most of the rules in "not_judged", or "". */
const char *summary_best_remedy(json_object *coverage);

#endif

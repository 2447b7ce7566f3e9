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
    const char *joint;    /* between that and the counts */
    char *counts;         /* "1 required rule broken; 49 of 136 rules judged" */
    bool names_path;      /* the counts are an error that starts with the unit's path */
    struct strings notes; /* what would judge more, and which rules decide; each a sentence */
};

struct summary summary_make(const struct unit_view *unit);
void summary_free(struct summary *summary);

/* As it reads after "3 units". */
const char *grade_word(enum grade grade);
/* The word of a verdict whose colour it has, or "waived". */
const char *grade_tone(enum grade grade);
/* Appends " for fencing and core" if there is an outcome. */
void summary_add_required(struct buffer *text, const struct acceptance_view *acceptance);
/* Adds the sentences on the rules that are not judged, and on what would judge the most of them. */
void summary_add_gaps(struct strings *notes, const struct gaps_view *all,
                      const struct acceptance_view *acceptance);
/* The same for the required rules that rest on what the unit refuses. */
void summary_add_refusals(struct strings *notes, const struct acceptance_view *acceptance);
/* "With", or "Without" for a flag that stands in the way. */
const char *summary_remedy_lead(const char *remedy);
/* The flag or path that would judge the most of the rules that matter, or "". */
const char *summary_best_remedy(const struct unit_view *unit);

#endif

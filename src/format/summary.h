/* What a unit comes to, in the words that each format opens its summary with. */
#ifndef FORMAT_SUMMARY_H
#define FORMAT_SUMMARY_H

#include "report/compliance.h"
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

/* What the sentences under an outcome are about, in their order. */
enum note_kind {
    NOTE_BROKEN, /* the rules that decide the outcome so */
    NOTE_REFUSED,
    NOTE_MISSING,
    NOTE_COUNTS,  /* how much load there was, and what it shows */
    NOTE_EXCUSED, /* required rules that are unobservable, or that the unit has no feature for */
    NOTE_WAIVED,
    NOTE_REACH,  /* the ports and scenarios that the outcome does not cover */
    NOTE_ADVICE, /* what would judge more */
    NOTE_KIND_COUNT,
};

struct summary {
    enum grade grade;
    char *outcome;                  /* "Rejected for fencing" */
    const char *joint;              /* between that and the counts */
    char *counts;                   /* "1 required rule broken; 49 of 136 rules judged" */
    bool names_path;                /* the counts are an error that starts with the unit's path */
    size_t rules[COMPLIANCE_COUNT]; /* how many rules have each; all 0 for a rack */
    struct strings notes[NOTE_KIND_COUNT];
};

struct summary summary_make(const struct unit_view *unit);
void summary_free_notes(struct summary *summary);
void summary_free(struct summary *summary);
/* Appends the counts of broken rules, as `counts` starts with them. With `says_none`, there is at
 * least one, which may be 0. `rules` are those of the unit's summary. */
void summary_count_findings(struct buffer *text, const struct unit_view *unit,
                            const size_t rules[COMPLIANCE_COUNT], bool says_none);

/* As it reads after "3 units". */
const char *grade_word(enum grade grade);
/* The word of a verdict whose colour it has, or "waived". */
const char *grade_tone(enum grade grade);
/* Appends " for fencing and core" if there is an outcome. */
void summary_add_required(struct buffer *text, const struct acceptance_view *acceptance);
/* Adds the notes on the rules that are refused or not judged, and on what would judge the most. */
void summary_add_gaps(struct summary *summary, const struct gaps_view *all,
                      const struct acceptance_view *acceptance);
/* The flag or path that would judge the most of the rules that matter, or "". */
const char *summary_best_remedy(const struct unit_view *unit);
/* The same as advice starts, such as "With --event power-cycle". The caller frees. */
char *summary_advise(const struct unit_view *unit);

#endif

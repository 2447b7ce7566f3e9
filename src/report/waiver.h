/* One failure that is known and accepted, and how far that reaches. */
#ifndef REPORT_WAIVER_H
#define REPORT_WAIVER_H

#include "report/selection.h"
#include "report/waiver_columns.h"
#include "util/strings.h"

/* People set the reason off in many ways, and a spreadsheet pads a row with separators. */
#define WAIVER_SPACES " \t\f\v\n"
#define WAIVER_SEPARATORS WAIVER_SPACES ",;"
#define WAIVER_BEFORE_REASON WAIVER_SEPARATORS ":=|#"

/* Start from {0}, and end with waiver_free(). */
struct waiver {
    char *id; /* of a rule or a scenario, in lower case */
    char *reason;
    char *only[ONLY_COUNT]; /* globs, or NULL for any */
    struct selection variant;
    struct strings doubts; /* where it may not reach as far as was meant, or further */
    int line;
    /* It has a limit that earlier releases took for part of the reason. They accepted the file, so
     * nothing that follows from that limit may refuse it. */
    bool is_loose;
    bool unknown; /* the caller has found nothing of that id among the rules and scenarios */
};

/* Two waivers with the same text are the same. The caller frees. */
char *waiver_describe_reach(const struct waiver *waiver);
void waiver_free(struct waiver *waiver);

#endif

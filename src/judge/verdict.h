/* The verdicts, and their words in reports. */
#ifndef JUDGE_VERDICT_H
#define JUDGE_VERDICT_H

#include <stdbool.h>

/* A scenario gets the highest verdict that any of its parts has. */
enum verdict {
    VERDICT_PASS,
    VERDICT_SKIP,
    VERDICT_INCONCLUSIVE,
    VERDICT_WARN,
    VERDICT_ERROR,
    VERDICT_FAIL,
    VERDICT_COUNT,
};

const char *verdict_word(enum verdict verdict);
/* Whether it says that a rule is broken. */
bool verdict_is_finding(enum verdict verdict);

#endif

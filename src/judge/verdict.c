#include "judge/verdict.h"

const char *verdict_word(enum verdict verdict)
{
    static const char *const words[VERDICT_COUNT] = {"pass", "skip",  "inconclusive",
                                                     "warn", "error", "fail"};

    return words[verdict];
}

bool verdict_is_finding(enum verdict verdict)
{
    return verdict == VERDICT_WARN || verdict == VERDICT_FAIL;
}

/* What may be legal in a round, and yet keeps a lab from relying on the unit. No other round makes
 * up for it. */
#ifndef JUDGE_ROUND_DOUBTS_H
#define JUDGE_ROUND_DOUBTS_H

#include "judge/attempt.h"

/* NULL, or the reason, which the caller frees. */
char *round_doubts_find(const struct attempt *attempt);
/* Whether it is a round after which no other is run, so that none can make up for it either. */
bool round_doubts_ends_rounds(const struct attempt *attempt);

#endif

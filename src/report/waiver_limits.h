/* The limits of a waiver as people type them: firmware=0104,0105, fw:0104 or [firmware 0104]. */
#ifndef REPORT_WAIVER_LIMITS_H
#define REPORT_WAIVER_LIMITS_H

#include "report/waiver.h"

/* Takes the limits at the start of `*text`, and moves past them. Returns NULL, or a message that
 * the caller frees. */
char *limits_take_leading(struct waiver *waiver, const char **text);
/* Takes a text that has nothing but limits. False, and no change, if it has more. */
bool limits_take_whole(struct waiver *waiver, const char *text);

#endif

/* Rules that every trace must keep, whatever its scenario expects. */
#ifndef JUDGE_MONITORS_MONITORS_H
#define JUDGE_MONITORS_MONITORS_H

#include "judge/judgement.h"

void judge_monitors(struct judgement *judgement);
/* NULL if each monitor has just one rule, else a message that the caller frees. */
char *judge_check_catalogue(const struct catalogue *catalogue);

#endif

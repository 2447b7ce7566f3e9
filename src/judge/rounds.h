/* From the rulings of many rounds to one result. It keeps the counts, and just one round. */
#ifndef JUDGE_ROUNDS_H
#define JUDGE_ROUNDS_H

#include "judge/result.h"

/* A round counts if its action met writes that it could abort, or fenced a node that the scenario
 * has idle or gone. Where it has a preempt, that is the action, and the rest only sets the scene.
 * A round with none is a control, and needs just a load. */
bool rounds_counts(const struct attempt *attempt);
/* Takes over the attempt and its ruling. No link may have its requests any longer. */
void rounds_add(struct result *result, struct attempt *attempt, struct ruling ruling);
/* Whether the ruling finds a rule broken that no earlier round of the result did. */
bool rounds_is_news(const struct result *result, const struct ruling *ruling);
struct rule_count rounds_of_rule(const struct rounds *rounds, const char *rule);
/* Whether it is a round with no action in it, and with a finding about the medium. */
bool rounds_shows_lost_write(const struct attempt *attempt, const struct ruling *ruling);

#endif

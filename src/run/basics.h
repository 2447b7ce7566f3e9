/* The rules that other scenarios take for granted, and that the unit has been seen to break. Each
 * is reported once, and what rests on it is skipped. */
#ifndef RUN_BASICS_H
#define RUN_BASICS_H

#include "judge/result.h"

struct broken_basic {
    const struct rule *rule;
    const struct scenario *scenario;
    int type; /* of reservation, if it was seen in a variant for just that one; else UNKNOWN */
};

struct basics {
    struct broken_basic *broken;
    size_t count;
};

enum {
    BASICS_STAGES = 3,
};

/* Basic scenarios run first, and of them first those that cite the fewest rules. Any other
 * scenario gets BASICS_STAGES. */
int basics_stage(const struct scenario *scenario);
void basics_note(struct basics *basics, const struct result *result);
/* Whether a broken rule underlies this verb in this scenario. */
bool basics_undermine(const struct basics *basics, const struct scenario *scenario, enum verb verb);
/* Why the variant cannot be judged, or NULL. The caller frees. */
char *basics_obstacle(const struct basics *basics, const struct scenario *scenario,
                      const struct facts *variant);
void basics_free(struct basics *basics);

#endif

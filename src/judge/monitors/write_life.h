/* Until when a write under load may change the medium, and which rule says so. */
#ifndef JUDGE_MONITORS_WRITE_LIFE_H
#define JUDGE_MONITORS_WRITE_LIFE_H

#include "judge/monitors/tally.h"

struct write_life {
    bool is_refused;             /* a reservation kept it out, from start to end */
    const struct request *cause; /* it writes nothing after the answer to this; or NULL */
    enum watch watch;            /* the rule for either */
    moment end;                  /* 0 if it may never have ended */
};

struct write_life write_life_find(const struct attempt *attempt, const struct request *write);
/* Whether the write can have changed nothing from when `newer` was sent until `read` ended. */
bool write_life_ends_before(const struct write_life *life, const struct request *newer,
                            const struct request *read);

#endif

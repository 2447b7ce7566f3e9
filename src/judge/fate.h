/* What became of each command in an attempt. It is worked out here, once. An outcome step holds it
 * against what the scenario expects, and the monitors against what the standards demand. */
#ifndef JUDGE_FATE_H
#define JUDGE_FATE_H

#include "judge/attempt.h"

enum ending {
    ENDING_UNCLEAR,
    ENDING_SILENT, /* no status came */
    ENDING_TASK_ABORTED,
    ENDING_LATE,         /* its status came after its own nexus was told that it was aborted */
    ENDING_OTHER_STATUS, /* on every try, it was aborted with a status that is not for that */
    ENDING_TURNED_AWAY,  /* it met a unit attention or a conflict, so it was not in the task set */
    ENDING_RACED,        /* it may have ended before the action took effect */
    ENDING_BYPASSED,     /* it survived, but may have been waiting outside the task set */
    ENDING_SURVIVED,     /* it was in flight throughout, and then got its status */
};

/* Each request in it is NULL if there is none. */
struct fate {
    const struct request *task;
    enum ending ending;               /* whatever was done meanwhile */
    const struct request *cause;      /* what the standards have abort it: scope_cause() */
    const struct request *late_after; /* the function whose response its status came after */
    /* These two are only for a command that has not succeeded. */
    const struct request *possible_cause; /* anything that may have aborted it */
    bool only_own_nexus;                  /* nothing from another nexus can have */
    bool is_overdue;                      /* its silence outlasted the wait, and is the unit's */
    const struct rule *breaks; /* the rule that a step holds it to break; no monitor adds another */
};

/* How a command ended, in relation to one action. */
struct course {
    enum ending ending;
    bool is_confirmed; /* silence or survival is proved, even if no step was there to wait for it */
};

/* One for each request of the trace, by its index. The caller frees the array. */
struct fate *fates_find(const struct attempt *attempt);
/* `action` may be NULL. */
struct course fate_through(const struct attempt *attempt, const struct fate *fate,
                           const struct request *action);

#endif

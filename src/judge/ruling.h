/* What the judge makes of one attempt: a verdict, and the checks behind it. */
#ifndef JUDGE_RULING_H
#define JUDGE_RULING_H

#include "judge/block_evidence.h"
#include "judge/verdict.h"
#include "scenario/rules.h"
#include "trace/trace.h"

/* Why a variant, or a rule, was not judged. */
enum skip_class {
    SKIP_UNIT,      /* it lacks an optional feature */
    SKIP_TRANSPORT, /* this path cannot carry it */
    SKIP_OPTION,    /* a flag, or one more path, would lift it */
    SKIP_DEPENDS,   /* it follows from a rule that is broken, or from an earlier error */
};

#define REMEDY_PATH "one more path"

/* What an attempt is worth as evidence. Each is worth less than the last. */
enum disposition {
    DISPOSITION_COUNTS,
    DISPOSITION_UNPROVED, /* the situation did not arise; another try or another way may bring it */
    DISPOSITION_SPOILT,   /* by the host, or by a stray answer that comes every time */
    DISPOSITION_ACCIDENT, /* spoilt by a stray answer or a stall, which the next may be spared */
};

struct check {
    const struct rule *rule;
    enum verdict verdict;
    int line; /* 0 for a monitor */
    char *expected;
    char *observed;
    moment evidence; /* the event that decides it, or 0 */
    struct block_evidence block;
    bool is_of_other_round;
};

struct ruling {
    enum verdict verdict;
    char *reason; /* NULL for a pass */
    enum disposition disposition;
    enum skip_class skip_class; /* of a skip; SKIP_OPTION is for want of a path */
    const char *refused;        /* the step_feature() of a step that the unit refused, or NULL */
    struct check *checks;
    size_t check_count;
    bool
        doubts_medium; /* a write was lost, perhaps with good cause; no other try makes up for it */
    moment last_event; /* of the trace, when it was judged */
};

const char *skip_class_word(enum skip_class class);

/* Whether it leaves the verdict to another attempt. */
bool ruling_is_open(const struct ruling *ruling);
/* Whether it says nothing of the unit, or of the way of holding. */
bool ruling_is_spoilt(const struct ruling *ruling);
/* The check of this rule with the highest verdict, or NULL. */
const struct check *ruling_find_check(const struct ruling *ruling, const struct rule *rule);
void ruling_free(struct ruling *ruling);

#endif

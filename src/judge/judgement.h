/* A ruling in the making, which the steps and the monitors add their checks to. */
#ifndef JUDGE_JUDGEMENT_H
#define JUDGE_JUDGEMENT_H

#include "judge/fate.h"
#include "judge/ruling.h"

enum outcome {
    OUTCOME_MET,
    OUTCOME_BROKEN,
    OUTCOME_UNSUPPORTED, /* the unit lacks something optional */
    OUTCOME_DEPENDS,     /* it breaks another rule, which the step takes for granted */
    OUTCOME_UNCLEAR,     /* the evidence is spoilt */
    OUTCOME_UNPROVED,    /* no command was shown to be in flight */
    OUTCOME_MOOT,        /* the step allows it, but the rule was not at stake */
    OUTCOME_REFERRED,    /* another check's rule fits better, and that one reports it */
};

struct observation {
    enum outcome outcome;
    struct buffer observed;
    moment evidence;
    struct block_evidence block;
};

struct judgement {
    const struct attempt *attempt;
    const struct catalogue *catalogue;
    struct fate *fates; /* by the index of the request */
    struct ruling ruling;
    const char *stray; /* how a stray answer has spoilt the attempt, or NULL */
    bool lacks_proof;  /* that the situation under test arose */
    bool has_moot_step;
};

/* Adds a check for `rule`, and takes over the observation's text. */
void judgement_add_check(struct judgement *judgement, const struct rule *rule, int line,
                         const char *expected, struct observation *observation);
/* Raises the verdict to at least `verdict`, and takes over `reason`. */
void judgement_raise(struct judgement *judgement, enum verdict verdict, char *reason);
/* The same for a skip of another class than SKIP_UNIT. */
void judgement_skip(struct judgement *judgement, enum skip_class class, char *reason);

/* An observation that quotes a request and its answer. */
struct observation observation_about(enum outcome outcome, const struct request *request);

#endif

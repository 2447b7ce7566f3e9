/* The result of one variant of one scenario, from all the attempts at it. It owns them. */
#ifndef JUDGE_RESULT_H
#define JUDGE_RESULT_H

#include "judge/judge.h"

/* How often a rule was broken. */
struct rate {
    int breaches;
    int tries;
};

/* The rounds that count toward a rule. */
struct rule_count {
    const struct rule *rule;
    int64_t tries; /* with the breaches */
    int64_t breaches;
};

/* What a scenario that runs in rounds has come to. Its result keeps few of their attempts. */
struct rounds {
    int64_t total; /* 0 for any other scenario */
    int64_t counted;
    int64_t passed; /* whether they count or not */
    int64_t commands;
    int64_t duration;
    struct rule_count *rules;
    size_t rule_count;
};

struct result {
    const struct scenario *scenario;
    struct facts variant;
    struct attempt **attempts;
    struct ruling *rulings; /* one for each attempt */
    size_t attempt_count;
    const char *obstacles[WAY_LIMIT]; /* borrowed: why a way of holding was not tried */
    struct rounds rounds;
    unsigned link_losses; /* the attempts in which a link went down unasked */
    char *link_loss;      /* what showed that in the first */

    enum verdict verdict;
    char *reason;
    enum skip_class skip_class;
    const char *remedy;  /* for SKIP_OPTION: the flag, or REMEDY_PATH */
    const char *refused; /* for a skip: what the unit refuses, as step_feature() has it; or NULL */
    const char
        *hidden;     /* for a skip: what a host hides of it, or NULL. It may point to `reason`. */
    size_t decisive; /* the attempt that the verdict comes from, if there is any */
};

/* Gives a verdict that no attempt is needed for, and takes over `reason`. */
void result_decide(struct result *result, enum verdict verdict, char *reason);
/* Takes over an attempt, and judges it. */
void result_add(struct result *result, struct attempt *attempt, const struct catalogue *catalogue);
/* The same for one that has been judged. It takes over the ruling too. */
void result_add_ruled(struct result *result, struct attempt *attempt, struct ruling ruling);
/* Gives the verdict of the attempts so far; with none, that no way of holding works. */
void result_conclude(struct result *result);
/* Whether a trace has grown since it was judged, as it does by a late answer. */
bool result_has_late_events(const struct result *result);
/* Judges every attempt anew, with any answers that have come since. Returns whether the verdict
 * has changed. */
bool result_revise(struct result *result, const struct catalogue *catalogue);
void result_free(struct result *result);

/* Of the attempts in the decisive one's way that nothing spoilt: how many broke a rule of its. */
struct rate result_rate(const struct result *result);
/* How many broke this one. */
struct rate result_rate_of_rule(const struct result *result, const struct rule *rule);
/* The same for a result with rounds: the count of the first rule that its verdict rests on. It has
 * no breaches unless the result is a finding. */
struct rule_count result_finding_count(const struct result *result);

/* Whether it is inconclusive only because no command was shown to be in flight. */
bool result_is_uncaught(const struct result *result);
/* Whether it is inconclusive because a link went down in the attempt that decides it, or in two. */
bool result_lost_link(const struct result *result);

/* Each is NULL if nothing was attempted. */
const struct attempt *result_attempt(const struct result *result);
const struct ruling *result_ruling(const struct result *result);

#endif

/* Runs scenarios through the ordinary runner, and keeps each for as long as a late answer can land
 * in its trace. Recycling ends the sessions, so that it can let go of them all. */
#ifndef EXPLORE_BATCH_H
#define EXPLORE_BATCH_H

#include "explore/health.h"
#include "explore/recent.h"

/* One run of a history. */
struct round {
    struct history history;
    char *text;    /* all but the title and the watch line */
    char *failure; /* of the unit or the link, or NULL */
    struct scenario *scenario;
    struct result result;
    bool hasty;      /* an answer was given up on before the whole timeout had passed */
    bool is_trailed; /* it is no mere look at whether the unit works */
    bool adopted;    /* the campaign has its result, and someone else its scenario */
};

/* An error, and what came before it. Its rounds are the batch's. */
struct harm_record {
    enum harm harm;
    char *reason;
    struct recent_histories recent;
    struct round *last_attempted; /* NULL if that has been recycled */
    struct round *check;          /* the first look at the unit afterwards */
};

struct batch {
    struct campaign *campaign;
    struct trace base_trace;
    struct round **rounds;
    size_t count;
    bool hasty;      /* wait only a short time for answers */
    int64_t slowest; /* of the answers so far */
    struct recent_histories recent;
    struct harm_record worst; /* since the last was dealt with */
    char *cause_of_death;     /* NULL while the unit works */
};

/* `head` has the title and the watch line. The batch owns the round. After an error, each of these
 * tries to get the unit working again, and records the harm. */
struct round *batch_run(struct batch *batch, const char *head, const struct history *history);
struct round *batch_try(struct batch *batch, const char *steps);
/* Looks whether the unit still works. */
void batch_check(struct batch *batch);

/* Runs a history that may kill the unit. If it does, cycles the power and returns the round; else
 * NULL. With `hasty`, a short silence counts as death. */
struct round *batch_risk(struct batch *batch, const char *head, const struct history *history,
                         bool hasty);
/* Cycles the power. Returns whether the unit works again. */
bool batch_revive(struct batch *batch);

/* Judges a round anew if answers have come since. Returns whether they have. */
bool batch_revise(struct batch *batch, struct round *round);
/* Whether the round proves a breach of the rule, after late answers have had time to come. */
bool batch_confirms(struct batch *batch, struct round *round, const struct rule *rule);
/* Whether it is of no use to go on. */
bool batch_is_over(const struct batch *batch);

/* Only once any harm has been dealt with. */
void batch_recycle(struct batch *batch);
/* Only once the links are gone. */
void batch_free(struct batch *batch);

void harm_record_free(struct harm_record *record);

/* Whether the wait for an answer ran out. */
bool round_gave_up(const struct round *round);
bool round_breaks(const struct round *round, const struct rule *rule);

#endif

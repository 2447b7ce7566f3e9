/* One run of a scenario's steps: all that the runner hands to the judge. It owns its trace. */
#ifndef JUDGE_ATTEMPT_H
#define JUDGE_ATTEMPT_H

#include "judge/block_evidence.h"
#include "scenario/scenario.h"
#include "trace/trace.h"

enum progress {
    STEP_NOT_REACHED,
    STEP_LEFT_OUT, /* its condition does not hold */
    STEP_DONE,
    STEP_UNSUPPORTED,  /* the unit lacks something that it needs */
    STEP_NOT_POSSIBLE, /* it could not be carried out this time */
};

struct record {
    enum progress progress;
    char *reason;                  /* why it is not done */
    moment begin;                  /* the last event before it */
    moment end;                    /* its own last event */
    const struct request *request; /* the one whose answer settles it */
    int wanted, after;             /* of the field that it sets */
    bool changeable;               /* as the unit marks that field */
    /* Its command kept getting that answer, while control commands got through. For an order step:
     * of two SIMPLE commands like its own, the second did not wait. */
    bool controlled;
    bool closed; /* what a connection step found */
};

/* What a mode-change step did, and what each mode step then read. */
struct mode_change {
    enum field field;
    int changed;
    int initial; /* the saved value, or failing that the default. May be UNKNOWN. */
    bool long_form;
};

enum {
    RECURRENCE_LIMIT = 16,
};

/* A stray sense code, the step and the nexus that got it, and in how many attempts in a row. */
struct recurrence {
    size_t step;
    int nexus;
    uint8_t key;
    uint16_t code;
    unsigned attempts;
};

struct recurrences {
    struct recurrence items[RECURRENCE_LIMIT];
    size_t count;
};

struct earlier_writes {
    struct earlier_write *all;
    size_t count;
};

struct attempt {
    const struct scenario *scenario;
    struct facts facts;
    enum way way;
    unsigned reported_functions; /* as in the profile */
    bool parks_in_task_set;      /* trials have shown a parked write to be inside the task set */
    bool serial;                 /* and that it holds up even a HEAD OF QUEUE command */
    struct trace trace;
    struct record *records; /* one for each step */
    struct mode_change mode;
    char *ports[NEXUS_COUNT]; /* of iSCSI initiators, if a step needs their names; or NULL */
    unsigned absent;          /* the nexuses that there is no path for; their steps are left out */
    const char *absence;      /* why, if it is not for want of a path; borrowed */
    /* The function after which its connection answered nothing, as in the attempt before; or NULL.
     */
    const struct request *frozen;
    struct doubt doubt;
    struct recurrences recurrences; /* of the attempts before it */
    moment end;                     /* its last event before the clean-up; 0 while it lasts */
    /* The next nine are for a round. */
    struct extent scratch;                /* all the blocks that it may write */
    uint64_t copied;                      /* the stamp in the source of its copies, or 0 */
    struct earlier_writes stragglers;     /* those that have ended since, and so were not aborted */
    const struct earlier_writes *aborted; /* the others; borrowed until the round is counted */
    uint64_t *stamps_before; /* what earlier rounds have left in each block, or 0. May be NULL. */
    bool loses_writes;       /* the unit has done so where nothing was aborted */
    bool late_answer;     /* a command of a round that has been dropped was answered in this one */
    bool loses_places;    /* it has been seen to do so, and its window is checked no more */
    moment narrow_window; /* the note that a command window has not opened again, or 0 */
    char *error;          /* the tool or the link failed, or the run was interrupted */
};

/* Notes that the step was not carried out, and takes over `reason`. */
void record_give_up(struct record *record, enum progress progress, char *reason);

struct attempt *attempt_new(const struct scenario *scenario, const struct facts *facts,
                            enum way way);
void attempt_free(struct attempt *attempt);
/* Whether `task` is in the task set while it is held. A target may collect a write's data first. */
bool attempt_holds_in_task_set(const struct attempt *attempt, const struct request *task);
/* The first function, or else command, that was given up with no answer to a ping either. */
const struct request *attempt_find_unheard(const struct attempt *attempt);
/* A unit that has left a request unanswered, or dropped a connection, is not made to do it again.
 */
bool attempt_did_no_harm(const struct attempt *attempt);
/* Whether the request is one that the step has the label of, or is in the backlog of such a one. */
bool attempt_step_names(const struct step *step, const struct request *request);

#endif

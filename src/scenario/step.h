/* One line of a scenario's body, for one initiator. tmfcheck-scenario(5) has the grammar. */
#ifndef SCENARIO_STEP_H
#define SCENARIO_STEP_H

#include "scenario/rules.h"
#include "scenario/verbs.h"
#include "scsi/data_command.h"

enum lun_choice {
    LUN_OWN,
    LUN_SECOND, /* the one that --second-lun names */
    LUN_ABSENT,
    LUN_ABOVE, /* an absent one, at a given distance above the unit's own */
    LUN_CHOICE_COUNT,
};

enum {
    LABEL_LIMIT = 8,
    LABEL_SIZE = 16,
    KEY_ZERO = -2,
    DEEPEST_WORKLOAD = 64,
    WORKLOAD_LIMIT = 8,  /* in one scenario */
    WHOLE_TIMEOUT = 100, /* in percent */
};

struct step {
    int line;
    int nexus;
    enum verb verb;
    bool started;                         /* it does not wait for its answer */
    char labels[LABEL_LIMIT][LABEL_SIZE]; /* the commands that it holds, or speaks of */
    size_t label_count;
    char name[LABEL_SIZE];   /* as=: the label of what it sends */
    char over[LABEL_SIZE];   /* over=: the write whose block it writes */
    char during[LABEL_SIZE]; /* while=: the command that must be in flight throughout */
    char tag[LABEL_SIZE];    /* tag=: the command whose tag it takes */
    enum function function;
    char own_event[EVENT_NAME_SIZE]; /* its name, for SCSI_EVENT_OWN */
    enum lun_choice lun;
    int lun_distance; /* for LUN_ABOVE */
    int within;       /* the time limit in milliseconds, or 0 */
    int aptpl;        /* or ANY */
    int own_key;      /* key=: as `key`, for the RESERVATION KEY field; or ANY */
    int field;        /* or ANY */
    int value;
    int changeable; /* how the field must be marked for the step to count, or ANY */
    int naca;       /* or ANY */
    int retry;
    int soon;   /* it may take a moment until the expected status comes */
    int ignore; /* REGISTER AND IGNORE EXISTING KEY */
    int depth, size, commands, parked, parks_long; /* of a workload; each is 0 if it is not given */
    bool wrong_tag;
    int key;                  /* the nexus that the key is named after, or KEY_ZERO */
    int type;                 /* or ANY */
    int attribute;            /* or ANY */
    struct command command;   /* for VERB_CDB */
    enum block_use block_use; /* of the scratch block; unused if a hold leaves that to the way */
    const struct data_command *data_command; /* cmd=; NULL for the usual one */
    uint32_t blocks;                         /* blocks=; 0 if it is not given */
    int immediate;
    int bursts;
    int queued;
    int acknowledges;
    int writes;  /* whether it sends only the commands that write, only the others, or ANY */
    int percent; /* of the timeout, for a wait */
    size_t lba_at, lba_size; /* the bytes of a raw CDB that take a scratch block's address */

    struct expectation expectation;
    const struct rule *rule; /* NULL if the step is only set-up */
    struct conditions conditions;
};

/* Reads a line from its verb on. If `watched`, it expects only what it states. The step must be
 * freed even if this fails. */
char *step_parse(struct line *line, int nexus, const struct catalogue *catalogue, bool watched,
                 struct step *step);
void step_free(struct step *step);

/* Whether the step only looks at what earlier steps did. */
bool step_observes(const struct step *step);
/* Whether the step is one that held commands are meant to be in flight for. */
bool step_is_action(const struct step *step);
/* A function or a preempt, which a workload is there to meet. */
bool step_meets_load(const struct step *step);
bool step_writes(const struct step *step);
/* The judge cannot tell what a raw CDB does to a block, or what a loss of power leaves of it. */
bool step_hides_writes(const struct step *step);
/* Whether it is one of those that only a scenario with rounds can have. */
bool step_loads(const struct step *step);
/* Whether it writes scratch blocks, or needs the area, which is written as it is grown. */
bool step_uses_scratch(const struct step *step);
/* The data command that it names, by cmd= or by a CDB that is for scratch blocks; else NULL. */
const struct data_command *step_kind(const struct step *step);
/* That of step_kind(), or EFFECT_NONE. */
enum effect step_effect(const struct step *step);
/* Whether the placeholder in its CDB has room for these addresses. */
bool step_can_address(const struct step *step, struct extent extent);
/* Its CDB, with `lba` for the placeholder. The caller frees the Data-Out. */
struct command step_command_for(const struct step *step, uint64_t lba);
/* Whether it depends on the data of the write with this label. */
bool step_follows_data(const struct step *step, const char *label);
/* Whether it sends the commands of the tables in scsi/access.h. */
bool step_tries_access(const struct step *step);
/* Whether its expected result names ILLEGAL REQUEST. */
bool step_allows_refusal(const struct step *step);
/* That of a PERSISTENT RESERVE OUT step, in this variant. */
int step_reservation_type(const struct step *step, const struct facts *variant);
bool step_needs_dataloss(const struct step *step);
bool step_uses_reservations(const struct step *step);
/* The NAME of --event that can bring the step about, or NULL. */
const char *step_event(const struct step *step);
/* The word for what it asks of the unit: its function, its cmd=, or else its verb. */
const char *step_feature(const struct step *step);

#endif

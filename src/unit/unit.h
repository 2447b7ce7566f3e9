/* One logical unit and its nexuses, served by one poll loop. */
#ifndef UNIT_UNIT_H
#define UNIT_UNIT_H

#include "transport/device.h"
#include "unit/claims.h"
#include "unit/events.h"
#include "util/clock.h"

#include <signal.h>
#include <stdatomic.h>

#define DEFAULT_TIMEOUT (10 * SECOND)
#define DEFAULT_READY_TIMEOUT (120 * SECOND)
#define LONGEST_SOAK (SECOND * 30 * 86400)

enum {
    BLOCK_CANDIDATES = 4,
};

/* How many rounds must count toward a rule, in the scenarios that match `within`. */
struct quota {
    const char *rule;
    const char *within;
    int64_t rounds;
};

struct settings {
    int64_t timeout;
    int64_t ready_timeout;
    bool dataloss;
    bool force;
    bool hazardous;
    bool use_adapter;
    enum way way;               /* the only one to try, or WAY_NONE */
    const char *initiators;     /* names with commas between them, or NULL */
    struct strings login_keys;  /* each KEY=VALUE of --login; borrowed */
    struct events events;       /* borrowed */
    const char *rsh;            /* in place of ssh, or NULL */
    int second_lun;             /* or UNKNOWN */
    long shuffle;               /* the seed for the order of the scenarios, or UNKNOWN */
    int64_t soak;               /* how long the rounds of load go on, or 0 */
    const struct quota *quotas; /* they go on until these are met, too */
    size_t quota_count;
    bool visitor;      /* use other ISIDs than a run does, so as not to end its sessions */
    bool persists;     /* a probe that loses a connection is made again */
    bool shows_caveat; /* the user will see unit_caveat(), so it needs no mention */
    void (*mention)(const char *format, ...) PRINTF_LIKE(1); /* tells the user; may be NULL */
    const volatile sig_atomic_t *interrupted;
    atomic_uint *pulse; /* counts the polls, for a process that watches this one; may be NULL */
};

struct nexus {
    struct link *link;
    struct link *retired; /* the link before a reinstatement, while the scenario lasts */
    char *port;           /* once it has logged in */
    char *target_port;    /* its designators, or failing that the number of its path */
    char *barred;         /* why the target's limit on sessions keeps it out, or NULL */
    bool turned_away;     /* as its link was, at the last login */
    struct control_page control_page;
    int64_t round_trip; /* the fastest measured, or 0 */
    int key;            /* the nexus that its key is named after, or NOT_OUR_KEY */
    bool stuck;         /* a request went unanswered, so it needs a new login */
    bool may_drop;      /* the scenario does not use it, or has ended its session */
};

/* The times when the tester was not serving the links: stopped, swapped out or suspended. */
struct absences {
    int64_t last_poll; /* when it ended, by clock_since_boot(); 0 before the first */
    int64_t total;
    int64_t lapse, lapse_end; /* the last one that would explain a loss; its end by unit_clock() */
    const struct trace *noted_in; /* the trace that has its note, or NULL; only for comparing */
    unsigned stalls; /* those that may have misled the target. Each is noted in the trace. */
};

/* What READ KEYS has shown of other hosts. other_hosts.h keeps it up to date. */
struct others {
    /* As they were at the last look. */
    uint32_t generation;
    size_t own_keys;
    struct ledger_counts counts;

    unsigned looks;
    unsigned signs;        /* the looks that showed another host at work */
    uint32_t reservations; /* the ledger's count, when the tester last had no key */
    bool unexplained;      /* PRGENERATION has grown by itself since then */
    bool is_suspected;     /* it has done so across a preempt, which has not been repeated yet */
    bool counts_loosely;   /* it does so each time, so that is the unit's way */
    bool shares_key;       /* a host has a key that looks like the tester's */
    char *intrusion;       /* why the run must stop, or NULL */
};

/* What is done after each poll, to keep the queues of a load full. */
struct after_poll {
    void (*run)(void *subject); /* may be NULL */
    void *subject;
};

struct unit {
    const struct settings *settings;
    const struct device *device;
    struct nexus nexuses[NEXUS_COUNT];
    struct claims claims;
    struct trace base_trace; /* all that is sent outside a scenario */
    struct trace *trace;     /* where new requests go */
    int64_t answer_limit;    /* the timeout, or less where a rule is known to be broken */
    int64_t retry_limit;     /* in place of the timeout, for a command that is put off; or 0 */
    int64_t round_trip;      /* of the slowest nexus */
    unsigned
        resets_keeping_pages; /* a bit for each function that has left the mode pages as found */
    bool in_clean_up;         /* waits go on despite an interruption */
    bool queue_blocked; /* commands lie dormant, so new ones must go to the head of the queue */
    bool serial;        /* a parked command holds up even a HEAD OF QUEUE one */
    bool untagged;      /* DQUE may be set, so commands go without a tag */
    bool stays_unready; /* --ready-timeout has run out, so no exchange waits for that again */
    uint16_t mentioned_state; /* the last NOT READY state that the user was told of */
    unsigned links_opened;
    unsigned links_lost; /* those that went down by themselves, even during the login */
    struct absences absences;
    struct ledger ledger;
    struct others others;
    /* Is asked before a command that was put off is sent again; may be NULL. */
    bool (*may_resend)(struct unit *unit, int nexus);
    struct after_poll after_poll;
    struct notes notes;
    uint64_t readable_lba; /* for the commands that may access any block, far from the last */
    struct buffer caveat;  /* those of its links, which a report outlasts */
    char *lost;            /* why the unit can no longer be reached */
};

struct remote_shell settings_shell(const struct settings *settings);

/* The nexuses that have logged in at some time. */
unsigned unit_nexuses(const struct unit *unit);
/* Those that have a path, and that the target does not keep out. */
unsigned unit_possible_nexuses(const struct unit *unit);
/* Whether two nexuses that have logged in see one copy of a mode page. */
bool unit_shares_page(const struct unit *unit, int one, int other, int page);
/* Whether the transport has all these abilities. */
bool unit_can(const struct unit *unit, unsigned abilities);
/* That of the first of these nexuses that is up, and cannot carry the function. */
struct refusal unit_refusal(const struct unit *unit, enum function function, unsigned nexuses);
/* Whether each nexus can. */
bool unit_can_send(const struct unit *unit, enum function function);
/* What reports must say about its paths, or NULL. */
const char *unit_caveat(const struct unit *unit);
bool unit_is_up(const struct unit *unit, int nexus);
/* Whether every nexus that has logged in is still in service, or was meant to drop. */
bool unit_is_sound(const struct unit *unit);
/* Whether the run must stop, for a signal or for another host. Never in a clean-up. */
bool unit_is_interrupted(const struct unit *unit);
/* Why it must. */
const char *unit_interruption(const struct unit *unit);

/* Which block to try, for commands that need any good one. All are in the first half of a disk. */
uint64_t unit_block_candidate(uint64_t block_count, unsigned index);

/* The time of the last poll, less the tester's absences. It is for limits on the unit's time. */
int64_t unit_clock(const struct unit *unit);

void unit_use_trace(struct unit *unit, struct trace *trace);
/* Has the links let go of a trace's requests, so that it can be cleared while they are up. */
void unit_forget(struct unit *unit, const struct trace *trace);
/* Adds a command to the current trace, without sending it. */
struct request *unit_command(struct unit *unit, int nexus, struct command command);
void unit_send(struct unit *unit, struct request *request);
/* Whether a reinstatement has replaced the link that carried the request. */
bool unit_has_retired(const struct unit *unit, const struct request *request);
void unit_release(struct unit *unit, struct request *request);
/* Closes a link that is up, with no logout, and frees it. */
void unit_disconnect(struct unit *unit, struct link **link);
void unit_ping(struct unit *unit, struct link *link);
/* For a link that can, and still owes an answer. */
void unit_ping_again(struct unit *unit, struct link *link);
/* Waits for the links once, until `deadline` at the latest, and serves them. It is this that
 * notices when the tester has not been running. */
void unit_poll(struct unit *unit, int64_t deadline);

#endif

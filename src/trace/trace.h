/* What crossed the wire, in the order in which the tester saw it. A trace owns its requests, and
 * must outlive the links that carried them: a late answer still lands in it. */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "scsi/data_command.h"
#include "scsi/names.h"
#include "scsi/pages.h"
#include "trace/ledger.h"
#include "trace/notes.h"

enum {
    NEXUS_A = 0,
    NEXUS_B = 1,
    NEXUS_A2 = 8, /* A to H have a name each; A2 is a second session under A's name */
    NEXUS_COUNT,
    OWN_LUN = -1,
};

#define SET_ASIDE SIZE_MAX
#define NEXUS_BIT(nexus) (1U << (nexus))
#define ALL_NEXUSES (NEXUS_BIT(NEXUS_COUNT) - 1)

/* The ways to hold a command in flight. */
enum way {
    WAY_NONE,
    WAY_PARKED,
    WAY_DORMANT,
    WAY_SLOW,
    WAY_QUEUE,
    WAY_LIMIT,
};

enum event_kind {
    EVENT_SENT,
    EVENT_DATA_ASKED,
    EVENT_DATA_SENT,
    EVENT_ANSWER,    /* a status, or a function's response */
    EVENT_DROPPED,   /* the transport ended the request without an answer */
    EVENT_PLACED,    /* it is proved to be in flight */
    EVENT_QUIET,     /* a round trip and a window have passed without its status */
    EVENT_ABANDONED, /* its answer was due, and the wait ran out */
    EVENT_LINK_LOST,
    EVENT_NOTE,
    EVENT_KIND_COUNT,
};

/* The position of an event in its trace, from 1. 0 means never. */
typedef size_t moment;

/* A command, or a task management function. */
struct request {
    struct trace *trace;
    size_t index; /* among the trace's requests, or SET_ASIDE */
    int nexus;
    int lun;                /* OWN_LUN, or that of another unit behind the same target */
    const char *label;      /* borrowed from the scenario, or NULL */
    enum function function; /* FUNCTION_NONE for a command */
    const char *own_event;  /* its name, for SCSI_EVENT_OWN; borrowed from the scenario */
    struct request *referenced;
    const struct request *reuses; /* the earlier command whose tag it takes, or NULL */
    bool wrong_tag; /* it names a tag that no command has, in place of the referenced one's */
    struct command command;
    enum attribute attribute;
    unsigned preempted;               /* the nexuses whose key a PREEMPT AND ABORT may name */
    struct control_page control_page; /* as the nexus had it when this was sent */
    enum way way;
    const char *backlog_of; /* the label that it is judged with, or NULL; borrowed */
    bool in_workload;
    bool may_miscompare; /* the tester cannot be sure what the blocks hold */
    bool backlog;        /* it is a read that keeps the unit busy, and whose data is dropped */
    bool parked;         /* its Data-Out is being kept back */
    /* If it is parked, this many R2Ts are answered first. EVENT_DATA_ASKED and EVENT_DATA_SENT are
     * then about the data that is kept back, and some other has gone before. */
    unsigned bursts;
    bool immediate; /* its first data goes with the command, if the link takes that */
    bool queued;    /* a function that goes in the order of the commands, and not as immediate */
    /* A function that leaves the last status unacknowledged. EVENT_NOTE says when that was made up.
     */
    bool withholds_acknowledgement;
    bool left_unacknowledged; /* there was such a status */
    bool reachable;           /* when it was abandoned, its connection still answered pings */
    bool resent;              /* a later request asks the same in its place */
    bool unit_was_ready;      /* it kept getting NOT READY while TEST UNIT READY got GOOD */
    bool auxiliary; /* it only clears the way for another command, whose answer is what counts */
    bool settled;   /* the runner has waited as long as it would take to end */

    unsigned link;         /* the number of the one that carried it, or 0 */
    struct ledger *ledger; /* the one that it was entered in when it was sent, or NULL */
    bool keeps_order;      /* that link does, between its answers (RFC 7143 11.5.1) */
    const char *far_host;  /* that link's; only to be compared */
    bool host_aborted;     /* a host dropped it, because it had been aborted */
    bool host_queried; /* not for a function of ours, but as its own QUERY TASK had not found it */
    uint32_t tag;
    bool is_numbered; /* the next two are known, as they went over the wire */
    uint32_t sequence_number;
    uint32_t referenced_tag;
    moment at[EVENT_KIND_COUNT]; /* the first event of each kind, but the last EVENT_QUIET */
    unsigned answers;
    int code; /* of the first answer */
    struct sense sense;
    struct buffer sense_data; /* of that answer, as it came */
    struct buffer in;
    size_t discarded; /* the bytes of that which came, and were not kept */
    uint64_t *stamps; /* in place of that, one for each block of a read under load; or NULL */
};

struct event {
    int64_t time;
    int64_t absence; /* that of its trace, by then */
    int nexus;
    enum event_kind kind;
    const struct request *request; /* may be NULL */
    int code;
    struct sense sense;
    char *text;
};

/* What the tester's own host, or another, has done to the evidence. Each outranks the last. */
enum doubt_kind {
    DOUBT_NONE,
    DOUBT_EXCUSES,   /* nothing can be held against the unit */
    DOUBT_SPOILS,    /* nothing can be concluded */
    DOUBT_PASSES,    /* nor can it, but the next attempt may be spared */
    DOUBT_LINK_LOST, /* nor can it, and any silence is explained too */
};

struct doubt {
    enum doubt_kind kind;
    char *reason;
};

struct trace {
    struct request **requests;
    size_t request_count;
    size_t over_count;      /* of the first requests, which searches for open ones can pass over */
    struct request **aside; /* see load_set_aside() */
    size_t aside_count;
    struct event *events;
    size_t event_count;
    int64_t absence;     /* for how long in all the tester was not serving the links */
    moment stall;        /* the note of the first absence that may have misled the target, or 0 */
    struct notes *notes; /* counts the stray sense codes; borrowed, and may be NULL */
};

/* A loop over a trace's requests, in the order in which they were made. */
#define TRACE_EACH(name, trace)                                                                    \
    for (const struct request *(name) = trace_next(trace, NULL); (name);                           \
         (name) = trace_next(trace, name))

static inline const struct request *trace_next(const struct trace *trace,
                                               const struct request *previous)
{
    size_t index = previous ? previous->index + 1 : 0;

    return index < trace->request_count ? trace->requests[index] : NULL;
}

const char *nexus_name(int nexus);
const char *way_word(enum way way);
/* The same, but NULL for WAY_NONE, which nobody can choose. */
const char *way_choice_word(int way);

/* Keeps the first reason of the highest kind. Takes over `reason`; with NULL it does nothing. */
void doubt_raise(struct doubt *doubt, enum doubt_kind kind, char *reason);

void trace_clear(struct trace *trace);
struct request *trace_add_command(struct trace *trace, int nexus, struct command command);
struct request *trace_add_function(struct trace *trace, int nexus, enum function function);
/* A new request that asks the same as an earlier one. */
struct request *trace_add_again(struct request *request);

/* Records an event. The trace takes over `text`, which may be NULL. */
void trace_note(struct trace *trace, int nexus, enum event_kind kind, char *text);
void request_note(struct request *request, enum event_kind kind, char *text);
void request_answer(struct request *request, int code, struct sense sense);
/* The same, from the bytes of the sense data. */
void request_answer_command(struct request *request, int status, const uint8_t *sense,
                            size_t length);

/* Frees its Data-In, and keeps count of it. */
void request_discard_data(struct request *request);

/* Whether both happened, in this order. */
bool moment_before(moment earlier, moment later);
int64_t trace_time(const struct trace *trace, moment when);
/* For how much of the time between two events the tester was not serving the links. */
int64_t trace_absence(const struct trace *trace, moment start, moment end);
/* Whether a command has begun an ACA, on a unit that has it. */
bool trace_has_fault(const struct trace *trace);
/* The last request with this label, or NULL. */
struct request *trace_find(const struct trace *trace, const char *label);

/* Whether it is answered, or dropped by the transport. */
bool request_is_over(const struct request *request);
/* Whether it is neither that, nor given up as silent. */
bool request_is_pending(const struct request *request);
/* When it was answered or dropped, or 0. */
moment request_end(const struct request *request);
/* Whether `first` was answered before `second` was sent. Only that orders them inside the unit. */
bool request_precedes(const struct request *first, const struct request *second);
bool request_ended_with(const struct request *request, enum status status);
/* CHECK CONDITION with NACA=1, which begins an ACA on a unit that has it. */
bool request_faulted(const struct request *request);
/* The key of a deferred error does not count. */
bool request_has_key(const struct request *request, enum sense_key key);
/* Whether it got ILLEGAL REQUEST, with this additional sense code. */
bool request_was_refused_with(const struct request *request, uint16_t code);
/* MEANING_FAILED if it is no command, or has no status. */
enum meaning request_meaning(const struct request *request);
/* Whether the command is done, with a note or without. */
bool request_succeeded(const struct request *request);
/* Whether its answer shows that it was kept out by a reservation, or performed. That includes
 * CONDITION MET and a miscompare. */
bool request_shows_access(const struct request *request);
/* Whether the unit could not take the command just then, and did nothing of it. */
bool request_was_put_off(const struct request *request);
/* What a REQUEST SENSE returned as its data. */
struct sense request_sense_data(const struct request *request);
/* Sense that has nothing to do with task management: a note, an error, NOT READY, or a unit
 * attention of the unit's own. */
struct sense request_stray_sense(const struct request *request);
/* The unit attention that it brought, with its status or as REQUEST SENSE data. */
struct sense request_attention(const struct request *request);
/* From when it was sent to when it was answered. */
int64_t request_duration(const struct request *request);

#endif

/* What a ladder is made of. */
#ifndef FORMAT_RUNGS_H
#define FORMAT_RUNGS_H

#include "format/ladder_detail.h"

enum {
    NO_RAIL = -1,
};

enum rung_line {
    RUNG_REMARK, /* what the tester saw or concluded: nothing crosses the wire */
    RUNG_GAP,    /* it stands for events that are left out */
    RUNG_TO_DISK,
    RUNG_FROM_DISK,
    RUNG_SCSI_EVENT, /* a logout, a power cycle or a lost link */
};

enum topic {
    TOPIC_NONE,
    TOPIC_COMMAND,
    TOPIC_FUNCTION,
    TOPIC_SCSI_EVENT,
};

struct rung {
    size_t index; /* of its event in the trace */
    int64_t time; /* since the first event */
    int nexus;    /* or NO_RAIL */
    enum event_kind kind;
    enum topic topic;
    uint32_t tag;
    bool marked;          /* it decides a broken rule */
    bool named;           /* the check that is shown speaks of its request */
    enum purpose purpose; /* of its request */
    char *text;           /* printable ASCII */
    enum rung_line line;
    bool of_held;  /* it is about a command that was held in flight */
    unsigned held; /* the nexuses that wait for such a command, just after this rung */
    bool hidden;   /* only while the ladder is made */
};

struct ladder {
    struct rung *rungs;
    size_t count;
    int rails[NEXUS_COUNT]; /* the nexuses that take part, from left to right */
    int rail_count;
    bool is_load;    /* it is that of a round */
    bool is_table;   /* it is wanted whole, but is too long for that */
    unsigned keys;   /* the nexuses whose keys its texts name */
    bool lacks_data; /* the transfers of commands that were not held are left out */
};

/* Whether both are about one command or function. */
bool rung_is_of_request(const struct rung *one, const struct rung *other);
bool rung_is_data(const struct rung *rung);

#endif

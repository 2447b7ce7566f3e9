/* A trace as a ladder diagram: a rail for each initiator and one for the disk, and a rung for each
 * event. ladder_text.c draws it in the terminal, and html/ladder.c as SVG. */
#ifndef FORMAT_LADDER_H
#define FORMAT_LADDER_H

#include "format/ladder_detail.h"
#include "report/report.h"

enum {
    NO_RAIL = -1,
    LADDER_WHOLE = 0,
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

/* Marks each event that decides a broken rule or, if a check is given, the one that decides that.
 * Leaves out what matters least, so that about `most` rungs are left, or with LADDER_WHOLE all
 * but in a long trace. */
struct ladder ladder_make(const struct result_view *result, const struct check_view *check,
                          size_t most);
void ladder_free(struct ladder *ladder);

/* Whether its trace is too long to be shown whole, as that of a round under load is. */
bool ladder_is_long(const struct result_view *result);
/* Whether the event at this index of the result's trace decides the check. */
bool ladder_decides(const struct check_view *check, size_t index);
/* The position of a rung's initiator among the rails, or NO_RAIL. */
int ladder_rail(const struct ladder *ladder, const struct rung *rung);
/* Whether both are about one command or function. */
bool rung_is_of_request(const struct rung *one, const struct rung *other);
bool rung_is_data(const struct rung *rung);
/* Returns the length of the next line of `*text`, and moves that on to the line after. */
int ladder_wrap(const char **text, int width);

#endif

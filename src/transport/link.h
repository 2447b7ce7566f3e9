/* One I_T nexus, whatever carries it. A link never blocks: it records what happens to each request
 * in that request's trace, and the caller polls. */
#ifndef TRANSPORT_LINK_H
#define TRANSPORT_LINK_H

#include "trace/trace.h"

#include <poll.h>

enum link_state {
    LINK_OPENING,
    LINK_UP,
    LINK_DOWN,
};

enum refusal_cause {
    REFUSED_BY_PATH,
    REFUSED_AS_FOREIGN,      /* no host that is cabled like this ever sends it */
    REFUSED_BY_TARGET,       /* the path could carry it, had the target agreed */
    REFUSED_WITHOUT_ADAPTER, /* --adapter would lift it */
};

/* Why a link cannot carry a function. */
struct refusal {
    const char *reason; /* NULL if it can */
    enum refusal_cause cause;
};

struct link {
    const struct link_ops *ops;
    unsigned number;       /* from 1; no other link of the unit has it, not even one that is gone */
    const char *caveat;    /* what each report must say about this path, or NULL */
    const char *far_host;  /* the other host that it goes by, or NULL; one pointer for each host */
    size_t max_transfer;   /* the most bytes that a command can move, or 0 for no limit */
    unsigned max_commands; /* the most that the unit can be given at once, or 0 likewise */
    unsigned window;       /* how many more it takes just now, if the transport tells */
    unsigned
        places_lost;     /* of those, in rounds that aborted as many commands; kept by the runner */
    size_t burst_length; /* the most Data-Out that the target asks for at once, or 0 */
    /* The host may keep back data of a write of this many bytes or more during a reset; or 0. */
    size_t shortest_withheld;
    bool takes_immediate_data;
    bool has_late_answer;            /* to a command that it has been told to forget, perhaps */
    const struct buffer *login_keys; /* those sent and those received, each with a NUL; or NULL */
    enum link_state state;
    char *failure;         /* why it is down */
    bool hung_up;          /* it was the target that ended it */
    bool turned_away;      /* the target refused the login, and not for who was asking */
    bool offer_in_doubt;   /* it is not up, and the keys that its login has offered may be why */
    char *port;            /* the name of the initiator port */
    int nexus;             /* its number in traces */
    struct trace *trace;   /* takes the events that belong to no request */
    unsigned pings;        /* how many are unanswered */
    unsigned outstanding;  /* requests that the host still holds */
    int64_t busy_since;    /* when that number last rose from 0 */
    int64_t last_ping;     /* when one was last sent */
    int64_t ping_patience; /* how long until it is sent again; 0 before its first repeat */
    bool corked; /* what is submitted may wait for the next request or poll, and leave with that */
    bool expects_more; /* another request is submitted at once, and nothing need happen before it */
    bool window_has_shrunk; /* the target takes few commands at once, and used to take far more */
    bool needs_witness;     /* only a unit attention can show that its last reset took place */
    bool can_reclaim; /* LOGICAL UNIT RESET makes the host let go of the commands that it holds */
};

struct link_ops {
    struct refusal (*refuses)(const struct link *link, enum function function);
    void (*submit)(struct link *link, struct request *request);
    /* Lets the Data-Out of a parked request go. */
    void (*release)(struct link *link, struct request *request);
    /* Starts a round trip that also acknowledges each status received so far. */
    void (*ping)(struct link *link);
    /* Repeats the last ping, in case it was dropped. NULL where a ping is a command. */
    void (*ping_again)(struct link *link);
    /* Starts an orderly end, after which the link is down. */
    void (*log_out)(struct link *link);
    struct pollfd (*watch)(const struct link *link);
    void (*service)(struct link *link, short events);
    /* Lets go of the requests of a trace, which can then be cleared. */
    void (*forget)(struct link *link, const struct trace *trace);
    /* The next three are NULL where no host stands between the tester and the unit. */
    /* Records no more for the requests sent so far. True if the host still holds any command. */
    bool (*disown)(struct link *link);
    /* Starts to read the counters of the link for the next audit, which counts as a ping. */
    void (*count_losses)(struct link *link);
    /* Notes what the host has done by itself since the last audit. `doubt` may be NULL. */
    void (*audit)(struct link *link, struct doubt *doubt);
    void (*free)(struct link *link);
};

#endif

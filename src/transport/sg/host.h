/* A machine that has paths to a disk: this one, or another that is reached by ssh. A host only does
 * as it is told, and says what its kernel shows. All conclusions are drawn from that by the
 * callers, and so in the same way for both.
 *
 * A call is answered at once, and the caller waits. A job ends later, and its result is collected.
 * Functions that return `char *` give NULL, or a message that the caller frees. */
#ifndef TRANSPORT_SG_HOST_H
#define TRANSPORT_SG_HOST_H

#include "host/disks.h"
#include "host/tally.h"
#include "scsi/command.h"
#include "transport/adapter/answer.h"
#include "transport/sg/route.h"

#include <poll.h>

enum host_call_kind {
    HOST_LIST,          /* gives `disks` */
    HOST_FIND,          /* gives the `paths` that an argument stands for */
    HOST_ADD,           /* the same, and they get the host's next numbers */
    HOST_SECURE,        /* locks and claims those; `flag` is --force */
    HOST_RESTORE_LINKS, /* gives a line of `texts` for each, and waits up to `duration` for its disk
                         */
    /* The rest are for one path. */
    HOST_DESCRIBE,    /* gives `texts`: a key, its value, and so on */
    HOST_LOOK,        /* gives `state` */
    HOST_OPEN,        /* gives `survey`; `flag` is --adapter, and `duration` is --timeout */
    HOST_CLOSE,       /* no more results come for its jobs */
    HOST_MARK_LOG,    /* notes where the kernel's log ends */
    HOST_READ_LOG,    /* gives `flag`: whether the disk has reported a 29/xx there since */
    HOST_FIND_PORT,   /* gives `port`, or why it cannot be switched */
    HOST_RESET_PORT,  /* a hard reset */
    HOST_RECORD_PORT, /* for restore. The next three follow it, the last two even if it fails. */
    HOST_DISABLE_PORT,
    HOST_ENABLE_PORT,  /* tries for `duration` */
    HOST_RELEASE_PORT, /* `flag`: the link is up, so its record can go */
    HOST_CALL_COUNT,
};

struct host_call {
    enum host_call_kind kind;
    size_t path;
    const char *argument;
    bool flag;
    int64_t duration;
};

struct host_path {
    char *node;
    char *address; /* H:C:T:L */
    char *wwid;    /* or NULL */
    char *folder;  /* in sysfs */
    char *kernel;  /* tells one running kernel from any other, or NULL */
};

struct path_state {
    struct local_tally tally;
    uint64_t instance; /* changes when Linux finds the disk anew */
    bool is_running;
    bool is_gone;
    bool is_fibre_channel;
    char *node;    /* the disk may have come back under another than it was named by */
    char *handler; /* such as "alua", or NULL */
};

struct path_survey {
    char *port; /* the name of the initiator port, or NULL if the disk has gone */
    char *caveat;
    size_t max_transfer;
    size_t shortest_withheld; /* as in struct link */
    unsigned max_commands;
    bool counts_losses;
    bool queries_tasks; /* as in struct driver */
    struct sg_route routes[FUNCTION_LIMIT];
};

struct port_facts {
    char *name;       /* such as "phy-7:0:3" */
    char *far_end;    /* the same for each path that the link carries, on any host; or NULL */
    char *other_disk; /* the address of one that it carries too, or NULL */
    bool is_sas;
    bool is_saved;     /* as in struct port */
    int64_t loss_time; /* likewise */
};

/* Start from {0}, and end with host_reply_free(). */
struct host_reply {
    char *error;
    bool flag;
    struct strings texts;
    struct disk_list disks;
    struct host_path *paths;
    size_t path_count;
    struct path_state state;
    struct path_survey survey;
    struct port_facts port;
};

enum job_kind {
    JOB_COMMAND,
    JOB_FUNCTION,
    JOB_COUNT_LOSSES,
    JOB_KIND_COUNT,
};

struct host_job {
    enum job_kind kind;
    size_t path;
    uint32_t id;            /* not 0 */
    struct command command; /* its data is borrowed */
    bool may_be_named;      /* by a later function */
    bool drops_data;        /* only the length of its Data-In matters */
    enum function function;
    uint32_t task; /* the id of the command that the function names, or 0 */
};

enum result_kind {
    RESULT_ENDED,
    RESULT_REFUSED, /* the host has not taken the job */
    RESULT_DOWN,    /* the path takes no more jobs; this one is of none */
    RESULT_KIND_COUNT,
};

/* What sg says of a command. */
struct command_result {
    uint8_t status;
    uint16_t host_status;
    uint16_t driver_status;
    struct buffer sense;
    struct buffer data;
    size_t dropped; /* the bytes that came in place of those */
};

/* Start from {0}, and end with host_result_free(). */
struct host_result {
    enum result_kind kind;
    size_t path;
    uint32_t id;
    char *reason; /* unless it has ended */
    struct command_result command;
    struct answer answer;
    struct link_losses losses;
};

/* It may change the result, but does not free it. */
typedef void result_taker(void *context, struct host_result *result);

struct host {
    const struct host_ops *ops;
    char *name;      /* [USER@]HOST, or "" for this one */
    char *failure;   /* why it cannot be reached any more, or NULL */
    unsigned stalls; /* how often its answers were held up for long enough to mislead */
};

struct host_ops {
    void (*call)(struct host *host, const struct host_call *call, struct host_reply *reply);
    /* Never blocks. False if the job has its result at once, which is then a refusal. */
    bool (*start)(struct host *host, const struct host_job *job, struct host_result *refusal);
    /* These two are for a path that is open. Results come in the order in which the host saw them.
     */
    struct pollfd (*watch)(struct host *host, size_t path);
    void (*collect)(struct host *host, size_t path, result_taker *take, void *context);
    /* Lets go of all that the host holds, and enables the links that it has disabled. */
    void (*free)(struct host *host);
};

/* Takes the error out of the reply, which may be NULL. */
char *host_ask(struct host *host, struct host_call call, struct host_reply *reply);
/* `node` is as the user would name it, and never NULL. A host that is lost shows no count, and a
 * disk that is not running. */
struct path_state host_look(struct host *host, size_t path);
/* /dev/sg3, or ssh://node2/dev/sg3. The caller frees. */
char *host_path_name(const struct host *host, const char *node);

void path_state_free(struct path_state *state);
void path_survey_free(struct path_survey *survey);
void port_facts_free(struct port_facts *port);
void host_path_free(struct host_path *path);
void host_reply_free(struct host_reply *reply);
void host_result_free(struct host_result *result);

#endif

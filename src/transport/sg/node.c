#include "transport/sg/node.h"

#include "host/access.h"
#include "host/follow.h"
#include "host/port.h"
#include "host/session.h"
#include "transport/sg/queue.h"
#include "transport/sg/worker.h"

#include <errno.h>
#include <linux/capability.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    WORKER_LIMIT = 5,
};

static const char needs_raw_io[] =
    "needs CAP_SYS_RAWIO, without which Linux passes on no reservation command; run as root";

struct sg_node {
    struct local_path *path;
    size_t number; /* the host's, for the path */
    int64_t timeout;
    bool is_gone;
    struct sg_queue queue;
    struct sg_routes routes;
    struct sg_worker workers[WORKER_LIMIT];
    size_t worker_count;
    unsigned commands; /* that the kernel has */
    int events;        /* an epoll descriptor for the queue and the workers' pipes */
};

/* Where the results of one collection go. */
struct collection {
    struct sg_node *node;
    result_taker *take;
    void *context;
};

static void watch_fd(const struct sg_node *node, int fd)
{
    epoll_ctl(node->events, EPOLL_CTL_ADD, fd,
              &(struct epoll_event){.events = EPOLLIN, .data.fd = fd});
}

/* Closing alone would leave it in the set for as long as a worker has a copy. */
static void close_watched(const struct sg_node *node, int fd)
{
    epoll_ctl(node->events, EPOLL_CTL_DEL, fd, NULL);
    close(fd);
}

/* Returns 0, or the errno. */
static int start_command(struct sg_node *node, const struct host_job *job)
{
    const struct adapter *adapter = &node->routes.adapter;
    bool learns_tag = job->may_be_named && node->routes.of[FUNCTION_ABORT_TASK].by_adapter;
    struct tag_watch watch = {0};

    if (learns_tag)
        adapter_before_submit(adapter, &watch);

    struct sg_slot *slot = sg_queue_start(&node->queue, &job->command);
    int error = errno;
    struct known_tag tag =
        learns_tag ? adapter_after_submit(adapter, &watch) : (struct known_tag){0};

    if (!slot)
        return error;
    slot->tag = tag;
    slot->id = job->id;
    slot->drops_data = job->drops_data;
    node->commands++;
    return 0;
}

/* Its tag can pass to another command as soon as it has ended, so the renewed one counts only if
 * the command is still there afterwards. */
static struct adapter_task find_task(const struct sg_node *node, uint32_t id)
{
    for (size_t i = 0; id && i < SG_SLOT_COUNT; i++) {
        const struct sg_slot *slot = &node->queue.slots[i];

        if (slot->id != id)
            continue;

        struct known_tag renewed = adapter_renew_tag(&node->routes.adapter, slot->tag);
        return (struct adapter_task){&slot->command, node->commands == 1,
                                     sg_queue_has_ended(&node->queue, slot) ? slot->tag : renewed};
    }
    return (struct adapter_task){0};
}

/* Likewise. */
static int start_worker(struct sg_node *node, const struct host_job *job)
{
    const struct sg_route *route = &node->routes.of[job->function];

    struct sg_worker *worker = &node->workers[node->worker_count];
    struct adapter_task task = find_task(node, job->task);
    struct sg_errand errand = {.job = job,
                               .path = node->path,
                               .fd = node->queue.fds[0],
                               .adapter = route->by_adapter ? &node->routes.adapter : NULL,
                               .task = task.command ? &task : NULL,
                               .timeout = node->timeout};

    if (job->kind == JOB_FUNCTION && route->refusal)
        return ENOTSUP;
    if (node->worker_count == WORKER_LIMIT)
        return EAGAIN;
    if (!sg_worker_start(worker, &errand))
        return errno;
    watch_fd(node, worker->pipe);
    node->worker_count++;
    return 0;
}

bool sg_node_start(struct sg_node *node, const struct host_job *job, struct host_result *refusal)
{
    int error = node->is_gone              ? ENODEV
                : job->kind == JOB_COMMAND ? start_command(node, job)
                                           : start_worker(node, job);

    if (!error)
        return true;
    *refusal = (struct host_result){.kind = RESULT_DOWN, .path = node->number, .id = job->id};
    if (error == ENODEV || error == ENXIO) {
        refusal->reason = xstrdup("the device has gone, or is offline");
    } else if (error == EPERM) { /* the capability of a user namespace does not count */
        refusal->reason = xstrdup(needs_raw_io);
    } else {
        refusal->kind = RESULT_REFUSED;
        refusal->reason = xstrdup(strerror(error));
    }
    return false;
}

int sg_node_events(const struct sg_node *node)
{
    return node->events;
}

static void hand_over(const struct collection *collection, struct host_result *result)
{
    result->path = collection->node->number;
    collection->take(collection->context, result);
    host_result_free(result);
}

static void finish_command(const struct collection *collection, struct sg_slot *slot,
                           const struct sg_io_hdr *header)
{
    size_t unfilled = MIN((size_t)MAX(header->resid, 0), header->dxfer_len);
    size_t length = header->dxfer_direction == SG_DXFER_FROM_DEV ? header->dxfer_len - unfilled : 0;
    struct host_result result = {.id = slot->id,
                                 .command = {.status = header->status,
                                             .host_status = header->host_status,
                                             .driver_status = header->driver_status,
                                             .dropped = slot->drops_data ? length : 0}};

    buffer_append(&result.command.sense, slot->sense, header->sb_len_wr);
    buffer_append(&result.command.data, slot->data, length - result.command.dropped);
    sg_slot_clear(slot);
    collection->node->commands--;
    hand_over(collection, &result);
}

static void collect_commands(const struct collection *collection, int fd, uint32_t events)
{
    struct sg_node *node = collection->node;
    struct host_result down = {.kind = RESULT_DOWN};
    struct sg_io_hdr header;

    for (struct sg_slot *slot; (slot = sg_queue_collect(&node->queue, fd, &header));)
        finish_command(collection, slot, &header);
    node->is_gone |= events & (EPOLLHUP | EPOLLERR);
    if (node->is_gone)
        down.reason = xstrdup("the device has gone");
    else if (errno != EAGAIN && errno != EINTR)
        down.reason = xasprintf("the host gives no result: %s", strerror(errno));
    if (down.reason)
        hand_over(collection, &down);
}

static void collect_statuses(const struct collection *collection)
{
    const struct sg_node *node = collection->node;
    struct epoll_event ready[SG_FD_COUNT + WORKER_LIMIT];
    int count = epoll_wait(node->events, ready, COUNT_OF(ready), 0);

    for (int i = 0; i < count; i++)
        for (size_t at = 0; at < SG_FD_COUNT; at++)
            if (ready[i].data.fd == node->queue.fds[at])
                collect_commands(collection, node->queue.fds[at], ready[i].events);
}

/* Statuses go first: one that is ready together with a response may have come before it. */
void sg_node_collect(struct sg_node *node, result_taker *take, void *context)
{
    const struct collection collection = {node, take, context};

    collect_statuses(&collection);
    for (size_t i = node->worker_count; i-- > 0;) {
        struct host_result result = {0};

        if (!sg_worker_collect(&node->workers[i], &result))
            continue;
        collect_statuses(&collection);
        close_watched(node, node->workers[i].pipe);
        node->workers[i] = node->workers[--node->worker_count];
        hand_over(&collection, &result);
    }
    if (node->is_gone) {
        sg_queue_close(&node->queue);
        local_let_go(node->path);
    }
}

void sg_node_free(struct sg_node *node)
{
    for (size_t i = 0; i < node->worker_count; i++) {
        sg_worker_give_up(&node->workers[i]);
        close(node->workers[i].pipe);
    }
    sg_queue_close(&node->queue);
    if (node->events >= 0)
        close(node->events);
    sg_routes_free(&node->routes);
    free(node);
}

/* Takes over `text`, which may be NULL. */
static void add_caveat(struct buffer *caveats, char *text)
{
    if (text) {
        buffer_separate(caveats, "; ");
        buffer_printf(caveats, "%s", text);
    }
    free(text);
}

/* The kernel asks for a handler's module by its name, which modprobe's blacklist does not stop. */
static char *handler_caveat(const struct local_path *path)
{
    char *handler = local_device_handler(path);
    char *caveat = handler
                       ? xasprintf("scsi_dh_%s swallows some unit attentions, which makes their "
                                   "scenarios inconclusive; boot with module_blacklist=scsi_dh_%s",
                                   handler, handler)
                       : NULL;

    free(handler);
    return caveat;
}

static char *port_caveat(const struct local_path *path)
{
    struct port port;
    char *lack = port_find(&port, path);
    char *caveat =
        lack ? NULL
             : xasprintf("link events switch %s through sysfs, which has not been run on hardware",
                         port.is_sas ? "a phy" : "an NPIV port");

    free(lack);
    port_free(&port);
    return caveat;
}

static void take_survey(struct sg_node *node, bool use_adapter, struct path_survey *survey)
{
    const struct local_path *path = node->path;
    char *driver = local_driver(path);
    struct buffer caveats = {0};

    survey->port = xasprintf("%s at %s, on %s", path->node, path->address, driver);
    survey->counts_losses =
        local_is_sas_or_fcp(path) && (use_adapter || driver_find(driver)->counts_safely);
    survey->queries_tasks = driver_find(driver)->queries_tasks;
    survey->shortest_withheld = session_shortest_withheld(path);
    free(driver);
    sg_routes_find(&node->routes, "", path,
                   (struct sg_permissions){use_adapter, access_has_capability(CAP_SYS_ADMIN)});
    for (enum function function = 0; function < FUNCTION_LIMIT; function++) {
        struct sg_route *route = &survey->routes[function];

        *route = node->routes.of[function];
        route->refusal = route->refusal ? xstrdup(route->refusal) : NULL;
    }
    add_caveat(&caveats, sg_routes_caveat(&node->routes));
    add_caveat(&caveats, use_adapter ? port_caveat(path) : NULL);
    add_caveat(&caveats, handler_caveat(path));
    survey->caveat = caveats.length ? buffer_take(&caveats) : NULL;
}

/* The lock that a run holds on the node keeps its number from passing to another disk. */
static char *open_queue(struct sg_node *node, struct path_survey *survey)
{
    int error = sg_queue_open(&node->queue, node->path, node->timeout);

    if (!error && node->events < 0)
        error = EMFILE;
    if (error)
        return xasprintf("cannot open it: %s", strerror(error));
    for (size_t i = 0; i < SG_FD_COUNT; i++)
        watch_fd(node, node->queue.fds[i]);
    survey->max_transfer = sg_queue_max_transfer(&node->queue);
    survey->max_commands = sg_queue_depth(&node->queue, node->path);
    return access_has_capability(CAP_SYS_RAWIO) ? NULL : xstrdup(needs_raw_io);
}

char *sg_node_open(struct sg_node **node, struct local_path *path, const struct host_call *call,
                   struct path_survey *survey)
{
    char *error = follow_path(path, "");

    if (error)
        return error;

    struct sg_node *made = xcalloc(1, sizeof *made);
    made->path = path;
    made->number = call->path;
    made->timeout = call->duration;
    made->events = epoll_create1(EPOLL_CLOEXEC);
    take_survey(made, call->flag, survey);
    error = open_queue(made, survey);
    if (error)
        sg_node_free(made);
    else
        *node = made;
    return error;
}

#include "transport/sg/sg.h"

#include "host/access.h"
#include "host/follow.h"
#include "host/port.h"
#include "trace/scope.h"
#include "transport/sg/audit.h"
#include "transport/sg/queue.h"
#include "transport/sg/result.h"
#include "transport/sg/route.h"
#include "transport/sg/worker.h"
#include "util/clock.h"

#include <errno.h>
#include <linux/capability.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
    WORKER_LIMIT = 4,
    PING_LENGTH = 36,
};

static const char needs_raw_io[] =
    "needs CAP_SYS_RAWIO, without which Linux passes on no reservation command; run as root";

struct sg {
    struct link link; /* first, so that a link is its sg */
    struct local_path *path;
    bool is_gone;
    int64_t timeout;
    struct sg_queue queue;
    uint32_t last_tag;
    struct sg_routes routes;
    struct sg_worker workers[WORKER_LIMIT];
    size_t worker_count;
    int events; /* an epoll descriptor for the queue and the workers' pipes */
    struct sg_audit audit;
    struct buffer caveat;
};

static void go_down(struct sg *sg, char *failure)
{
    free(sg->link.failure);
    sg->link.failure = failure;
    sg->link.state = LINK_DOWN;
}

static struct refusal sg_refuses(const struct link *link, enum function function)
{
    const struct sg_route *route = &((const struct sg *)link)->routes.of[function];

    return (struct refusal){route->refusal,
                            route->needs_adapter ? REFUSED_WITHOUT_ADAPTER : REFUSED_BY_PATH};
}

static void count_request(struct sg *sg)
{
    if (!sg->link.outstanding++)
        sg->link.busy_since = clock_now();
}

/* Returns NULL, with errno set, if the host will not take the command. */
static struct sg_slot *start_command(struct sg *sg, struct command *command)
{
    struct sg_slot *slot = sg_queue_start(&sg->queue, command);
    int error = errno;

    if (slot) {
        sg->audit.sent++;
        count_request(sg);
    } else if (error == ENODEV || error == ENXIO) {
        go_down(sg, xstrdup("the device has gone, or is offline"));
    } else if (error == EPERM) { /* the capability of a user namespace does not count */
        go_down(sg, xstrdup(needs_raw_io));
    }
    errno = error;
    return slot;
}

static void watch_fd(const struct sg *sg, int fd)
{
    epoll_ctl(sg->events, EPOLL_CTL_ADD, fd,
              &(struct epoll_event){.events = EPOLLIN, .data.fd = fd});
}

/* Closing alone would leave it in the set for as long as a worker has a copy. */
static void close_watched(const struct sg *sg, int fd)
{
    epoll_ctl(sg->events, EPOLL_CTL_DEL, fd, NULL);
    close(fd);
}

static void note_function(struct sg *sg, struct request *request, const struct sg_route *route)
{
    for (struct sg_slot *slot = sg->queue.slots; slot < sg->queue.slots + SG_SLOT_COUNT; slot++)
        slot->aborted |= slot->request && scope_covers(request, slot->request);
    sg->audit.sent_function = true;
    if (!route->by_adapter)
        sg_audit_note_reset(&sg->audit, request->function, route->trust);
    sg->link.needs_witness = sg->audit.unwitnessed;
    request_note(request, EVENT_SENT,
                 xstrdup(route->by_adapter ? ", through the adapter's pass-through"
                                           : ", by the host, which tells only whether it worked"));
}

static bool start_function(struct sg *sg, struct request *request)
{
    const struct sg_route *route = &sg->routes.of[request->function];
    struct sg_worker *worker = &sg->workers[sg->worker_count];
    struct adapter_task task = {sg_result_has_task(request) ? &request->referenced->command : NULL,
                                sg->link.outstanding == 1};
    struct sg_errand errand = {sg->path, sg->queue.fds[0],
                               route->by_adapter ? &sg->routes.adapter : NULL,
                               task.command ? &task : NULL, sg->timeout};

    errno = route->refusal ? ENOTSUP : EAGAIN;
    if (route->refusal || sg->worker_count == WORKER_LIMIT ||
        !sg_worker_start(worker, request, &errand))
        return false;
    watch_fd(sg, worker->pipe);
    sg->worker_count++;
    count_request(sg);
    note_function(sg, request, route);
    return true;
}

static void sg_submit(struct link *link, struct request *request)
{
    struct sg *sg = (struct sg *)link;
    struct sg_slot *slot = NULL;

    if (request->lun != OWN_LUN) {
        request_note(request, EVENT_DROPPED, xstrdup("an sg node reaches only its own unit"));
        return;
    }
    if (request->function ? !start_function(sg, request)
                          : !(slot = start_command(sg, &request->command))) {
        request_note(request, EVENT_DROPPED,
                     xasprintf("the host does not take it: %s", strerror(errno)));
    } else if (slot) {
        slot->request = request;
        request->tag = ++sg->last_tag;
        request_note(request, EVENT_SENT, NULL);
    }
}

/* The host sends a write's data by itself, so nothing is ever parked. */
static void sg_release(struct link *link, struct request *request)
{
    (void)link;
    (void)request;
}

/* INQUIRY is the one command that leaves unit attentions alone. */
static void sg_ping(struct link *link)
{
    struct command inquiry = command_inquiry(PING_LENGTH);
    struct sg_slot *slot = start_command((struct sg *)link, &inquiry);

    if (slot) {
        slot->is_ping = true;
        link->pings++;
    }
}

static void sg_log_out(struct link *link)
{
    go_down((struct sg *)link, xstrdup("closed"));
}

static struct pollfd sg_watch(const struct link *link)
{
    return (struct pollfd){.fd = ((const struct sg *)link)->events, .events = POLLIN};
}

/* Returns whether the disk has ended a command of the tester's with TASK ABORTED. */
static bool finish_command(struct sg *sg, struct sg_slot *slot, const struct sg_io_hdr *header)
{
    struct request *request = slot->request;
    bool host_aborted = slot->aborted && sg_result_is_abort(header);

    if (!host_aborted)
        sg_audit_note_host_error(&sg->audit, sg_result_host_error(header));
    if (request) {
        request->host_aborted = host_aborted;
        sg_result_record(request, header);
        sg_audit_note_attention(&sg->audit, request);
    }
    sg->link.pings -= slot->is_ping;
    sg->link.outstanding--;
    sg_slot_clear(slot);
    return request && request_ended_with(request, STATUS_TASK_ABORTED);
}

/* An iSCSI target may keep the issuer waiting until TASK ABORTED is acknowledged (RFC 7143 11.6.1),
 * and the kernel does that only with its next PDU. */
static void collect_commands(struct sg *sg, int fd, uint32_t events)
{
    struct sg_io_hdr header;
    bool any_aborted = false;

    for (struct sg_slot *slot; (slot = sg_queue_collect(&sg->queue, fd, &header));)
        any_aborted |= finish_command(sg, slot, &header);
    sg->is_gone |= events & (EPOLLHUP | EPOLLERR);
    if (sg->is_gone)
        go_down(sg, xstrdup("the device has gone"));
    else if (errno != EAGAIN && errno != EINTR)
        go_down(sg, xasprintf("the host gives no result: %s", strerror(errno)));
    else if (any_aborted && sg->audit.tally.login >= 0)
        sg_ping(&sg->link);
}

static void collect_statuses(struct sg *sg)
{
    struct epoll_event ready[SG_FD_COUNT + WORKER_LIMIT];
    int count = epoll_wait(sg->events, ready, COUNT_OF(ready), 0);

    for (int i = 0; i < count; i++)
        for (size_t at = 0; at < SG_FD_COUNT; at++)
            if (ready[i].data.fd == sg->queue.fds[at])
                collect_commands(sg, sg->queue.fds[at], ready[i].events);
}

/* Statuses go first: one that is ready together with a response may have come before it. */
static void sg_service(struct link *link, short events)
{
    struct sg *sg = (struct sg *)link;
    struct answer answer;

    (void)events;
    collect_statuses(sg);
    for (size_t i = sg->worker_count; i-- > 0;) {
        if (!sg_worker_collect(&sg->workers[i], &answer))
            continue;
        collect_statuses(sg);
        if (sg->workers[i].request) {
            sg_result_record_answer(sg->workers[i].request, &answer);
            sg_audit_note_answer(&sg->audit, &answer);
        }
        close_watched(sg, sg->workers[i].pipe);
        sg->workers[i] = sg->workers[--sg->worker_count];
        link->outstanding--;
    }
    link->needs_witness = sg->audit.unwitnessed;
    if (sg->is_gone) {
        sg_queue_close(&sg->queue);
        local_let_go(sg->path);
    }
}

static void forget_request(struct request **request, const struct trace *trace)
{
    if (*request && (!trace || (*request)->trace == trace))
        *request = NULL;
}

/* With NULL, of every trace. */
static void sg_forget(struct link *link, const struct trace *trace)
{
    struct sg *sg = (struct sg *)link;

    for (size_t i = 0; i < SG_SLOT_COUNT; i++)
        forget_request(&sg->queue.slots[i].request, trace);
    for (size_t i = 0; i < sg->worker_count; i++)
        forget_request(&sg->workers[i].request, trace);
}

static bool sg_disown(struct link *link)
{
    sg_forget(link, NULL);
    return link->outstanding > ((struct sg *)link)->worker_count;
}

static void sg_audit(struct link *link, struct doubt *doubt)
{
    struct sg *sg = (struct sg *)link;

    if (sg->worker_count)
        sg_audit_note_host_error(&sg->audit, xstrdup("the host is still at work on a function"));
    if (link->pings)
        sg_audit_note_host_error(&sg->audit, xstrdup("not even INQUIRY is answered"));
    sg_audit_close(&sg->audit, doubt);
    link->needs_witness = false;
}

static void sg_free(struct link *link)
{
    struct sg *sg = (struct sg *)link;

    for (size_t i = 0; i < sg->worker_count; i++) {
        sg_worker_give_up(&sg->workers[i]);
        close(sg->workers[i].pipe);
    }
    sg_queue_close(&sg->queue);
    if (sg->events >= 0)
        close(sg->events);
    sg_audit_free(&sg->audit);
    sg_routes_free(&sg->routes);
    buffer_free(&sg->caveat);
    free(link->failure);
    free(link->port);
    free(sg);
}

static const struct link_ops sg_ops = {
    .refuses = sg_refuses,
    .submit = sg_submit,
    .release = sg_release,
    .ping = sg_ping,
    .log_out = sg_log_out,
    .watch = sg_watch,
    .service = sg_service,
    .forget = sg_forget,
    .disown = sg_disown,
    .audit = sg_audit,
    .free = sg_free,
};

/* Takes over `text`, which may be NULL. */
static void add_caveat(struct sg *sg, char *text)
{
    if (text) {
        buffer_separate(&sg->caveat, "; ");
        buffer_printf(&sg->caveat, "%s", text);
        sg->link.caveat = buffer_text(&sg->caveat);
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

/* The lock that a run holds on the node keeps its number from passing to another disk. */
static void open_node(struct sg *sg)
{
    int error = sg_queue_open(&sg->queue, sg->path, sg->timeout);

    if (!error && sg->events < 0)
        error = EMFILE;
    for (size_t i = 0; !error && i < SG_FD_COUNT; i++)
        watch_fd(sg, sg->queue.fds[i]);
    if (error)
        go_down(sg, xasprintf("cannot open it: %s", strerror(error)));
    else if (!access_has_capability(CAP_SYS_RAWIO))
        go_down(sg, xstrdup(needs_raw_io));
    sg->link.max_transfer = sg_queue_max_transfer(&sg->queue);
    sg->link.max_commands = sg_queue_depth(&sg->queue, sg->path);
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

static void survey(struct sg *sg, bool use_adapter)
{
    const struct local_path *path = sg->path;
    char *driver = local_driver(path);

    sg->link.port = xasprintf("%s at %s, on %s", path->node, path->address, driver);
    free(driver);
    sg_routes_find(&sg->routes, "", path,
                   (struct sg_permissions){use_adapter, access_has_capability(CAP_SYS_ADMIN)});
    sg->link.can_reclaim = sg_routes_can_reclaim(&sg->routes);
    add_caveat(sg, sg_routes_caveat(&sg->routes));
    add_caveat(sg, use_adapter ? port_caveat(path) : NULL);
    add_caveat(sg, handler_caveat(path));
    sg_audit_start(&sg->audit, path);
}

struct link *sg_open(struct local_path *path, int64_t timeout, bool use_adapter)
{
    struct sg *sg = xcalloc(1, sizeof *sg);
    char *error = follow_path(path, "");

    sg->link = (struct link){.ops = &sg_ops, .state = LINK_UP};
    sg->path = path;
    sg->timeout = timeout;
    sg->events = epoll_create1(EPOLL_CLOEXEC);
    if (error) {
        go_down(sg, error);
    } else {
        survey(sg, use_adapter);
        open_node(sg);
    }
    return &sg->link;
}

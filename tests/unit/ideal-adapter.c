/* A stand-in for a host with an ideal SAS adapter, in front of the simulator. It takes the place of
 * ssh, and serves what "tmfcheck serve" would:
 *
 *   tmfcheck run --rsh "ideal-adapter [OPTION...] URL..." ssh://sas/dev/sg0 ssh://sas/dev/sg1
 *
 * /dev/sgN goes by the Nth URL, or the last, and has an initiator port of its own. Like mpt3sas
 * with a firmware that does all that it could, the adapter sends each function of SAS and reports
 * the disk's response. But it picks the tags and the attributes, ends the commands that their own
 * initiator has aborted, drops a status that comes for one later, and retries after BUSY. Its
 * target reset is one whose kind cannot be told, and it has no session to lose.
 *
 *   broadcast   after a function or a PREEMPT AND ABORT, it ends the other paths' commands that the
 *               disk no longer has, as mpt3sas does for a disk with BAE set
 *   plain=N     /dev/sgN has a driver with no pass-through
 */
#include "transport/device.h"
#include "transport/ssh/server.h"
#include "util/clock.h"

#include <scsi/sg_unaligned.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#define NODE_START "/dev/sg"
#define LOGIN_LIMIT (10 * SECOND)

enum {
    QUEUE_DEPTH = 64,
    MOST_RETRIES = 256,
    MAX_TRANSFER = 1024 * 1024,
    SENSE_KEY_BITS = 0x0f,
    DID_RESET = 0x08,
    DID_NO_CONNECT = 0x01,
    SHELL_ARGUMENTS = 3, /* HOST tmfcheck serve */
};

/* A job, or with no id a query of the adapter's own, in a trace of its own. */
struct task {
    uint32_t id;
    bool drops_data;
    bool is_ended; /* by the adapter */
    struct trace trace;
    struct request *request;
    uint32_t named; /* the id of the command that it asks about */
    struct task *next;
};

struct node {
    struct device device;
    int number;
    struct link *link;
    struct trace trace;
    struct task *tasks;
    int64_t commands;
    bool must_query;
    int events; /* the link's descriptor, and `wake` */
    int wake;
};

static struct {
    struct host host;
    char **urls;
    int url_count;
    int plain;
    bool broadcasts;
    struct node nodes[NEXUS_A2];
    size_t count;
} adapter = {.plain = -1};

static void log_in(struct node *node)
{
    char *name = xasprintf("iqn.2026-12.dev.tmfcheck:adapter-%d", node->number);
    int64_t deadline = clock_now() + LOGIN_LIMIT;

    if (node->link)
        node->link->ops->free(node->link);
    node->link = device_open_link(
        &node->device, &(struct link_request){.initiator = name, .timeout = LOGIN_LIMIT});
    node->link->trace = &node->trace;
    while (node->link->state == LINK_OPENING && clock_now() < deadline) {
        struct pollfd fd = node->link->ops->watch(node->link);

        if (clock_poll(&fd, 1, deadline) > 0)
            node->link->ops->service(node->link, fd.revents);
    }
    free(name);
}

static char *add_node(const char *argument, struct host_reply *reply, bool keeps)
{
    if (strncmp(argument, NODE_START, strlen(NODE_START)) != 0 || adapter.count == NEXUS_A2)
        return xstrdup("no such file");

    int number = (int)strtol(argument + strlen(NODE_START), NULL, 10);
    struct node *node = &adapter.nodes[adapter.count];

    reply->paths = xcalloc(reply->path_count = 1, sizeof *reply->paths);
    reply->paths[0] = (struct host_path){xstrdup(argument), xasprintf("%d:0:0:0", number),
                                         xstrdup(adapter.urls[0]), xstrdup(argument), NULL};
    if (!keeps)
        return NULL;
    adapter.count++;
    *node = (struct node){
        .number = number, .events = epoll_create1(0), .wake = eventfd(0, EFD_NONBLOCK)};
    epoll_ctl(node->events, EPOLL_CTL_ADD, node->wake, &(struct epoll_event){.events = EPOLLIN});
    return device_add_path(&node->device, adapter.urls[MIN(number, adapter.url_count - 1)]);
}

static struct sg_route find_route(const struct node *node, enum function function, bool use_adapter)
{
    bool is_foreign = function == FUNCTION_COLD_RESET || function_is_protocol_probe(function);

    if (is_foreign || !function)
        return (struct sg_route){.refusal = xstrdup("SAS has no such function"),
                                 .is_foreign = true};
    if (node->number == adapter.plain)
        return (struct sg_route){.refusal = xstrdup("Linux gives no way to send it")};
    if (!use_adapter)
        return (struct sg_route){.refusal = xstrdup("it needs --adapter"), .needs_adapter = true};
    return (struct sg_route){.by_adapter = function != FUNCTION_WARM_RESET, .trust = RESET_VAGUE};
}

static char *open_node(struct node *node, bool use_adapter, struct path_survey *survey)
{
    if (!node->link || node->link->state != LINK_UP)
        log_in(node);
    for (struct task *task = node->tasks; task; task = task->next)
        task->id = 0;
    *survey =
        (struct path_survey){.port = xasprintf(NODE_START "%d, on an ideal adapter", node->number),
                             .max_transfer = MAX_TRANSFER,
                             .max_commands = QUEUE_DEPTH,
                             .queries_tasks = adapter.broadcasts};
    for (enum function function = 0; function < FUNCTION_LIMIT; function++)
        survey->routes[function] = find_route(node, function, use_adapter);
    return node->link->state == LINK_UP ? NULL : xstrdup("the disk is not there");
}

static void take_call(struct host *host, const struct host_call *call, struct host_reply *reply)
{
    struct node *node = &adapter.nodes[call->path];

    (void)host;
    if (call->kind == HOST_ADD || call->kind == HOST_FIND)
        reply->error = add_node(call->argument, reply, call->kind == HOST_ADD);
    else if (call->kind == HOST_OPEN)
        reply->error = open_node(node, call->flag, &reply->survey);
    else if (call->kind == HOST_LOOK)
        reply->state = (struct path_state){.tally = {.commands = node->commands, .login = -1},
                                           .is_running = true,
                                           .node = xasprintf(NODE_START "%d", node->number)};
    else if (call->kind == HOST_FIND_PORT)
        reply->error = xstrdup("its link is neither a SAS phy nor an NPIV port");
    reply->port.is_sas = true;
}

static struct task *find_task(const struct node *node, uint32_t id)
{
    for (struct task *task = node->tasks; id && task; task = task->next)
        if (task->id == id && !task->is_ended)
            return task;
    return NULL;
}

static void submit(struct node *node, struct task *task)
{
    node->commands += !task->request->function;
    if (node->link->state == LINK_UP)
        node->link->ops->submit(node->link, task->request);
    eventfd_write(node->wake, 1);
}

static struct task *add_task(struct node *node, uint32_t id)
{
    struct task **end = &node->tasks;

    while (*end)
        end = &(*end)->next;
    *end = xcalloc(1, sizeof **end);
    (*end)->id = id;
    return *end;
}

static void start_function(struct node *node, uint32_t id, enum function function, uint32_t named)
{
    struct task *task = add_task(node, id);
    const struct task *command = find_task(node, named);

    task->named = named;
    task->request = trace_add_function(&task->trace, NEXUS_A, function);
    task->request->referenced = command ? command->request : NULL;
    task->is_ended =
        function_names_task(function) && (!command || request_is_over(command->request));
    if (task->is_ended)
        eventfd_write(node->wake, 1);
    else
        submit(node, task);
}

static bool start(struct host *host, const struct host_job *job, struct host_result *refusal)
{
    struct node *node = &adapter.nodes[job->path];

    (void)host;
    (void)refusal;
    if (job->kind == JOB_FUNCTION) {
        start_function(node, job->id, job->function, job->task);
        return true;
    }

    struct task *task = add_task(node, job->id);

    task->drops_data = job->drops_data;
    task->request = trace_add_command(&task->trace, NEXUS_A, command_copy(&job->command));
    submit(node, task);
    return true;
}

static struct pollfd watch(struct host *host, size_t path)
{
    struct node *node = &adapter.nodes[path];
    struct pollfd own = node->link->ops->watch(node->link);
    struct epoll_event event = {.events = (uint32_t)own.events};

    (void)host;
    if (epoll_ctl(node->events, EPOLL_CTL_MOD, own.fd, &event) < 0)
        epoll_ctl(node->events, EPOLL_CTL_ADD, own.fd, &event);
    return (struct pollfd){.fd = node->events, .events = POLLIN};
}

static bool is_answered_before(const struct request *command, const struct request *function)
{
    return command->answers && trace_time(command->trace, command->at[EVENT_ANSWER]) <=
                                   trace_time(function->trace, function->at[EVENT_ANSWER]);
}

/* It takes the disk's word for an abort, and frees the commands' tags. */
static void end_aborted(struct node *node, const struct task *function)
{
    const struct request *request = function->request;
    bool found_none = !function->id && request->function == FUNCTION_QUERY_TASK;

    if (!request->answers || !response_is_complete(request->code) ||
        request->function == FUNCTION_CLEAR_ACA ||
        (function_is_query(request->function) && !found_none))
        return;
    for (struct task *task = node->tasks; task != function; task = task->next)
        task->is_ended |= !task->request->function &&
                          (!function->named || task->id == function->named) &&
                          !is_answered_before(task->request, request);
}

static void broadcast(const struct node *source, const struct request *request)
{
    struct pr_out fields;
    bool aborts = request->function ? !function_is_query(request->function)
                                    : command_read_pr_out(&request->command, &fields) &&
                                          fields.action == PR_PREEMPT_AND_ABORT;

    for (struct node *node = adapter.nodes; node < adapter.nodes + adapter.count; node++) {
        if (adapter.broadcasts && aborts && node != source) {
            node->must_query = true;
            eventfd_write(node->wake, 1);
        }
    }
}

static void query_tasks(struct node *node)
{
    for (const struct task *task = node->tasks; node->must_query && task; task = task->next)
        if (task->id && !task->request->function && !task->is_ended &&
            !request_is_over(task->request))
            start_function(node, 0, FUNCTION_QUERY_TASK, task->id);
    node->must_query = false;
}

static struct host_result make_result(const struct node *node, const struct task *task)
{
    const struct request *request = task->request;
    struct host_result result = {.path = (size_t)(node - adapter.nodes), .id = task->id};
    bool is_answered = request->answers && !task->is_ended;

    if (request->function && is_answered) {
        result.answer.from_disk = true;
        result.answer.response = response_is_complete(request->code)  ? RESPONSE_COMPLETE
                                 : request->code == RESPONSE_REJECTED ? RESPONSE_NOT_SUPPORTED
                                                                      : request->code;
        if (request->function == FUNCTION_QUERY_EVENT && request->in.length >= 3)
            result.answer.sense =
                (struct sense){.valid = true,
                               .key = request->in.bytes[0] & SENSE_KEY_BITS,
                               .code = sg_get_unaligned_be16(request->in.bytes + 1)};
        result.answer.needs_task = request->code == RESPONSE_NO_SUCH_TASK;

    } else if (request->function) {
        result.answer.missed_task = task->is_ended;
        answer_deny(&result.answer,
                    "nothing was sent: the adapter has no such command, or no link");
    } else if (is_answered) {
        result.command.status = (uint8_t)request->code;
        result.command.dropped = task->drops_data ? request->in.length : 0;
        buffer_append(&result.command.sense, request->sense_data.bytes, request->sense_data.length);
        buffer_append(&result.command.data, request->in.bytes,
                      request->in.length - result.command.dropped);
    } else {
        result.command.host_status = task->is_ended ? DID_RESET : DID_NO_CONNECT;
    }
    return result;
}

static bool is_named(const struct node *node, const struct task *command)
{
    for (const struct task *task = node->tasks; task; task = task->next)
        if (task->request->referenced == command->request)
            return true;
    return false;
}

static void free_task(struct node *node, struct task *task)
{
    node->link->ops->forget(node->link, &task->trace);
    trace_clear(&task->trace);
    free(task);
}

/* Statuses go before responses. A command stays for as long as a function points to it. */
static void hand_over(struct node *node, bool functions, result_taker *take, void *context)
{
    for (struct task **place = &node->tasks; *place;) {
        struct task *task = *place;
        bool is_due =
            !!task->request->function == functions &&
            (task->is_ended || request_is_over(task->request) || node->link->state != LINK_UP);

        if (is_due && task->id && !task->is_ended && !functions &&
            task->trace.request_count < MOST_RETRIES &&
            (request_ended_with(task->request, STATUS_BUSY) ||
             request_ended_with(task->request, STATUS_TASK_SET_FULL))) {
            task->request = trace_add_again(task->request);
            submit(node, task);
            is_due = false;
        }
        if (is_due && task->id) {
            struct host_result result = make_result(node, task);

            broadcast(node, task->request);
            take(context, &result);
            host_result_free(&result);
            task->id = 0;
            task->is_ended = true;
        }
        if (is_due && !is_named(node, task)) {
            *place = task->next;
            free_task(node, task);
        } else {
            place = &task->next;
        }
    }
}

static void collect(struct host *host, size_t path, result_taker *take, void *context)
{
    struct node *node = &adapter.nodes[path];
    struct pollfd fd = node->link->ops->watch(node->link);
    eventfd_t count = 0;
    bool must_acknowledge = false;

    (void)host;
    eventfd_read(node->wake, &count);
    if (node->link->state == LINK_UP && poll(&fd, 1, 0) > 0)
        node->link->ops->service(node->link, fd.revents);
    for (const struct task *task = node->tasks; task; task = task->next) {
        must_acknowledge |= request_ended_with(task->request, STATUS_TASK_ABORTED);
        if (task->request->function)
            end_aborted(node, task);
    }
    hand_over(node, false, take, context);
    hand_over(node, true, take, context);
    if (node->link->state != LINK_UP)
        log_in(node);
    else if (must_acknowledge)
        node->link->ops->ping(node->link);
    query_tasks(node);
    trace_clear(&node->trace);
}

static void let_go(struct host *host)
{
    (void)host;
    for (struct node *node = adapter.nodes; node < adapter.nodes + adapter.count; node++) {
        for (struct task *task; (task = node->tasks);) {
            node->tasks = task->next;
            free_task(node, task);
        }
        if (node->link)
            node->link->ops->free(node->link);
        trace_clear(&node->trace);
        device_free(&node->device);
    }
}

int main(int argc, char **argv)
{
    static const struct host_ops ops = {take_call, start, watch, collect, let_go};
    static const volatile sig_atomic_t interrupted;
    int first = 1;

    for (; first < argc && !strchr(argv[first], ':'); first++) {
        adapter.broadcasts |= strcmp(argv[first], "broadcast") == 0;
        if (strncmp(argv[first], "plain=", strlen("plain=")) == 0)
            adapter.plain = (int)strtol(argv[first] + strlen("plain="), NULL, 10);
    }
    adapter.host.ops = &ops;
    adapter.urls = argv + first;
    adapter.url_count = argc - first - SHELL_ARGUMENTS;
    signal(SIGPIPE, SIG_IGN);

    char *error = adapter.url_count > 0
                      ? ssh_serve(&adapter.host, &interrupted)
                      : xstrdup("usage: ideal-adapter [OPTION...] URL... HOST tmfcheck serve");
    int status = error ? EXIT_FAILURE : EXIT_SUCCESS;

    if (error)
        fprintf(stderr, "%s\n", error);
    let_go(&adapter.host);
    free(error);
    return status;
}

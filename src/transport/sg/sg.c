#include "transport/sg/sg.h"

#include "trace/scope.h"
#include "transport/sg/audit.h"
#include "transport/sg/disk.h"
#include "transport/sg/queue.h"
#include "transport/sg/result.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    PING_LENGTH = 36,
};

/* A job that the host has not ended yet. */
struct sent {
    uint32_t id;
    enum job_kind kind;
    int64_t time;
    bool is_ping;
    bool aborted;            /* a function on this path has covered it, so the host may end it */
    struct request *request; /* NULL if it has none, and once nobody waits for it */
};

struct sg {
    struct link link; /* first, so that a link is its sg */
    struct host *host;
    size_t path; /* the host's number for it */
    bool is_open;
    int64_t kernel_timeout;
    struct path_survey survey;
    struct sent *sent;
    size_t sent_count;
    uint32_t last_id;
    bool owes_acknowledgement; /* of a TASK ABORTED */
    unsigned host_stalls;      /* at the last audit */
    struct sg_audit audit;
};

static void go_down(struct sg *sg, char *failure)
{
    free(sg->link.failure);
    sg->link.failure = failure;
    sg->link.state = LINK_DOWN;
}

static struct refusal sg_refuses(const struct link *link, enum function function)
{
    const struct sg_route *route = &((const struct sg *)link)->survey.routes[function];

    if (route->needs_adapter)
        return (struct refusal){route->refusal, REFUSED_WITHOUT_ADAPTER};
    return (struct refusal){route->refusal,
                            route->is_foreign ? REFUSED_AS_FOREIGN : REFUSED_BY_PATH};
}

static size_t count_sent(const struct sg *sg, enum job_kind kind)
{
    size_t count = 0;

    for (size_t i = 0; i < sg->sent_count; i++)
        count += sg->sent[i].kind == kind;
    return count;
}

static void take_refusal(struct sg *sg, struct request *request, const struct host_result *refusal)
{
    if (request)
        request_note(request, EVENT_DROPPED,
                     xasprintf("the host does not take it: %s", refusal->reason));
    if (refusal->kind == RESULT_DOWN)
        go_down(sg, xstrdup(refusal->reason));
}

/* A job with no request counts as a ping. Returns whether the host has taken it so far. */
static bool start(struct sg *sg, struct host_job job, struct request *request)
{
    struct host_result refusal = {0};

    job.path = sg->path;
    job.id = ++sg->last_id;
    if (!sg->host->ops->start(sg->host, &job, &refusal)) {
        take_refusal(sg, request, &refusal);
        host_result_free(&refusal);
        return false;
    }
    sg->sent = array_grow(sg->sent, sg->sent_count, sizeof *sg->sent);
    sg->sent[sg->sent_count++] = (struct sent){.id = job.id,
                                               .kind = job.kind,
                                               .time = clock_now(),
                                               .is_ping = !request,
                                               .request = request};
    sg->audit.sent += job.kind == JOB_COMMAND;
    sg->link.pings += !request;
    if (!sg->link.outstanding++)
        sg->link.busy_since = clock_now();
    return true;
}

static void submit_function(struct sg *sg, struct request *request)
{
    const struct sg_route *route = &sg->survey.routes[request->function];
    struct host_job job = {.kind = JOB_FUNCTION,
                           .function = request->function,
                           .task = sg_result_has_task(request) ? request->referenced->tag : 0};

    if (!start(sg, job, request))
        return;
    for (struct sent *sent = sg->sent; sent < sg->sent + sg->sent_count; sent++)
        sent->aborted |=
            sent->kind == JOB_COMMAND && sent->request && scope_covers(request, sent->request);
    sg->audit.sent_function = true;
    if (!route->by_adapter)
        sg_audit_note_reset(&sg->audit, request->function, route->trust);
    sg->link.needs_witness = sg->audit.unwitnessed;
    request_note(request, EVENT_SENT,
                 xstrdup(route->by_adapter ? ", through the adapter's pass-through"
                                           : ", by the host, which tells only whether it worked"));
}

static void sg_submit(struct link *link, struct request *request)
{
    struct sg *sg = (struct sg *)link;
    struct host_job job = {.command = request->command,
                           .may_be_named = request->label != NULL,
                           .drops_data = request->backlog};

    if (request->lun != OWN_LUN) {
        request_note(request, EVENT_DROPPED, xstrdup("an sg node reaches only its own unit"));
    } else if (request->function) {
        submit_function(sg, request);
    } else if (start(sg, job, request)) {
        request->tag = sg->last_id;
        request_note(request, EVENT_SENT, NULL);
    }
}

/* The host sends a write's data by itself, so nothing is ever parked. */
static void sg_release(struct link *link, struct request *request)
{
    (void)link;
    (void)request;
}

/* INQUIRY is the one command that leaves unit attentions alone. With NACA, it gets ACA ACTIVE under
 * the ACA of another nexus, in place of a BUSY that the kernel would retry. */
static void sg_ping(struct link *link)
{
    struct host_job job = {.command = command_inquiry(PING_LENGTH)};

    if (link->trace && trace_has_fault(link->trace))
        command_set_naca(&job.command);
    start((struct sg *)link, job, NULL);
}

static void sg_log_out(struct link *link)
{
    go_down((struct sg *)link, xstrdup("closed"));
}

static struct pollfd sg_watch(const struct link *link)
{
    const struct sg *sg = (const struct sg *)link;

    return sg->host->ops->watch(sg->host, sg->path);
}

/* Before Linux 6.1, no counter shows that the kernel has given a command up. */
static void check_age(struct sg *sg, const struct sent *sent)
{
    if (sg->audit.tally.timeouts < 0 && sent->kind == JOB_COMMAND &&
        clock_now() - sent->time >= sg->kernel_timeout)
        sg_audit_note_host_error(&sg->audit, xstrdup("a command outlasted the kernel's timeout"));
}

/* A disk with BAE set sends BROADCAST (ASYNCHRONOUS EVENT) whenever it raises a unit attention. The
 * driver then ends the commands that another nexus has aborted, as if it had been asked to. */
static bool is_ended_by_driver(const struct sg *sg, const struct sent *sent,
                               const struct command_result *result)
{
    return sg->survey.queries_tasks && sent->request && sg_result_is_termination(result) &&
           scope_possible_cause(sent->request, true);
}

static void finish_command(struct sg *sg, const struct sent *sent,
                           const struct command_result *result)
{
    struct request *request = sent->request;
    bool is_queried = !sent->aborted && is_ended_by_driver(sg, sent, result);
    bool host_aborted = is_queried || (sent->aborted && sg_result_is_abort(result));

    if (!host_aborted)
        sg_audit_note_host_error(&sg->audit, sg_result_host_error(result));
    if (!request)
        return;
    request->host_aborted = host_aborted;
    request->host_queried = is_queried;
    sg_result_record(request, result);
    sg_audit_note_attention(&sg->audit, request);
    sg->owes_acknowledgement |= request_ended_with(request, STATUS_TASK_ABORTED);
}

static void finish(struct sg *sg, const struct sent *sent, struct host_result *result)
{
    sg->link.pings -= sent->is_ping;
    sg->link.outstanding--;
    check_age(sg, sent);
    if (result->kind != RESULT_ENDED) {
        sg->audit.sent -= sent->kind == JOB_COMMAND;
        /* It has been recorded as sent, and so could pass for aborted. */
        sg_audit_note_host_error(&sg->audit,
                                 xasprintf("the host did not take a request: %s", result->reason));
        take_refusal(sg, sent->request, result);
    } else if (sent->kind == JOB_COMMAND) {
        finish_command(sg, sent, &result->command);
    } else if (sent->kind == JOB_COUNT_LOSSES) {
        sg->audit.counted = result->losses;
    } else if (sent->request) {
        sg_result_record_answer(sent->request, &result->answer);
        sg_audit_note_answer(&sg->audit, &result->answer);
    }
}

static void take_result(void *context, struct host_result *result)
{
    struct sg *sg = context;

    for (size_t i = 0; i < sg->sent_count; i++) {
        struct sent sent = sg->sent[i];

        if (sent.id == result->id) {
            sg->sent[i] = sg->sent[--sg->sent_count];
            finish(sg, &sent, result);
            return;
        }
    }
    if (result->kind == RESULT_DOWN)
        go_down(sg, xstrdup(result->reason));
}

/* An iSCSI target may keep the issuer waiting until TASK ABORTED is acknowledged (RFC 7143 11.6.1),
 * and the kernel does that only with its next PDU. */
static void sg_service(struct link *link, short events)
{
    struct sg *sg = (struct sg *)link;

    (void)events;
    sg->host->ops->collect(sg->host, sg->path, take_result, sg);
    if (sg->owes_acknowledgement && link->state == LINK_UP && sg->audit.tally.login >= 0)
        sg_ping(link);
    sg->owes_acknowledgement = false;
    link->needs_witness = sg->audit.unwitnessed;
}

/* With NULL, of every trace. */
static void sg_forget(struct link *link, const struct trace *trace)
{
    struct sg *sg = (struct sg *)link;

    for (size_t i = 0; i < sg->sent_count; i++)
        if (sg->sent[i].request && (!trace || sg->sent[i].request->trace == trace))
            sg->sent[i].request = NULL;
}

static bool sg_disown(struct link *link)
{
    sg_forget(link, NULL);
    return count_sent((struct sg *)link, JOB_COMMAND);
}

static void sg_count_losses(struct link *link)
{
    struct sg *sg = (struct sg *)link;

    if (sg->survey.counts_losses && !count_sent(sg, JOB_COUNT_LOSSES))
        start(sg, (struct host_job){.kind = JOB_COUNT_LOSSES}, NULL);
}

static char *find_unfinished(const struct sg *sg)
{
    if (count_sent(sg, JOB_FUNCTION))
        return xstrdup("the host is still at work on a function");
    if (count_sent(sg, JOB_COUNT_LOSSES))
        return xstrdup("the driver is still reading the link's counters");
    return sg->link.pings ? xstrdup("not even INQUIRY is answered") : NULL;
}

static void sg_audit(struct link *link, struct doubt *doubt)
{
    struct sg *sg = (struct sg *)link;
    struct host *host = sg->host;
    struct path_state now = host_look(host, sg->path);

    if (doubt && host->failure)
        doubt_raise(doubt, DOUBT_LINK_LOST, xstrdup(host->failure));
    else if (doubt && host->stalls != sg->host_stalls)
        doubt_raise(doubt, DOUBT_LINK_LOST,
                    xasprintf("the connection to %s stood still for a while", host->name));
    sg->host_stalls = host->stalls;
    for (size_t i = 0; i < sg->sent_count; i++)
        check_age(sg, &sg->sent[i]);
    sg_audit_note_host_error(&sg->audit, find_unfinished(sg));
    sg_audit_close(&sg->audit, &now, doubt);
    link->needs_witness = false;
    path_state_free(&now);
}

static void sg_free(struct link *link)
{
    struct sg *sg = (struct sg *)link;

    if (sg->is_open)
        free(host_ask(sg->host, (struct host_call){.kind = HOST_CLOSE, .path = sg->path}, NULL));
    sg_audit_free(&sg->audit);
    path_survey_free(&sg->survey);
    free(sg->sent);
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
    .count_losses = sg_count_losses,
    .audit = sg_audit,
    .free = sg_free,
};

static void take_survey(struct sg *sg, struct path_survey *survey, struct sg_disk *disk)
{
    struct path_state state = host_look(sg->host, sg->path);

    sg->survey = *survey;
    *survey = (struct path_survey){0};
    sg->is_open = true;
    sg->host_stalls = sg->host->stalls;
    sg->link.port = host_path_name(sg->host, sg->survey.port ? sg->survey.port : "");
    sg->link.caveat = sg->survey.caveat;
    sg->link.max_transfer = sg->survey.max_transfer;
    sg->link.shortest_withheld = sg->survey.shortest_withheld;
    sg->link.max_commands = sg->survey.max_commands;
    sg->link.can_reclaim = sg_route_can_reclaim(&sg->survey.routes[FUNCTION_LU_RESET]);
    sg_audit_start(&sg->audit, &state.tally, &disk->link_resets);
    path_state_free(&state);
}

struct link *sg_open(const struct device *device, size_t path, const struct link_request *request)
{
    struct sg *sg = xcalloc(1, sizeof *sg);
    struct host_reply reply = {0};

    sg->link = (struct link){.ops = &sg_ops, .state = LINK_UP};
    sg->kernel_timeout = sg_queue_timeout(request->timeout);
    sg->host = device->paths[path].host;
    sg->path = device->paths[path].number_on_host;
    sg->link.far_host = *sg->host->name ? sg->host->name : NULL;

    char *error = host_ask(sg->host,
                           (struct host_call){.kind = HOST_OPEN,
                                              .path = sg->path,
                                              .flag = request->use_adapter,
                                              .duration = request->timeout},
                           &reply);
    if (error)
        go_down(sg, error);
    else
        take_survey(sg, &reply.survey, device->disk);
    host_reply_free(&reply);
    return &sg->link;
}

#include "transport/iscsi/session.h"

#include "transport/iscsi/library.h"
#include "transport/iscsi/splice.h"
#include "transport/iscsi/tap.h"
#include "util/url.h"
#include "util/words.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <unistd.h>

#define LEVEL_2 KEY_LEVEL "=2 (RFC 7144 7.1.1)"

enum {
    REDIRECT_LIMIT = 4,
    LUN_LIMIT = 0xffff,
    AMPLE_WINDOW = 16,
    LOGIN_NOT_AUTHORIZED = 0x0202,
    LOGIN_NOT_FOUND = 0x0203,
    LOGIN_TARGET_REMOVED = 0x0204,
    LOGIN_INITIATOR_ERROR = 0x0200,
    LOGIN_TOO_MANY_CONNECTIONS = 0x0206,
    LOGIN_OUT_OF_RESOURCES = 0x0302,
};

/* libiscsi does not call back for each task when it gives up, so the session frees them. */
struct task {
    struct scsi_task *task;
    const struct request *request;
};

struct session {
    struct link link; /* first, so that a link is its session */
    struct iscsi_context *context;
    struct iscsi_url *url;
    char *url_text;
    char *initiator;
    uint32_t isid;
    struct offer offer;
    struct task *tasks;
    size_t task_count;
    struct tap tap;
    int wire;  /* the connection, once it stands */
    int inner; /* the tap's end of the pair whose other end libiscsi takes for the connection */
    bool connected;
    size_t unread; /* bytes that libiscsi has yet to take from the pair */
    char *redirect;
    unsigned redirects;
};

/* Takes over `failure`. The first one stands. */
static void go_down(struct session *session, char *failure)
{
    if (session->link.state == LINK_DOWN) {
        free(failure);
        return;
    }
    session->link.state = LINK_DOWN;
    session->link.failure = failure;
}

static void go_down_in_library(struct session *session, const char *doing)
{
    const char *error = iscsi_get_error(session->context);
    char *printable = word_from_device(error, strcspn(error, "\n"));

    go_down(session, xasprintf("%s: %s", doing, printable));
    free(printable);
}

static void explain_refused_login(struct session *session)
{
    const struct iscsi_url *url = session->url;

    switch (session->tap.login_status) {
    case PDU_LOGIN_AUTHENTICATION_FAILED:
        go_down(session, xstrdup(url->user[0] ? "authentication failed; check the CHAP user name "
                                                "and secret"
                                              : "the target wants authentication; set "
                                                "LIBISCSI_CHAP_USERNAME and "
                                                "LIBISCSI_CHAP_PASSWORD"));
        break;
    case LOGIN_NOT_AUTHORIZED:
        go_down(session, xasprintf("the target does not admit %s; add it to the target's access "
                                   "list, or pass --initiator-name",
                                   session->initiator));
        break;
    case LOGIN_NOT_FOUND:
        go_down(session, xasprintf("target not found: the portal has no target of that name for %s",
                                   session->initiator));
        break;
    case LOGIN_TOO_MANY_CONNECTIONS:
    case LOGIN_OUT_OF_RESOURCES:
        session->link.turned_away = true;
        go_down_in_library(session, "the target has no room for another session");
        break;
    case LOGIN_INITIATOR_ERROR:
        session->link.turned_away = true;
        go_down_in_library(session, "login failed, as it does if the target limits sessions, or "
                                    "insists on data digests, which libiscsi does not have");
        break;
    default:
        session->link.turned_away = session->tap.login_status >= LOGIN_INITIATOR_ERROR;
        go_down_in_library(session,
                           url->target_user[0] && !session->tap.login_status
                               ? "login failed; check the target's own CHAP name and secret"
                               : "login failed");
    }
}

static void come_up(struct link *link, const struct negotiation *negotiation)
{
    link->state = LINK_UP;
    link->burst_length = (size_t)negotiation_max_burst(negotiation);
    link->takes_immediate_data = negotiation_allows_immediate_data(negotiation);
}

static void on_login(struct iscsi_context *context, int status, void *data, void *owner)
{
    struct session *session = owner;

    (void)data;
    if (session->link.state != LINK_OPENING || session->redirect)
        return;
    if (status == SCSI_STATUS_GOOD)
        come_up(&session->link, &session->tap.negotiation);
    else if (status == SCSI_STATUS_REDIRECT && session->redirects++ < REDIRECT_LIMIT)
        session->redirect = xstrdup(iscsi_get_target_address(context));
    else if (status == SCSI_STATUS_REDIRECT)
        go_down(session,
                xasprintf("the target redirects the login more than %d times", REDIRECT_LIMIT));
    else
        explain_refused_login(session);
}

static void on_connect(struct iscsi_context *context, int status, void *data, void *owner)
{
    struct session *session = owner;

    (void)context;
    (void)data;
    session->connected = status == SCSI_STATUS_GOOD;
}

/* The tap has recorded the answer already. */
static void on_answer(struct iscsi_context *context, int status, void *data, void *owner)
{
    (void)context;
    (void)status;
    (void)data;
    (void)owner;
}

static void on_pong(struct iscsi_context *context, int status, void *data, void *owner)
{
    (void)context;
    (void)status;
    (void)data;
    ((struct session *)owner)->link.pings--;
}

static void on_logout(struct iscsi_context *context, int status, void *data, void *owner)
{
    (void)context;
    (void)status;
    (void)data;
    go_down(owner, xstrdup("logged out"));
}

static void disconnect(struct session *session)
{
    if (session->url)
        iscsi_destroy_url(session->url);
    if (session->context)
        iscsi_destroy_context(session->context);
    if (session->wire >= 0)
        close(session->wire);
    if (session->inner >= 0)
        close(session->inner);
    while (session->task_count)
        scsi_free_scsi_task(session->tasks[--session->task_count].task);
    tap_free(&session->tap);
    session->url = NULL;
    session->context = NULL;
    session->wire = session->inner = -1;
    session->connected = false;
    session->unread = 0;
}

/* With `portal` NULL, connects to the one in the URL. */
static void start_connecting(struct session *session, const char *portal)
{
    struct iscsi_context *context = iscsi_create_context(session->initiator);

    session->context = context;
    session->tap.link = &session->link;
    session->tap.negotiation.offer = session->offer;
    session->link.offer_in_doubt = false;
    if (context) {
        iscsi_set_header_digest(context, ISCSI_HEADER_DIGEST_NONE_CRC32C);
        /* This also gives the context the target's name and the secrets. */
        session->url = iscsi_parse_full_url(context, session->url_text);
    }
    if (!session->url) {
        go_down(session, xstrdup("libiscsi cannot set up a session"));
        return;
    }
    iscsi_set_session_type(context, ISCSI_SESSION_NORMAL);
    iscsi_set_isid_random(context, session->isid, (uint32_t)session->url->lun);
    iscsi_set_immediate_data(context, ISCSI_IMMEDIATE_DATA_YES);
    iscsi_set_noautoreconnect(context, 1);
    if (iscsi_connect_async(context, portal ? portal : session->url->portal, on_connect, session))
        go_down_in_library(session, "cannot connect");
}

static void insert_tap(struct session *session)
{
    char *error = splice_socket(iscsi_get_fd(session->context), &session->wire, &session->inner);

    if (error)
        go_down(session, error);
    else if (iscsi_login_async(session->context, on_login, session))
        go_down_in_library(session, "login failed");
}

static void finish_connecting(struct session *session, short events)
{
    int error = 0;
    socklen_t size = sizeof error;

    getsockopt(iscsi_get_fd(session->context), SOL_SOCKET, SO_ERROR, &error, &size);
    session->link.turned_away = error == ECONNREFUSED || error == ECONNRESET;
    if (error)
        go_down(session, xasprintf("cannot connect: %s", strerror(error)));
    else if (iscsi_service(session->context, events) < 0)
        go_down_in_library(session, "cannot connect");
    else if (session->connected)
        insert_tap(session);
}

/* libiscsi has read at least a header. Most PDUs are no more, which saves the call. */
static size_t count_unread(const struct session *session)
{
    int waiting = 0;

    if (session->unread != PDU_HEADER_SIZE)
        ioctl(iscsi_get_fd(session->context), FIONREAD, &waiting);
    return (size_t)waiting;
}

/* Gives libiscsi one turn. False if it had nothing to do. */
static bool turn_library(struct session *session)
{
    struct iscsi_context *context = session->context;
    struct buffer *output = &session->tap.from_initiator;
    size_t before = output->length;
    bool readable = session->unread;
    int events = (readable ? POLLIN : 0) | (iscsi_which_events(context) & POLLOUT);

    /* The tap lets nothing else through that libiscsi refuses, and libiscsi's own message is only
     * that it may not reconnect. */
    if (events && iscsi_service(context, events) < 0 && !session->redirect)
        go_down(session,
                xstrdup("the target sent a PDU that does not fit the request with its tag"));
    if (readable)
        session->unread = count_unread(session);
    else
        buffer_receive(output, session->inner);
    return readable || output->length > before;
}

static void lose_connection(struct session *session, int error)
{
    const char *when = session->link.state == LINK_OPENING ? " during the login" : "";

    if (session->link.state == LINK_DOWN)
        return;
    session->link.hung_up = true;
    session->link.turned_away = session->link.state == LINK_OPENING;
    if (error && error != ECONNRESET && error != EPIPE)
        go_down(session, xasprintf("the connection failed%s: %s", when, strerror(error)));
    else
        go_down(session, xasprintf("the target closed the connection%s", when));
}

/* A redirection, or a refusal for who is asking or for which target, is not about the keys. */
static bool doubts_offer(const struct tap *tap)
{
    int status = tap->login_status;

    return tap->negotiation.is_offered && !tap->logged_in &&
           (!status || status == LOGIN_INITIATOR_ERROR || status > LOGIN_TARGET_REMOVED);
}

/* Moves PDUs between libiscsi and the tap until both rest, so that only the wire needs polling. */
static void pump(struct session *session)
{
    struct tap *tap = &session->tap;

    do {
        const char *failure = tap_relay(tap);

        if (failure)
            go_down(session, xstrdup(failure));
        session->unread += tap->to_initiator.length;
        buffer_send(&tap->to_initiator, session->inner);
        session->unread -= tap->to_initiator.length;
    } while (session->link.state != LINK_DOWN && !session->redirect &&
             (turn_library(session) || tap_pass_pings(tap)));
    session->link.offer_in_doubt = doubts_offer(tap);
    if (!session->link.corked && !buffer_send(&tap->to_target, session->wire))
        lose_connection(session, errno);
}

static void follow_redirect(struct session *session)
{
    disconnect(session);

    char *portal = session->redirect;
    session->redirect = NULL;
    start_connecting(session, portal);
    free(portal);
}

static void tell_limits(struct link *link, const struct tap *tap)
{
    link->max_commands = (unsigned)MAX(1, tap->widest_window);
    link->window = (unsigned)MAX(0, tap->window);
    link->window_has_shrunk = tap->window < MIN(AMPLE_WINDOW, tap->widest_window / 2);
    link->has_late_answer = tap->has_late_answer;
}

static void session_service(struct link *link, short events)
{
    struct session *session = (struct session *)link;

    if (session->wire < 0) {
        finish_connecting(session, events);
        if (session->wire >= 0)
            pump(session);
        return;
    }
    bool open = buffer_receive(&session->tap.from_target, session->wire);
    int error = errno;

    pump(session);
    tell_limits(link, &session->tap);
    if (session->redirect)
        follow_redirect(session);
    else if (!open)
        lose_connection(session, error);
}

static struct pollfd session_watch(const struct link *link)
{
    const struct session *session = (const struct session *)link;

    if (session->wire < 0)
        return (struct pollfd){.fd = iscsi_get_fd(session->context), .events = POLLOUT};
    return (struct pollfd){.fd = session->wire,
                           .events = POLLIN | (session->tap.to_target.length ? POLLOUT : 0)};
}

static struct refusal session_refuses(const struct link *link, enum function function)
{
    const struct negotiation *negotiation = &((const struct session *)link)->tap.negotiation;

    if (function < FUNCTION_QUERY_TASK || function == FUNCTION_UNASSIGNED ||
        negotiation->has_level_2)
        return (struct refusal){0};
    if (negotiation_offers_level_2(negotiation))
        return (struct refusal){"the target did not agree to " LEVEL_2, REFUSED_BY_TARGET};
    if (negotiation->offer.concessions & CONCEDE_LEVEL)
        return (struct refusal){"the target takes no login that offers " LEVEL_2,
                                REFUSED_BY_TARGET};
    return (struct refusal){"--login takes away the offer of " LEVEL_2, REFUSED_BY_PATH};
}

static int lun_of(const struct session *session, const struct request *request)
{
    return request->lun == OWN_LUN ? session->url->lun : request->lun;
}

/* libiscsi sends each function as immediate. For a queued one it is given a command, which takes
 * a place in the window, and which the tap turns into the function. */
static bool queue_command(struct session *session, struct request *request)
{
    struct command stand_in = command_plain(OP_TEST_UNIT_READY);
    struct command *command = request->function ? &stand_in : &request->command;
    struct iscsi_data out = {command->out.length, command->out.bytes};
    int direction = command->in_length ? SCSI_XFER_READ : SCSI_XFER_NONE;
    struct scsi_task *task = scsi_create_task((int)command->cdb_length, command->cdb,
                                              out.size ? SCSI_XFER_WRITE : direction,
                                              (int)(out.size ? out.size : command->in_length));

    if (!task)
        return false;
    session->tasks = array_grow(session->tasks, session->task_count, sizeof *session->tasks);
    session->tasks[session->task_count++] = (struct task){task, request};
    if (iscsi_scsi_command_async(session->context, lun_of(session, request), task, on_answer,
                                 out.size ? &out : NULL, session))
        return false;
    request->tag = task->itt;
    return true;
}

/* libiscsi's named helpers cancel tasks locally first, and would hide a late status. The tap
 * fills in what the function refers to. */
static bool queue_function(struct session *session, const struct request *request)
{
    return iscsi_task_mgmt_async(session->context, lun_of(session, request),
                                 (enum iscsi_task_mgmt_funcs)request->function, PDU_NO_TAG, 0,
                                 on_answer, session) == 0;
}

static void session_submit(struct link *link, struct request *request)
{
    struct session *session = (struct session *)link;

    if (!(request->function && !request->queued ? queue_function(session, request)
                                                : queue_command(session, request))) {
        go_down_in_library(session, "libiscsi cannot send");
        return;
    }
    tap_expect(&session->tap, request);
    if (!link->expects_more)
        pump(session);
}

static void session_release(struct link *link, struct request *request)
{
    struct session *session = (struct session *)link;

    tap_release(&session->tap, request);
    pump(session);
}

/* This NOP-Out has a real tag. LIO takes no other kind as an acknowledgement. */
static void session_ping(struct link *link)
{
    struct session *session = (struct session *)link;

    if (iscsi_nop_out_async(session->context, on_pong, NULL, 0, session) == 0)
        link->pings++;
    pump(session);
}

/* It is not counted: the tap takes its answer for that of each ping before it. While libiscsi waits
 * for the command window, the last ping may not even have left. */
static void session_ping_again(struct link *link)
{
    struct session *session = (struct session *)link;

    if (!iscsi_out_queue_length(session->context))
        iscsi_nop_out_async(session->context, on_answer, NULL, 0, session);
    pump(session);
}

static void session_log_out(struct link *link)
{
    struct session *session = (struct session *)link;

    if (iscsi_logout_async(session->context, on_logout, session))
        go_down_in_library(session, "cannot log out");
    pump(session);
}

/* libiscsi still waits for each command that was aborted in silence. */
static void session_forget(struct link *link, const struct trace *trace)
{
    struct session *session = (struct session *)link;
    size_t kept = 0;

    for (size_t i = 0; i < session->task_count; i++) {
        struct task task = session->tasks[i];

        if (task.request->trace != trace) {
            session->tasks[kept++] = task;
            continue;
        }
        if (!task.request->answers || link->state != LINK_UP)
            iscsi_scsi_cancel_task(session->context, task.task);
        scsi_free_scsi_task(task.task);
    }
    session->task_count = kept;
    tap_forget(&session->tap, trace);
}

static void session_free(struct link *link)
{
    struct session *session = (struct session *)link;

    /* libiscsi calls back for whatever it still has queued. */
    link->state = LINK_DOWN;
    disconnect(session);
    free(link->failure);
    free(link->port);
    free(session->tasks);
    free(session->url_text);
    free(session->initiator);
    free(session->redirect);
    free(session);
}

static const struct link_ops session_ops = {
    .refuses = session_refuses,
    .submit = session_submit,
    .release = session_release,
    .ping = session_ping,
    .ping_again = session_ping_again,
    .log_out = session_log_out,
    .watch = session_watch,
    .service = session_service,
    .forget = session_forget,
    .free = session_free,
};

char *session_address(const char *url, char **error)
{
    if ((*error = url_check_arguments(url)))
        return NULL;

    struct iscsi_context *context = iscsi_create_context("unused");
    bool fits = strlen(url) <= MAX_STRING_SIZE;
    struct iscsi_url *parsed = context && fits ? iscsi_parse_full_url(context, url) : NULL;
    char *address = NULL;

    if (!fits)
        *error = xasprintf("the URL is longer than %d characters", MAX_STRING_SIZE);
    else if (!parsed || !parsed->portal[0] || parsed->lun < 0 || parsed->lun > LUN_LIMIT)
        *error = xstrdup("the URL is not iscsi://[USER%SECRET@]HOST[:PORT]/TARGET/LUN");
    else if (strchr(parsed->portal, '@'))
        *error = xstrdup("libiscsi cannot take a secret with @ in a URL; put it in "
                         "LIBISCSI_CHAP_PASSWORD");
    /* Else the secret would go to a name server, and come back in libiscsi's complaint. */
    else if (parsed->portal[strcspn(parsed->portal, "[%")] == '%')
        *error = xstrdup("the URL has no @HOST after USER%SECRET; a secret with ? goes in "
                         "LIBISCSI_CHAP_PASSWORD");
    else
        address = xasprintf("%s/%s/%d", parsed->portal, parsed->target, parsed->lun);
    if (parsed)
        iscsi_destroy_url(parsed);
    if (context)
        iscsi_destroy_context(context);
    return address;
}

struct link *session_open(const char *url, const char *initiator, uint32_t isid, struct offer offer)
{
    struct session *session = xcalloc(1, sizeof *session);

    session->link = (struct link){.ops = &session_ops, .login_keys = session->tap.login_keys};
    session->url_text = xstrdup(url);
    session->initiator = xstrdup(initiator);
    session->isid = isid;
    session->offer = offer;
    session->wire = session->inner = -1;
    start_connecting(session, NULL);
    session->link.port = xasprintf("%s,i,0x80%06x%04x", initiator, session->isid,
                                   session->url ? session->url->lun : 0);
    return &session->link;
}

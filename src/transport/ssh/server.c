#include "transport/ssh/server.h"

#include "trace/trace.h"
#include "transport/ssh/message.h"
#include "util/clock.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#define IDLE_INTERVAL (5 * SECOND)
#define LEAST_SILENCE (30 * SECOND)

enum {
    SILENT_TIMEOUTS = 6,
    AT_INPUT = 0,
    AT_OUTPUT,
    AT_PATHS,
};

struct server {
    struct host *host;
    struct buffer in, out;
    bool is_open[NEXUS_A2];
    bool is_gone[NEXUS_A2]; /* its device, which would stay readable */
    int64_t timeout;        /* the tester's */
    int64_t last_heard;
    int64_t last_spoken;
    bool has_ended;
    char *failure;
};

static void send_message(struct server *server, struct message_body *message)
{
    message_write(&server->out, message);
    server->last_spoken = clock_now();
}

static void send_result(void *context, struct host_result *result)
{
    struct server *server = context;

    server->is_gone[result->path] |= result->kind == RESULT_DOWN;
    send_message(server, &(struct message_body){.kind = MESSAGE_RESULT, .result = *result});
}

static void answer_call(struct server *server, const struct host_call *call)
{
    struct message_body answer = {.kind = MESSAGE_REPLY};

    /* The call may take long, and an echo must not wait for that. */
    buffer_send(&server->out, STDOUT_FILENO);
    server->host->ops->call(server->host, call, &answer.reply);
    if (call->kind == HOST_OPEN || call->kind == HOST_CLOSE) {
        server->is_open[call->path] = call->kind == HOST_OPEN;
        server->is_gone[call->path] = answer.reply.error;
    }
    if (call->kind == HOST_OPEN)
        server->timeout = call->duration;
    send_message(server, &answer);
    message_free(&answer);
}

/* False if the tester must not send it. */
static bool take_message(struct server *server, struct message_body *message)
{
    struct host_result refusal = {0};

    if (message->kind == MESSAGE_CALL)
        answer_call(server, &message->call);
    else if (message->kind == MESSAGE_ECHO)
        send_message(server, message);
    else if (message->kind != MESSAGE_JOB)
        return false;
    else if (!server->host->ops->start(server->host, &message->job, &refusal))
        send_result(server, &refusal);
    host_result_free(&refusal);
    return true;
}

static void take_input(struct server *server)
{
    size_t offset = 0;
    enum reading reading = READING_DONE;

    server->has_ended = !buffer_receive(&server->in, STDIN_FILENO);
    while (reading == READING_DONE) {
        struct message_body message;

        reading = message_read(&server->in, &offset, &message);
        if (reading == READING_DONE && !take_message(server, &message))
            reading = READING_DAMAGED;
        message_free(&message);
    }
    buffer_consume(&server->in, offset);
    server->last_heard = clock_now();
    if (reading == READING_DAMAGED)
        server->failure = xstrdup("the input is no message of tmfcheck's");
}

/* While a path is open, the tester sends an echo several times a second. With none open, it may be
 * waiting for other units of a rack, and only a write shows whether it is still there. */
static void check_silence(struct server *server)
{
    int64_t limit = MAX(LEAST_SILENCE, SILENT_TIMEOUTS * server->timeout);
    int64_t now = clock_now();
    bool any_is_open = false;

    for (size_t path = 0; path < NEXUS_A2; path++)
        any_is_open |= server->is_open[path];
    if (any_is_open && now - server->last_heard >= limit && !server->failure)
        server->failure = xasprintf("the tester has been silent for %g s", (double)limit / SECOND);
    if (now - server->last_spoken >= IDLE_INTERVAL && !server->out.length)
        send_message(server, &(struct message_body){.kind = MESSAGE_IDLE});
}

static void serve_once(struct server *server)
{
    struct host *host = server->host;
    struct pollfd fds[AT_PATHS + NEXUS_A2] = {
        [AT_INPUT] = {.fd = STDIN_FILENO, .events = POLLIN},
        [AT_OUTPUT] = {.fd = server->out.length ? STDOUT_FILENO : -1, .events = POLLOUT}};

    for (size_t path = 0; path < NEXUS_A2; path++)
        fds[AT_PATHS + path] = server->is_open[path] && !server->is_gone[path]
                                   ? host->ops->watch(host, path)
                                   : (struct pollfd){.fd = -1};
    clock_poll(fds, COUNT_OF(fds), clock_now() + SECOND);
    for (size_t path = 0; path < NEXUS_A2; path++)
        if (fds[AT_PATHS + path].revents)
            host->ops->collect(host, path, send_result, server);
    check_silence(server);
    /* A tester that has hung up, or has given this host up, wants none of its writes any more. */
    server->has_ended |= fds[AT_INPUT].revents & POLLHUP;
    if (fds[AT_INPUT].revents && !server->has_ended && !server->failure)
        take_input(server);
    server->has_ended |= !buffer_send(&server->out, STDOUT_FILENO);
}

char *ssh_serve(struct host *host, const volatile sig_atomic_t *interrupted)
{
    struct server server = {.host = host, .last_spoken = clock_now()};
    int flags[] = {fcntl(STDIN_FILENO, F_GETFL), fcntl(STDOUT_FILENO, F_GETFL)};

    for (int fd = 0; fd < (int)COUNT_OF(flags); fd++)
        fcntl(fd, F_SETFL, flags[fd] | O_NONBLOCK);
    buffer_printf(&server.out, GREETING_START GREETING_VERSION "\n");
    while (!server.has_ended && !server.failure && !*interrupted)
        serve_once(&server);
    for (int fd = 0; fd < (int)COUNT_OF(flags); fd++)
        fcntl(fd, F_SETFL, flags[fd]);
    buffer_free(&server.in);
    buffer_free(&server.out);
    return *interrupted && !server.failure ? xstrdup("interrupted") : server.failure;
}

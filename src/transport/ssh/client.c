#include "transport/ssh/client.h"

#include "transport/ssh/message.h"
#include "transport/ssh/shell.h"
#include "util/clock.h"

#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#define ECHO_INTERVAL (100 * MILLISECOND)
/* A longer time between two looks at the channel is this process's own absence. */
#define LONGEST_LOOK (2 * ECHO_INTERVAL)
#define LEAST_CALL_LIMIT (5 * SECOND)
#define LAST_WORDS_LIMIT (500 * MILLISECOND)

enum {
    /* Answers that are held up for this part of the timeout could make the disk seem slow. */
    STALL_DIVISOR = 4,
    /* The kernel can keep a call waiting, as it does while it explores an adapter's links. */
    CALL_TIMEOUTS = 2,
};

/* The results for one path that have come, and have not been collected. */
struct inbox {
    struct host_result *results;
    size_t count;
};

struct client {
    struct host host; /* first, so that a host is its client */
    struct shell shell;
    int64_t timeout;
    struct buffer in, out;
    struct inbox inboxes[NEXUS_A2];
    struct host_reply *reply; /* takes the one that is awaited; else NULL */
    int always_ready;         /* a descriptor for a path that has news already */
    int64_t last_look;
    int64_t last_echo;
    bool awaits_echo;
    int64_t waited; /* for that echo or that reply, while this process was looking */
};

static int64_t call_limit(const struct client *client)
{
    return MAX(LEAST_CALL_LIMIT, CALL_TIMEOUTS * client->timeout);
}

/* `cause` may be NULL, if the shell's last words are all that is known. */
static void lose(struct client *client, const char *cause)
{
    char *words = shell_end(&client->shell, cause ? 0 : LAST_WORDS_LIMIT);
    const char *said = cause ? cause : words;

    client->host.failure = xasprintf("the connection to %s is lost%s%s", client->host.name,
                                     said ? ": " : "", said ? said : "");
    free(words);
}

static void end_wait(struct client *client)
{
    client->host.stalls += client->waited >= client->timeout / STALL_DIVISOR;
    client->waited = 0;
}

/* False if the far end must not send it. */
static bool take_message(struct client *client, struct message_body *message)
{
    struct inbox *inbox = &client->inboxes[message->result.path];

    if (message->kind == MESSAGE_RESULT) {
        inbox->results = array_grow(inbox->results, inbox->count, sizeof *inbox->results);
        inbox->results[inbox->count++] = message->result;
        message->result = (struct host_result){0};
    } else if (message->kind == MESSAGE_REPLY && client->reply) {
        *client->reply = message->reply;
        client->reply = NULL;
        message->reply = (struct host_reply){0};
    } else if (message->kind == MESSAGE_ECHO && client->awaits_echo) {
        client->awaits_echo = false;
        end_wait(client);
    } else {
        return message->kind == MESSAGE_IDLE;
    }
    return true;
}

static void take_messages(struct client *client)
{
    size_t offset = 0;
    enum reading reading = READING_DONE;

    while (reading == READING_DONE) {
        struct message_body message;

        reading = message_read(&client->in, &offset, &message);
        if (reading == READING_DONE && !take_message(client, &message))
            reading = READING_DAMAGED;
        message_free(&message);
    }
    buffer_consume(&client->in, offset);
    if (reading == READING_DAMAGED)
        lose(client, "what comes from there is no message of tmfcheck's");
}

static void flush(struct client *client)
{
    if (!client->host.failure && !buffer_send(&client->out, client->shell.channel))
        lose(client, NULL);
}

/* `allowed` is how long the far end may work on the call that is awaited. */
static void look(struct client *client, int64_t allowed)
{
    int64_t now = clock_now();

    if (client->awaits_echo || client->reply)
        client->waited += MIN(now - client->last_look, LONGEST_LOOK);
    client->last_look = now;
    if (client->host.failure || client->waited < allowed + call_limit(client))
        return;

    char *cause = xasprintf("no answer in %g s", (double)(allowed + call_limit(client)) / SECOND);
    lose(client, cause);
    free(cause);
}

static void exchange(struct client *client)
{
    flush(client);
    if (client->host.failure)
        return;

    bool is_open = buffer_receive(&client->in, client->shell.channel);
    take_messages(client);
    if (!is_open && !client->host.failure)
        lose(client, NULL);
}

static void send_message(struct client *client, struct message_body message)
{
    if (!client->host.failure)
        message_write(&client->out, &message);
    flush(client);
}

static struct pollfd watch_channel(const struct client *client)
{
    return (struct pollfd){.fd = client->shell.channel,
                           .events = POLLIN | (client->out.length ? POLLOUT : 0)};
}

static void empty(struct inbox *inbox)
{
    for (size_t i = 0; i < inbox->count; i++)
        host_result_free(&inbox->results[i]);
    free(inbox->results);
    *inbox = (struct inbox){0};
}

static void make_call(struct host *host, const struct host_call *call, struct host_reply *reply)
{
    struct client *client = (struct client *)host;
    bool may_wait = call->kind == HOST_RESTORE_LINKS || call->kind == HOST_ENABLE_PORT;

    look(client, 0);
    client->reply = reply;
    send_message(client, (struct message_body){.kind = MESSAGE_CALL, .call = *call});
    while (client->reply && !host->failure) {
        struct pollfd channel = watch_channel(client);

        clock_poll(&channel, 1, clock_now() + ECHO_INTERVAL);
        look(client, may_wait ? CALL_TIMEOUTS * call->duration : 0);
        exchange(client);
    }
    if (client->reply)
        reply->error = xstrdup(host->failure);
    client->reply = NULL;
    client->waited = 0;
    if (call->kind == HOST_OPEN || call->kind == HOST_CLOSE)
        empty(&client->inboxes[call->path]);
}

static struct host_result report_loss(const struct host *host, size_t path)
{
    return (struct host_result){
        .kind = RESULT_DOWN, .path = path, .reason = xstrdup(host->failure)};
}

static bool start(struct host *host, const struct host_job *job, struct host_result *refusal)
{
    send_message((struct client *)host, (struct message_body){.kind = MESSAGE_JOB, .job = *job});
    if (host->failure)
        *refusal = report_loss(host, job->path);
    return !host->failure;
}

/* An echo passes all that has been sent, in both directions, and the disk has no part in it. So it
 * tells a connection that stands still from a disk that does. */
static struct pollfd watch(struct host *host, size_t path)
{
    struct client *client = (struct client *)host;

    look(client, 0);
    if (!client->awaits_echo && client->last_look - client->last_echo >= ECHO_INTERVAL) {
        client->awaits_echo = true;
        client->last_echo = client->last_look;
        send_message(client, (struct message_body){.kind = MESSAGE_ECHO});
    }
    if (host->failure || client->inboxes[path].count)
        return (struct pollfd){.fd = client->always_ready, .events = POLLIN};
    return watch_channel(client);
}

/* The taker may start jobs, but those read nothing. */
static void collect(struct host *host, size_t path, result_taker *take, void *context)
{
    struct client *client = (struct client *)host;
    struct inbox *inbox = &client->inboxes[path];

    look(client, 0);
    exchange(client);
    for (size_t i = 0; i < inbox->count; i++)
        take(context, &inbox->results[i]);
    empty(inbox);
    if (host->failure) {
        struct host_result loss = report_loss(host, path);

        take(context, &loss);
        host_result_free(&loss);
    }
}

/* The next run must not find the far end still holding its locks. */
static void disconnect(struct host *host)
{
    struct client *client = (struct client *)host;

    free(shell_end(&client->shell, host->failure ? 0 : call_limit(client)));
    for (size_t i = 0; i < COUNT_OF(client->inboxes); i++)
        empty(&client->inboxes[i]);
    if (client->always_ready >= 0)
        close(client->always_ready);
    buffer_free(&client->in);
    buffer_free(&client->out);
    free(host->name);
    free(host->failure);
    free(client);
}

struct host *client_connect(const char *name, const struct remote_shell *how)
{
    static const struct host_ops ops = {make_call, start, watch, collect, disconnect};
    struct client *client = xcalloc(1, sizeof *client);

    client->host = (struct host){.ops = &ops, .name = xstrdup(name)};
    client->timeout = how->timeout;
    client->always_ready = eventfd(1, EFD_CLOEXEC);
    client->host.failure = shell_start(&client->shell, name, how, &client->in);
    return &client->host;
}

/* What the tester and the program on another host say to each other. The far end starts with a
 * greeting, as a line of text. After that, each message is its length in four bytes, its kind, and
 * the members of one struct of sg/host.h. */
#ifndef TRANSPORT_SSH_MESSAGE_H
#define TRANSPORT_SSH_MESSAGE_H

#include "config.h"
#include "transport/sg/host.h"

#define SERVE_SUBCOMMAND "serve"
#define GREETING_START "tmfcheck serves as version "
/* The number of the protocol goes up with each change to these messages, or to what they mean. */
#define GREETING_VERSION PACKAGE_VERSION " (protocol 2)"

enum message_kind {
    MESSAGE_CALL,
    MESSAGE_REPLY,
    MESSAGE_JOB,
    MESSAGE_RESULT,
    MESSAGE_ECHO, /* the far end sends it back */
    MESSAGE_IDLE, /* from the far end, so that its sshd notices a connection that has died */
    MESSAGE_KIND_COUNT,
};

/* Only the member for its kind counts. One that is written borrows what it points to. */
struct message_body {
    enum message_kind kind;
    struct host_call call;
    char *argument; /* the call's, once it has been read */
    struct host_reply reply;
    struct host_job job;
    struct host_result result;
};

enum reading {
    READING_SHORT, /* the rest has yet to come */
    READING_DONE,
    READING_DAMAGED,
};

void message_write(struct buffer *stream, struct message_body *message);
/* Reads the one at `*offset`, and moves that on. The message must be freed whatever the outcome. */
enum reading message_read(const struct buffer *stream, size_t *offset,
                          struct message_body *message);
void message_free(struct message_body *message);

#endif

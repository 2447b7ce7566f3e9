#include "scan/portal.h"

#include "trace/describe.h"
#include "transport/device.h"
#include "transport/iscsi/library.h"
#include "transport/iscsi/session.h"
#include "transport/iscsi/splice.h"
#include "transport/iscsi/tap.h"
#include "util/clock.h"
#include "util/url.h"
#include "util/words.h"
#include "wire/pdu.h"

#include <errno.h>
#include <fcntl.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A secret with @ or ? in it does not match, where libiscsi would take a part of it for a host. */
#define URL_PATTERN                                                                                \
    "^(iscsi://([^@?]+@)?(([[:alnum:]._-]+|\\[[[:alnum:]:.%]+\\])(:[0-9]{1,5})?))/?(\\?[^@]*)?$"

enum url_group {
    GROUP_BASE = 1,
    GROUP_ADDRESS = 3,
    GROUP_PORT = 5,
    GROUP_QUERY,
    GROUP_COUNT,
};

/* One step of a discovery session. */
struct discovery {
    struct portal *portal;
    struct iscsi_context *context;
    int64_t timeout;
    int64_t deadline;
    bool done;
    char *cause; /* of its failure */
    struct tap tap;
    int wire, inner; /* as splice_socket() gives them during the login, and otherwise -1 */
};

static char *group_text(const char *url, regmatch_t group)
{
    return group.rm_so < 0 ? xstrdup("")
                           : xasprintf("%.*s", (int)(group.rm_eo - group.rm_so), url + group.rm_so);
}

char *portal_parse(struct portal *portal, const char *url)
{
    regmatch_t groups[GROUP_COUNT];
    regex_t pattern;
    bool matches = false;

    *portal = (struct portal){0};
    if (regcomp(&pattern, URL_PATTERN, REG_EXTENDED) == 0) {
        matches = regexec(&pattern, url, GROUP_COUNT, groups, 0) == 0;
        regfree(&pattern);
    }
    if (!matches)
        return xstrdup("a portal is iscsi://[USER%SECRET@]HOST[:PORT], with no target or LUN; "
                       "a secret with @ or ? goes in LIBISCSI_CHAP_PASSWORD");

    char *address = group_text(url, groups[GROUP_ADDRESS]);

    portal->base = group_text(url, groups[GROUP_BASE]);
    portal->query = group_text(url, groups[GROUP_QUERY]);
    portal->name = url_without_secrets(portal->base);
    portal->address = xasprintf("%s%s", address, groups[GROUP_PORT].rm_so < 0 ? ":3260" : "");
    free(address);

    char *sample = portal_unit_url(portal, "target", 0);
    char *error = NULL;

    free(session_address(sample, &error));
    free(sample);
    return error;
}

char *portal_unit_url(const struct portal *portal, const char *target, int lun)
{
    return xasprintf("%s/%s/%d%s", portal->base, target, lun, portal->query);
}

/* The first outcome stands: libiscsi calls back again as it gives up. */
static void on_done(struct iscsi_context *context, int status, void *data, void *owner)
{
    struct discovery *discovery = owner;
    const char *error = status == SCSI_STATUS_GOOD ? NULL : iscsi_get_error(context);

    (void)data;
    if (!discovery->done && error)
        discovery->cause = word_from_device(error, strcspn(error, "\n"));
    discovery->done = true;
}

static void on_targets(struct iscsi_context *context, int status, void *data, void *owner)
{
    struct portal *portal = ((struct discovery *)owner)->portal;
    const struct iscsi_discovery_address *target = status == SCSI_STATUS_GOOD ? data : NULL;

    for (; target; target = target->next) {
        names_add(&portal->targets, xstrdup(target->target_name));
        /* The portal group's tag follows a comma. */
        for (const struct iscsi_target_portal *at = target->portals; at; at = at->next)
            names_add(&portal->addresses, word_from_device(at->portal, strcspn(at->portal, ",")));
    }
    on_done(context, status, data, owner);
}

/* libiscsi's words for these tell of its attempt to reconnect. */
static char *socket_error(int fd, short events)
{
    int error = 0;
    socklen_t size = sizeof error;
    char byte = 0;

    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size);
    if (error)
        return xstrdup(strerror(error));
    if ((events & POLLIN) && recv(fd, &byte, 1, MSG_PEEK | MSG_DONTWAIT) == 0)
        return xstrdup("the portal closed the connection");
    return NULL;
}

/* Moves what the portal and libiscsi have sent through the tap. */
static char *relay(struct discovery *discovery)
{
    struct tap *tap = &discovery->tap;

    buffer_receive(&tap->from_target, discovery->wire);
    buffer_receive(&tap->from_initiator, discovery->inner);

    const char *failure = tap_relay(tap);

    buffer_send(&tap->to_target, discovery->wire);
    buffer_send(&tap->to_initiator, discovery->inner);
    return failure ? xstrdup(failure) : NULL;
}

static void serve(struct discovery *discovery)
{
    struct iscsi_context *context = discovery->context;
    struct pollfd fds[] = {
        {iscsi_get_fd(context), (short)iscsi_which_events(context), 0},
        {discovery->wire, POLLIN | (discovery->tap.to_target.length ? POLLOUT : 0), 0},
        {discovery->inner, POLLIN, 0},
    };
    bool is_spliced = discovery->wire >= 0;

    if (clock_now() >= discovery->deadline) {
        struct buffer text = {0};

        buffer_printf(&text, "no answer from the portal in ");
        describe_duration(&text, discovery->timeout);
        discovery->cause = buffer_take(&text);
    } else if (clock_poll(fds, COUNT_OF(fds), discovery->deadline) > 0) {
        const struct pollfd *connection = &fds[is_spliced];

        /* libiscsi first hears all that the portal has said before it closed. */
        if (!is_spliced || !fds[0].revents)
            discovery->cause = socket_error(connection->fd, connection->revents);
        if (!discovery->cause && fds[0].revents && iscsi_service(context, fds[0].revents) < 0)
            on_done(context, SCSI_STATUS_ERROR, NULL, discovery);
        if (!discovery->cause && !discovery->done && is_spliced)
            discovery->cause = relay(discovery);
    }
    discovery->done = discovery->done || discovery->cause;
}

/* Waits for the step for which libiscsi has returned `started`. */
static char *finish(struct discovery *discovery, int started, const char *failure)
{
    if (started != 0)
        on_done(discovery->context, SCSI_STATUS_ERROR, NULL, discovery);
    while (!discovery->done)
        serve(discovery);
    if (!discovery->cause) {
        discovery->done = false;
        return NULL;
    }
    return xasprintf("%s: %s: %s%s", discovery->portal->name, failure, discovery->cause,
                     discovery->tap.login_status == PDU_LOGIN_AUTHENTICATION_FAILED
                         ? "; check LIBISCSI_CHAP_USERNAME and LIBISCSI_CHAP_PASSWORD"
                         : "");
}

/* Only the login goes through the tap, which knows no text requests. */
static char *log_in(struct discovery *discovery)
{
    static const char failure[] = "the discovery login failed";
    int fd = iscsi_get_fd(discovery->context);

    discovery->cause = splice_socket(fd, &discovery->wire, &discovery->inner);
    discovery->done = discovery->cause;

    char *error =
        finish(discovery, iscsi_login_async(discovery->context, on_done, discovery), failure);

    if (!error && dup3(discovery->wire, fd, O_CLOEXEC) < 0)
        error = xasprintf("%s: %s: %s", discovery->portal->name, failure, strerror(errno));
    if (discovery->wire >= 0)
        close(discovery->wire);
    if (discovery->inner >= 0)
        close(discovery->inner);
    discovery->wire = discovery->inner = -1;
    return error;
}

static char *send_targets(struct discovery *discovery, const char *address)
{
    struct iscsi_context *context = discovery->context;

    iscsi_set_session_type(context, ISCSI_SESSION_DISCOVERY);
    iscsi_set_header_digest(context, ISCSI_HEADER_DIGEST_NONE_CRC32C);
    iscsi_set_noautoreconnect(context, 1);
    /* The secret of mutual CHAP is the targets'. Discovery has its own, or more often none. */
    iscsi_set_target_username_pwd(context, "", "");

    char *error = finish(discovery, iscsi_connect_async(context, address, on_done, discovery),
                         "cannot connect");
    if (!error)
        error = log_in(discovery);
    if (!error)
        error = finish(discovery, iscsi_discovery_async(context, on_targets, discovery),
                       "cannot get the list of targets");
    /* The list is whole, however the logout goes. */
    if (!error)
        free(finish(discovery, iscsi_logout_async(context, on_done, discovery), "cannot log out"));
    return error;
}

static int compare_names(const void *one, const void *other)
{
    return strverscmp(*(char *const *)one, *(char *const *)other);
}

char *portal_discover(struct portal *portal, const char *initiator, const struct strings *keys,
                      int64_t timeout)
{
    struct trace trace = {0};
    const struct link link = {.trace = &trace};
    struct discovery discovery = {.portal = portal,
                                  .context = iscsi_create_context(initiator),
                                  .timeout = timeout,
                                  .deadline = clock_now() + timeout,
                                  .tap = {.link = &link, .negotiation.offer = {*keys, CONCEDE_ALL}},
                                  .wire = -1,
                                  .inner = -1};
    char *text = xasprintf("%s%s", portal->base, portal->query);
    /* This also gives the context the secrets. */
    struct iscsi_url *url =
        discovery.context ? iscsi_parse_portal_url(discovery.context, text) : NULL;
    char *error = url ? send_targets(&discovery, portal->address)
                      : xasprintf("%s: libiscsi cannot set up a session", portal->name);

    discovery.done = true;
    if (url)
        iscsi_destroy_url(url);
    if (discovery.context)
        iscsi_destroy_context(discovery.context);
    if (portal->targets.count)
        qsort(portal->targets.items, portal->targets.count, sizeof(char *), compare_names);
    tap_free(&discovery.tap);
    trace_clear(&trace);
    free(discovery.cause);
    free(text);
    return error;
}

void portal_free(struct portal *portal)
{
    free(portal->base);
    free(portal->query);
    free(portal->name);
    free(portal->address);
    names_free(&portal->targets);
    names_free(&portal->addresses);
    *portal = (struct portal){0};
}

#include "scan/portal.h"

#include "trace/describe.h"
#include "transport/device.h"
#include "transport/iscsi/session.h"
#include "util/clock.h"
#include "util/url.h"
#include "util/words.h"
#include "wire/pdu.h"

#include <errno.h>
#include <iscsi/iscsi.h>
#include <iscsi/scsi-lowlevel.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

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
    char *cause;          /* of its failure */
    bool awaits_response; /* the next byte that comes starts a PDU */
    int login_status;     /* class and detail of the last login response */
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

/* libiscsi gives a login's status only in words. Each request has one response, so this looks at
 * the header of that before libiscsi takes it. poll() waits until the header is whole. */
static void follow_login(struct discovery *discovery, int fd, short events)
{
    struct pdu pdu = {0};

    if (discovery->awaits_response && events & POLLIN) {
        if (recv(fd, pdu.header, PDU_HEADER_SIZE, MSG_PEEK | MSG_DONTWAIT) == PDU_HEADER_SIZE &&
            pdu_opcode(&pdu) == PDU_LOGIN_RESPONSE)
            discovery->login_status = pdu_login_status(&pdu);
        discovery->awaits_response = false;
    } else if (events & POLLOUT) {
        discovery->awaits_response = true;
    }

    int least = discovery->awaits_response ? PDU_HEADER_SIZE : 1;
    setsockopt(fd, SOL_SOCKET, SO_RCVLOWAT, &least, sizeof least);
}

static void serve(struct discovery *discovery)
{
    struct iscsi_context *context = discovery->context;
    struct pollfd fd = {iscsi_get_fd(context), (short)iscsi_which_events(context), 0};

    if (clock_now() >= discovery->deadline) {
        struct buffer text = {0};

        buffer_printf(&text, "no answer from the portal in ");
        describe_duration(&text, discovery->timeout);
        discovery->cause = buffer_take(&text);
    } else if (clock_poll(&fd, 1, discovery->deadline) > 0) {
        discovery->cause = socket_error(fd.fd, fd.revents);
        follow_login(discovery, fd.fd, fd.revents);
        if (!discovery->cause && iscsi_service(context, fd.revents) < 0)
            on_done(context, SCSI_STATUS_ERROR, NULL, discovery);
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
                     discovery->login_status == PDU_LOGIN_AUTHENTICATION_FAILED
                         ? "; check LIBISCSI_CHAP_USERNAME and LIBISCSI_CHAP_PASSWORD"
                         : "");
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
        error = finish(discovery, iscsi_login_async(context, on_done, discovery),
                       "the discovery login failed");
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

char *portal_discover(struct portal *portal, const char *initiator, int64_t timeout)
{
    struct discovery discovery = {.portal = portal,
                                  .context = iscsi_create_context(initiator),
                                  .timeout = timeout,
                                  .deadline = clock_now() + timeout};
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

#include "cli/options.h"
#include "scan/disks.h"
#include "scan/target.h"
#include "transport/sg/disk.h"
#include "transport/ssh/address.h"
#include "transport/ssh/paths.h"
#include "transport/transports.h"
#include "unit/login.h"

#include <stdlib.h>
#include <string.h>

static const struct syntax syntax = {
    "[PLACE...]",
    "Lists disks in the form of --devices: one unit, by its paths, a line. A PLACE is /dev for "
    "this\n"
    "host, which is the default, ssh://[USER@]HOST for another, or iscsi://HOST[:PORT] for a "
    "portal.\n"
    "A disk that several hosts have gets one line. One that is in use is commented out.",
    TAKES_LOGIN,
};

/* NULL if the place stands for all disks of its host. */
static const char *node_of(const char *rest)
{
    return !*rest || strcmp(rest, "/") == 0 || strcmp(rest, "/dev") == 0 ||
                   strcmp(rest, "/dev/") == 0
               ? NULL
               : rest;
}

static bool is_host(const char *place)
{
    const struct transport *transport = transport_of_argument(place);

    return transport && (transport->abilities & CAN_WATCH_PORT) &&
           (transport == &ssh_transport || !node_of(place));
}

static char *scan_host(struct listing *listing, struct device *finder, const char *place)
{
    struct ssh_address address = {.node = place};
    char *error = transport_of(place) == &ssh_transport ? ssh_address_parse(place, &address) : NULL;

    if (!error) {
        struct host *host =
            address.host ? ssh_host_of(finder, address.host) : sg_disk_this_host(finder);

        error = disks_list(listing, host, node_of(address.node));
        finder->missing = error;
    }
    free(address.host);
    if (!error || strcmp(place, "/dev") == 0)
        return error;

    char *message = xasprintf("%s: %s", place, error);

    free(error);
    return message;
}

static int scan_hosts(const struct options *options, const struct settings *settings)
{
    struct device finder = {.shell = settings_shell(settings)};
    struct listing listing = {0};
    char *error = options->operand_count ? NULL : scan_host(&listing, &finder, "/dev");

    for (int i = 0; !error && i < options->operand_count; i++)
        error = is_host(options->operands[i])
                    ? scan_host(&listing, &finder, options->operands[i])
                    : xstrdup("scan hosts and iSCSI portals in separate commands");
    if (!error)
        listing_print(stdout, &listing);
    if (!error && !listing.count)
        message_print("%s has no SCSI disk; for iSCSI units, give iscsi://HOST[:PORT]",
                      options->operand_count ? "that host" : "this machine");

    int status = error ? options_refuse(&finder, error) : EXIT_OK;

    listing_free(&listing);
    device_free(&finder);
    return status;
}

/* They are named and not tried: they may lie on a network that is not meant for the tester. */
static void name_other_addresses(struct listing *listing, const struct portal *portals,
                                 size_t count)
{
    struct names known = {0};

    for (size_t i = 0; i < count; i++)
        names_add(&known, xstrdup(portals[i].address));
    for (const struct portal *portal = portals; portal < portals + count; portal++)
        for (size_t i = 0; i < portal->addresses.count; i++)
            if (names_add(&known, xstrdup(portal->addresses.items[i])))
                listing_remark(listing, xasprintf("%s also names the portal iscsi://%.255s; "
                                                  "give that too, if it is another path",
                                                  portal->name, portal->addresses.items[i]));
    names_free(&known);
}

static int list_targets(const struct portal *portals, size_t count, const struct settings *settings)
{
    struct listing listing = {0};

    for (const struct portal *portal = portals; portal < portals + count; portal++) {
        for (size_t i = 0; i < portal->targets.count; i++)
            target_list(&listing, portal, portal->targets.items[i], settings);
        if (!portal->targets.count)
            message_print("%s shows no target to this initiator; see its access list, or pass "
                          "--initiator-name",
                          portal->name);
    }
    name_other_addresses(&listing, portals, count);
    listing_print(stdout, &listing);
    if (listing.failures)
        message_print("%zu of the targets and units could not be read; the comments say why",
                      listing.failures);

    int status = listing.failures && !listing_unit_count(&listing) ? EXIT_UNREACHABLE : EXIT_OK;

    listing_free(&listing);
    return status;
}

static char *parse_portals(const struct options *options, struct portal *portals)
{
    struct names addresses = {0};
    char *error = NULL;

    for (int i = 0; !error && i < options->operand_count; i++) {
        char *url = transport_normalise(options->operands[i]);

        error = portal_parse(&portals[i], url);
        free(url);
        if (!error && !names_add(&addresses, xstrdup(portals[i].address)))
            error = xasprintf("%s is given twice", portals[i].address);
    }
    names_free(&addresses);
    return error;
}

static int scan_portals(const struct options *options, const struct settings *settings)
{
    size_t count = (size_t)options->operand_count;
    struct portal *portals = xcalloc(count, sizeof *portals);
    char *initiator = unit_initiator_name(settings, NEXUS_A);
    char *error = parse_portals(options, portals);
    enum exit_status failure = error ? EXIT_USAGE : EXIT_UNREACHABLE;

    for (size_t i = 0; !error && i < count; i++)
        error = portal_discover(&portals[i], initiator, &settings->login_keys, settings->timeout);

    int status = error ? message_fail(failure, error) : list_targets(portals, count, settings);

    for (size_t i = 0; i < count; i++)
        portal_free(&portals[i]);
    free(initiator);
    free(portals);
    return status;
}

static int scan(const struct options *options, int argc, char **argv)
{
    struct settings settings;
    char *error = options_settings(options, &settings);

    (void)argc;
    (void)argv;
    if (error)
        return message_fail(EXIT_USAGE, error);
    settings.visitor = true;
    return options->operand_count && !is_host(options->operands[0])
               ? scan_portals(options, &settings)
               : scan_hosts(options, &settings);
}

int cli_scan(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, scan);
}

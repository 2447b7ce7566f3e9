#include "transport/iscsi/paths.h"

#include "sim/options.h"
#include "transport/iscsi/address.h"
#include "transport/iscsi/session.h"
#include "util/url.h"

#include <stdlib.h>
#include <string.h>

#define SIM_SCHEME "sim:"

enum {
    /* The first three bytes of the ISID, less the port's number, unless the device has its own. */
    COMMON_ISID = 0x746d00,
    ISCSI_ABILITIES = CAN_PARK | CAN_SET_ATTRIBUTES | CAN_END_SESSIONS | CAN_ADDRESS_OTHER_LUNS |
                      CAN_SEE_BUSY | CAN_SEE_OWN_ABORTS | CAN_PING_UNSEEN | CAN_NAME_ANY_TASK |
                      CAN_KEEP_ORDER | CAN_SHARE_PATH | CAN_SEND_ONCE | CAN_CAPTURE |
                      CAN_SEE_WINDOW,
};

static char *check_url(const char *url)
{
    char *error = NULL;

    free(session_address(url, &error));
    return error;
}

static char *check_sim(const char *argument)
{
    struct sim_options options = sim_options_default();
    char *error = NULL;

    if (strpbrk(argument, "%@"))
        return xstrdup("sim: takes only NAME=VALUE, such as defect=tas-ignored");
    sim_options_parse(&options, argument + strlen(SIM_SCHEME), &error);
    return error;
}

static char *add_path(struct device *device, const struct transport *transport,
                      const char *argument, const char *url)
{
    char *error = NULL;
    char *address = session_address(url, &error);

    if (address)
        transport_add_path(device, (struct path){.transport = transport,
                                                 .url = xstrdup(url),
                                                 .name = url_without_secrets(argument),
                                                 .address = address});
    return error;
}

static char *add_url(struct device *device, const char *url)
{
    return add_path(device, &iscsi_transport, url, url);
}

static char *add_sim(struct device *device, const char *argument)
{
    char *error = NULL;

    device->simulated = sim_spawn(argument + strlen(SIM_SCHEME), &device->sim, &error);
    if (device->simulated)
        error = add_path(device, &sim_transport, argument, device->sim.url);
    if (!error && device->sim.second_url)
        error = add_path(device, &sim_transport, argument, device->sim.second_url);
    return error;
}

static void find_destinations(struct device *finder, const char *url, destination_taker *take,
                              void *context)
{
    char *error = NULL;
    char *address = session_address(url, &error);

    (void)finder;
    free(error);
    if (!address)
        return;

    struct iscsi_address parts = address_split(address);

    take(context, (struct destination){parts.target, parts.lun, parts.host, parts.port});
    free(address);
}

static struct link *open_link(const struct device *device, size_t path,
                              const struct link_request *request)
{
    return session_open(device->paths[path].url, request->initiator,
                        (device->isid ? device->isid : COMMON_ISID) +
                            (uint32_t)request->port_number,
                        (struct offer){request->login_keys, request->concessions});
}

/* An event reaches the whole target, so the first path stands for all. */
static char *locate(const struct device *device, size_t path)
{
    (void)path;
    return url_without_secrets(device->paths[0].url);
}

const struct transport iscsi_transport = {
    .name = "iscsi",
    .form = "iscsi://HOST[:PORT]/TARGET/LUN",
    .starts = {"iscsi://"},
    .abilities = ISCSI_ABILITIES,
    .check = check_url,
    .add_paths = add_url,
    .find_destinations = find_destinations,
    .open_link = open_link,
    .locate = locate,
};

const struct transport sim_transport = {
    .name = "iscsi",
    .form = SIM_SCHEME,
    .starts = {SIM_SCHEME},
    .abilities = ISCSI_ABILITIES,
    .has_one_path = true,
    .check = check_sim,
    .add_paths = add_sim,
    .open_link = open_link,
    .locate = locate,
};

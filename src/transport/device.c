#include "transport/device.h"

#include "transport/sg/disk.h"
#include "transport/transports.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* NULL if the device can take one more path of this transport. */
static char *check_company(const struct device *device, const struct transport *transport)
{
    if (!device->path_count)
        return NULL;

    const struct transport *first = device->paths[0].transport;

    if (strcmp(first->name, transport->name) != 0)
        return xasprintf(
            "the paths of one unit must be of one kind, but this is %s and the first is %s",
            transport->name, first->name);
    if (first->has_one_path || transport->has_one_path)
        return xasprintf("%s has only one path",
                         first->has_one_path ? first->form : transport->form);
    return device->path_count == NEXUS_A2 && (transport->abilities & CAN_SHARE_PATH)
               ? xasprintf("a unit takes %d paths at most", NEXUS_A2)
               : NULL;
}

char *device_add_path(struct device *device, const char *argument)
{
    const struct transport *transport = transport_of_argument(argument);
    char *cause = transport ? check_company(device, transport) : transport_advise("not a device");

    if (transport && !cause)
        cause = transport->add_paths(device, argument);
    if (!cause)
        return NULL;

    char *message = xasprintf("%s: %s", argument, cause);

    free(cause);
    return message;
}

void device_free(struct device *device)
{
    for (size_t i = 0; i < device->path_count; i++) {
        free(device->paths[i].url);
        free(device->paths[i].name);
        free(device->paths[i].address);
        free(device->paths[i].login.caveat);
    }
    free(device->paths);
    sg_disk_free(device->disk);
    if (device->simulated)
        sim_stop(&device->sim);
    *device = (struct device){0};
}

size_t device_usable_paths(const struct device *device)
{
    size_t count = 0;

    for (size_t i = 0; i < device->path_count; i++)
        count += !device->paths[i].left_out;
    return count;
}

size_t device_path_index(const struct device *device, int nexus)
{
    size_t skip = (size_t)nexus % MAX(1, device_usable_paths(device));

    for (size_t i = 0; i < device->path_count; i++)
        if (!device->paths[i].left_out && skip-- == 0)
            return i;
    return 0;
}

const struct path *device_path(const struct device *device, int nexus)
{
    return &device->paths[device_path_index(device, nexus)];
}

struct known_login *device_known_login(const struct device *device, int nexus)
{
    return &device->paths[device_path_index(device, nexus)].login;
}

char *device_ask_host(const struct device *device, int nexus, struct host_call call,
                      struct host_reply *reply)
{
    const struct path *path = device_path(device, nexus);

    call.path = path->number_on_host;
    return host_ask(path->host, call, reply);
}

struct path_state device_look(const struct device *device, int nexus)
{
    const struct path *path = device_path(device, nexus);

    return host_look(path->host, path->number_on_host);
}

const char *device_host_failure(const struct device *device, int nexus)
{
    const struct host *host = device_path(device, nexus)->host;

    return host ? host->failure : NULL;
}

char *device_restore_links(struct device *device, const char *argument, int64_t limit,
                           struct strings *news)
{
    const struct transport *transport = transport_of_argument(argument);

    return transport && transport->restore_links
               ? transport->restore_links(device, argument, limit, news)
               : NULL;
}

char *device_secure(struct device *device, bool force)
{
    const struct transport *transport = device->paths[0].transport;

    return transport->secure ? device_blame(device, transport->secure(device, force)) : NULL;
}

const char *device_transport_name(const struct device *device)
{
    return device->paths[0].transport->name;
}

bool device_can(const struct device *device, unsigned abilities)
{
    for (size_t i = 0; i < device->path_count; i++)
        if ((device->paths[i].transport->abilities & abilities) != abilities)
            return false;
    return true;
}

unsigned device_nexuses(const struct device *device)
{
    return NEXUS_BIT(device_can(device, CAN_SHARE_PATH) ? NEXUS_COUNT
                                                        : device_usable_paths(device)) -
           1;
}

struct link *device_open_link(const struct device *device, const struct link_request *request)
{
    size_t path = device_path_index(device, request->nexus);
    struct link *link = device->paths[path].transport->open_link(device, path, request);

    link->nexus = request->nexus;
    return link;
}

char *device_locate(const struct device *device, int nexus)
{
    return device_path(device, nexus)->transport->locate(device, device_path_index(device, nexus));
}

void device_describe(const struct device *device, int nexus, detail_taker *take, void *context)
{
    const struct transport *transport = device_path(device, nexus)->transport;

    if (transport->describe)
        transport->describe(device, device_path_index(device, nexus), take, context);
}

char *device_blame(const struct device *device, char *cause)
{
    char *message = cause ? xasprintf("%s: %s", device->paths[0].name, cause) : NULL;

    free(cause);
    return message;
}

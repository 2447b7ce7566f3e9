#include "host/port.h"

#include "host/driver.h"
#include "util/alloc.h"
#include "util/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#define USUAL_LOSS_TIME (2 * SECOND) /* of SAS disks that do not tell theirs */
#define LOSS_MARGIN SECOND

enum {
    NEVER_LOST = 0xffff,
};

/* Two adapters on one expander each have their own folders for the disk and for its phy. */
static char *far_end_of(const char *device, bool is_sas)
{
    if (!is_sas)
        return sysfs_above(device, "vport-*");

    char *attributes = sysfs_sas_device(device);
    char *address = sysfs_text(attributes, "sas_address");

    free(attributes);
    return address;
}

int64_t port_loss_time(uint64_t ms)
{
    return MAX(USUAL_LOSS_TIME, ms < NEVER_LOST ? (int64_t)ms * MILLISECOND : 0) + LOSS_MARGIN;
}

static uint64_t read_loss_time(const char *device)
{
    char *end_device = sysfs_above(device, "end_device-*");
    char *attributes = sysfs_first(end_device, "sas_end_device");
    uint64_t ms = 0;
    bool known = sysfs_number(attributes, "I_T_nexus_loss_timeout", &ms);

    free(attributes);
    free(end_device);
    return known ? ms : 0;
}

static char *find_phys(struct port *port, const struct local_path *path)
{
    char *name = local_driver(path);
    const struct driver *driver = driver_find(name);
    char *attributes = sysfs_sas_device(path->sysfs);
    char *expander = sysfs_above(path->sysfs, "expander-*");
    char *error = NULL;

    if (!driver->switches_phys)
        error = xasprintf("%s has no reliable way to disable or reset a phy", name);
    else if (!sysfs_is(attributes, "target_port_protocols", "ssp"))
        error = xstrdup("sysfs does not show it to be a SAS device");
    port->is_saved = driver->saves_phy_state && !expander;
    port->loss_time = port_loss_time(read_loss_time(path->sysfs));
    free(expander);
    free(attributes);
    free(name);
    return error;
}

char *port_find(struct port *port, const struct local_path *path)
{
    *port = (struct port){.switches = sysfs_phys(path->sysfs), .loss_time = LOSS_MARGIN};
    port->is_sas = port->switches.count;
    port->far_end = far_end_of(path->sysfs, port->is_sas);
    if (!port->is_sas)
        port->switches = sysfs_list(port->far_end, "fc_vports");
    if (!port->switches.count || !port->far_end)
        return xstrdup("its link is neither a SAS phy nor an NPIV port");
    return port->is_sas ? find_phys(port, path) : NULL;
}

void port_free(struct port *port)
{
    names_free(&port->switches);
    free(port->far_end);
    *port = (struct port){0};
}

const char *port_name(const struct port *port)
{
    return basename(port->switches.items[0]);
}

/* `device` is a SCSI device's folder. */
static bool port_carries(const struct port *port, const char *device)
{
    char *far_end = far_end_of(device, port->is_sas);
    bool same = far_end && strcmp(far_end, port->far_end) == 0;

    free(far_end);
    return same;
}

/* An array's controller and an enclosure hold no data. */
static bool is_other_disk(const char *device, const struct local_path *path)
{
    char *wwid = sysfs_text(path->sysfs, "wwid");
    bool same = strcmp(device, path->sysfs) == 0 || sysfs_is(device, "wwid", wwid);

    free(wwid);
    return !same && !sysfs_is(device, "type", "12") && !sysfs_is(device, "type", "13");
}

char *port_other_disk(const struct port *port, const struct local_path *path, const char *root)
{
    struct names devices = sysfs_scsi_devices(root);
    char *other = NULL;

    for (size_t i = 0; !other && i < devices.count; i++)
        if (port_carries(port, devices.items[i]) && is_other_disk(devices.items[i], path))
            other = xstrdup(basename(devices.items[i]));
    names_free(&devices);
    return other;
}

/* An NPIV port says EALREADY if it is as it is asked to be. */
static char *write_attribute(const char *folder, const char *name, const char *value)
{
    char *file = xasprintf("%s/%s", folder, name);
    int fd = open(file, O_WRONLY | O_TRUNC | O_CLOEXEC);
    bool written = fd >= 0 && (write(fd, value, strlen(value)) >= 0 || errno == EALREADY);
    char *error = written ? NULL : xasprintf("cannot write to %s: %s", file, strerror(errno));

    if (fd >= 0)
        close(fd);
    free(file);
    return error;
}

/* On one phy of a wide port, it resets the whole port. */
char *port_hard_reset(const struct port *port)
{
    return write_attribute(port->switches.items[0], "hard_reset", "1\n");
}

static bool is_npiv(const char *switch_path)
{
    return sysfs_has(switch_path, "vport_disable");
}

static bool is_switched(const char *switch_path, bool on)
{
    if (!is_npiv(switch_path))
        return sysfs_is(switch_path, "enable", on ? "1" : "0");
    if (!on)
        return sysfs_is(switch_path, "vport_state", "Disabled");
    return sysfs_is(switch_path, "vport_state", "Active") ||
           sysfs_is(switch_path, "vport_state", "Initializing");
}

/* Only a port that is Disabled can be enabled, and so not one whose last change has failed. */
static char *switch_npiv(const char *switch_path, bool on)
{
    char *error = NULL;

    if (!on || !(is_switched(switch_path, true) || is_switched(switch_path, false)))
        error = write_attribute(switch_path, "vport_disable", "1\n");
    return on && !error ? write_attribute(switch_path, "vport_disable", "0\n") : error;
}

/* The write succeeds even if the driver refuses: the SAS class drops the driver's result, and
 * qla2xxx gives none. Only the state tells. */
char *port_switch(const char *switch_path, bool on)
{
    char *error = is_npiv(switch_path) ? switch_npiv(switch_path, on)
                                       : write_attribute(switch_path, "enable", on ? "1\n" : "0\n");

    if (error || is_switched(switch_path, on))
        return error;
    return xasprintf("the driver has not %s %s", on ? "enabled" : "disabled",
                     basename(switch_path));
}

/* libsas gives an expander's phy the address of what is attached, which is 0 once it is down. */
static bool read_owner(const char *phy, uint64_t *address)
{
    char *expander = sysfs_above(phy, "expander-*");
    char *attributes = sysfs_first(expander, "sas_device");
    bool known = sysfs_number(expander ? attributes : phy, "sas_address", address);

    free(attributes);
    free(expander);
    return known;
}

char *port_switch_id(const char *switch_path)
{
    uint64_t address = 0;
    uint64_t number = 0;

    if (is_npiv(switch_path) && sysfs_number(switch_path, "port_name", &address))
        return xasprintf("npiv-%016jx", (uintmax_t)address);
    if (read_owner(switch_path, &address) && sysfs_number(switch_path, "phy_identifier", &number))
        return xasprintf("sas-%016jx-phy-%ju", (uintmax_t)address, (uintmax_t)number);
    return NULL;
}

/* Takes over `switches`. */
static char *pick_switch(struct names switches, const char *id)
{
    char *found = NULL;

    for (size_t i = 0; !found && i < switches.count; i++) {
        char *its = port_switch_id(switches.items[i]);

        if (its && strcmp(its, id) == 0)
            found = xstrdup(switches.items[i]);
        free(its);
    }
    names_free(&switches);
    return found;
}

char *port_find_switch(const char *id, const char *root)
{
    char *phy = pick_switch(sysfs_list(root, "sys/class/sas_phy"), id);

    return phy ? phy : pick_switch(sysfs_list(root, "sys/class/fc_vports"), id);
}

static bool lies_behind(const char *device, const char *id)
{
    char *vport = far_end_of(device, false);
    char *switch_path =
        pick_switch(vport ? sysfs_list(vport, "fc_vports") : sysfs_phys(device), id);
    bool found = switch_path;

    free(switch_path);
    free(vport);
    return found;
}

char *port_find_node(const char *id, const char *root)
{
    struct names devices = sysfs_scsi_devices(root);
    char *node = NULL;

    for (size_t i = 0; !node && i < devices.count; i++) {
        const char *device = devices.items[i];
        char *generic = sysfs_first(device, "scsi_generic");

        if (generic && sysfs_has(device, "block") && sysfs_is(device, "state", "running") &&
            lies_behind(device, id))
            node = sysfs_node(generic);
        free(generic);
    }
    names_free(&devices);
    return node;
}

#include "unit/ports.h"

#include "unit/alua.h"
#include "unit/inquiry.h"
#include "util/hex.h"
#include "util/words.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    TYPE_MASK = 0x0f,
    TYPE_EUI_64 = 2,
    TYPE_NAA = 3,
    TYPE_RELATIVE_PORT = 4,
    TYPE_NAME_STRING = 8,
    DESIGNATOR_AT_PORT = 6,
    /* A descriptor of VPD 88h has two parts, each of which ends its header with its length. */
    INITIATOR_HEADER_SIZE = 8,
    TARGET_HEADER_SIZE = 4,
    AT_PORT = 2,
};

/* The first that names the port, or NULL. The caller frees. */
static char *find_name(const struct buffer *designators)
{
    size_t offset = 0;

    for (struct buffer one; (one = designator_next(designators, &offset, OF_TARGET_PORT)).length;) {
        int type = one.bytes[1] & TYPE_MASK;
        const uint8_t *bytes = one.bytes + DESIGNATOR_HEADER_SIZE;
        size_t length = one.length - DESIGNATOR_HEADER_SIZE;
        struct buffer name = {0};

        if (type == TYPE_NAME_STRING)
            return word_from_device(bytes, strnlen((const char *)bytes, length));
        if (type != TYPE_NAA && type != TYPE_EUI_64)
            continue;
        buffer_printf(&name, type == TYPE_NAA ? "naa." : "eui.");
        hex_append(&name, bytes, length);
        return buffer_take(&name);
    }
    return NULL;
}

static int find_number(const struct buffer *designators)
{
    size_t offset = 0;

    for (struct buffer one; (one = designator_next(designators, &offset, OF_TARGET_PORT)).length;)
        if ((one.bytes[1] & TYPE_MASK) == TYPE_RELATIVE_PORT &&
            one.length >= DESIGNATOR_AT_PORT + 2)
            return sg_get_unaligned_be16(one.bytes + DESIGNATOR_AT_PORT);
    return UNKNOWN;
}

/* Takes over `name`, which may be NULL. */
static void give_name(struct target_port *port, char *name)
{
    if (port->name)
        free(name);
    else
        port->name = name;
}

/* SPC-3 7.6.7. A port with an initiator's TransportID and no designator is no target port. */
static void read_scsi_ports(struct claims *claims, const struct buffer *page)
{
    for (size_t at = 0; at + INITIATOR_HEADER_SIZE <= page->length;) {
        int number = sg_get_unaligned_be16(page->bytes + at + AT_PORT);
        size_t initiator = sg_get_unaligned_be16(page->bytes + at + INITIATOR_HEADER_SIZE - 2);

        at += INITIATOR_HEADER_SIZE + initiator + TARGET_HEADER_SIZE;
        if (at > page->length)
            return;

        size_t length = sg_get_unaligned_be16(page->bytes + at - 2);
        struct buffer designators = {.bytes = page->bytes + at,
                                     .length = MIN(length, page->length - at)};

        if (length || !initiator)
            give_name(claims_port(claims, number), find_name(&designators));
        at += length;
    }
}

/* By its number or, failing that, by its name. Else NULL. */
static struct target_port *find_port(struct claims *claims, int number, const char *name)
{
    if (number != UNKNOWN)
        return claims_port(claims, number);
    for (size_t i = 0; name && i < claims->port_count; i++)
        if (claims->ports[i].name && strcmp(claims->ports[i].name, name) == 0)
            return &claims->ports[i];
    return NULL;
}

static void follow_path(struct unit *unit, int nexus)
{
    struct buffer page = inquiry_vpd(unit, nexus, VPD_IDENTIFICATION);
    char *name = find_name(&page);
    struct target_port *port = find_port(&unit->claims, find_number(&page), name);

    if (!port) {
        unit->claims.has_unknown_port = true;
        free(name);
        return;
    }
    port->paths |= 1U << device_path_index(unit->device, nexus);
    give_name(port, name);
}

void ports_probe(struct unit *unit, const struct buffer *scsi_ports)
{
    struct claims *claims = &unit->claims;

    read_scsi_ports(claims, scsi_ports);
    if (claims->has_port_groups && unit_is_sound(unit))
        alua_read_ports(unit);
    for (int nexus = 0; claims->port_count && nexus < (int)device_usable_paths(unit->device);
         nexus++)
        if (unit_is_up(unit, nexus))
            follow_path(unit, nexus);
}

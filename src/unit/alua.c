#include "unit/alua.h"

#include "unit/exchange.h"
#include "unit/inquiry.h"
#include "unit/login.h"
#include "unit/redo.h"

#include <scsi/sg_unaligned.h>
#include <sys/param.h>

enum {
    TYPE_MASK = 0x0f,
    TYPE_PORT_GROUP = 5,
    DESIGNATOR_AT_GROUP = 6,
    LIST_HEADER_SIZE = 4,
    LIST_LIMIT = 4096,
    GROUP_SIZE = 8,
    GROUP_AT_ID = 2,
    GROUP_AT_PORT_COUNT = 7,
    PORT_SIZE = 4,
    PORT_AT_NUMBER = 2,
    STATE_MASK = 0x0f,
    STATE_STANDBY = 0x2,
    STATE_UNAVAILABLE = 0x3,
    STATE_OFFLINE = 0xe,
};

static const char *const state_words[STATE_MASK + 1] = {
    "active/optimized", "active/non-optimized",      "standby",
    "unavailable",      [STATE_OFFLINE] = "offline", "transitioning",
};

/* BUSY is not waited out: it is what the ACA of a killed run gives. */
static const struct request *ask(struct unit *unit, int nexus, struct command command)
{
    return exchange_request(unit, unit_command(unit, nexus, command),
                            RETRY_ALWAYS & ~RETRY_WHILE_BUSY);
}

static int read_group(struct unit *unit, int nexus)
{
    struct buffer page = inquiry_vpd(unit, nexus, VPD_IDENTIFICATION);
    size_t offset = 0;

    for (struct buffer one; (one = designator_next(&page, &offset, OF_TARGET_PORT)).length;)
        if ((one.bytes[1] & TYPE_MASK) == TYPE_PORT_GROUP && one.length >= DESIGNATOR_AT_GROUP + 2)
            return sg_get_unaligned_be16(one.bytes + DESIGNATOR_AT_GROUP);
    return UNKNOWN;
}

/* The descriptors, borrowed from the request; none if it fails. A host that is told of no residual
 * hands over a whole buffer, with older data behind them. */
static struct buffer read_groups(struct unit *unit, int nexus)
{
    const struct request *report = ask(unit, nexus, command_report_port_groups(LIST_LIMIT));
    const struct buffer *data = &report->in;

    if (!request_succeeded(report) || data->length < LIST_HEADER_SIZE)
        return (struct buffer){0};
    return (struct buffer){
        .bytes = data->bytes + LIST_HEADER_SIZE,
        .length = MIN(sg_get_unaligned_be32(data->bytes), data->length - LIST_HEADER_SIZE)};
}

static int read_state(struct unit *unit, int nexus)
{
    struct buffer list = read_groups(unit, nexus);
    int group = list.length ? read_group(unit, nexus) : UNKNOWN;

    for (size_t at = 0; group != UNKNOWN && at + GROUP_SIZE <= list.length;
         at += GROUP_SIZE + PORT_SIZE * list.bytes[at + GROUP_AT_PORT_COUNT])
        if (sg_get_unaligned_be16(list.bytes + at + GROUP_AT_ID) == group)
            return list.bytes[at] & STATE_MASK;
    return UNKNOWN;
}

void alua_read_ports(struct unit *unit)
{
    struct buffer list = read_groups(unit, NEXUS_A);

    for (size_t at = 0; at + GROUP_SIZE <= list.length;) {
        const uint8_t *group = list.bytes + at;

        at += GROUP_SIZE;
        for (int i = 0; i < group[GROUP_AT_PORT_COUNT] && at + PORT_SIZE <= list.length;
             i++, at += PORT_SIZE)
            claims_port(&unit->claims, sg_get_unaligned_be16(list.bytes + at + PORT_AT_NUMBER))
                ->state = state_words[group[0] & STATE_MASK];
    }
}

static bool note_state(struct path *path, int state)
{
    path->access_state = state == UNKNOWN ? NULL : state_words[state];
    return state != STATE_STANDBY && state != STATE_UNAVAILABLE && state != STATE_OFFLINE;
}

bool alua_read_state(struct unit *unit, int nexus, struct path *path)
{
    return note_state(path, read_state(unit, nexus));
}

/* TEST UNIT READY outlasts a transition, and tells the state where there is no report of it. */
static char *check_path(struct unit *unit, int nexus, struct path *path, bool *usable)
{
    const struct request *test = ask(unit, nexus, command_plain(OP_TEST_UNIT_READY));
    uint16_t code = request_has_key(test, KEY_NOT_READY) ? test->sense.code : 0;

    if (unit->stays_unready)
        return exchange_complaint(path->name, test);
    if (code == ASC_PORT_IN_STANDBY || code == ASC_PORT_UNAVAILABLE)
        *usable = note_state(path, code == ASC_PORT_IN_STANDBY ? STATE_STANDBY : STATE_UNAVAILABLE);
    else if (inquiry_has_port_groups(ask(unit, nexus, command_inquiry(SHORT_ALLOCATION))))
        *usable = alua_read_state(unit, nexus, path);
    return NULL;
}

static char *visit_path(struct device *device, const struct settings *settings, int index,
                        bool *usable)
{
    char *error = NULL;
    bool again = true;

    for (int tries = 0; again && tries <= REDO_LIMIT; tries++) {
        struct unit unit;

        free(error);
        *usable = true;
        error = unit_open_blindly(&unit, device, settings, NEXUS_BIT(index));
        if (!error)
            error = check_path(&unit, index, &device->paths[index], usable);
        again = redo_must_reopen(&unit);
        unit_close(&unit);
    }
    return error;
}

char *alua_choose_paths(struct device *device, const struct settings *settings)
{
    unsigned useless = 0;
    char *error = NULL;

    if (device->paths_checked || device->path_count == 1)
        return NULL;
    device->paths_checked = true;
    for (int i = 0; !error && i < (int)device->path_count; i++) {
        bool usable = true;

        error = visit_path(device, settings, i, &usable);
        useless |= usable ? 0 : NEXUS_BIT(i);
    }
    for (size_t i = 0;
         !error && useless != NEXUS_BIT(device->path_count) - 1 && i < device->path_count; i++) {
        struct path *path = &device->paths[i];

        path->left_out = useless & NEXUS_BIT(i);
        if (path->left_out && settings->mention)
            settings->mention("%s: this path is left out, because its port is in the %s state",
                              path->name, path->access_state);
    }
    return error;
}

#include "unit/luns.h"

#include "unit/exchange.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>

enum {
    LIST_HEADER_SIZE = 8,
    LUN_SIZE = 8,
    SHORT_LUN_COUNT = 256,
    FLAT_SPACE = 0x4000,
    LIST_LIMIT = LIST_HEADER_SIZE + SHORT_LUN_COUNT * LUN_SIZE,
    SHORT_INQUIRY = 36,
    DEVICE_TYPE_MASK = 0x1f,
    DEVICE_TYPE_CONTROLLER = 0x0c,
    DEVICE_TYPE_ENCLOSURE = 0x0d,
    DEVICE_TYPE_NONE = 0x1f,
};

static bool may_hold_data(struct unit *unit, int lun)
{
    if (!unit_can(unit, CAN_ADDRESS_OTHER_LUNS))
        return true;

    struct request *inquiry = unit_command(unit, NEXUS_A, command_inquiry(SHORT_INQUIRY));

    inquiry->lun = lun;
    inquiry = exchange_request(unit, inquiry, RETRY_ALWAYS);
    if (!request_succeeded(inquiry) || !inquiry->in.length)
        return true;

    int type = inquiry->in.bytes[0] & DEVICE_TYPE_MASK;
    return type != DEVICE_TYPE_CONTROLLER && type != DEVICE_TYPE_ENCLOSURE &&
           type != DEVICE_TYPE_NONE;
}

/* The list's entries, borrowed from the trace. It is empty unless it is whole. */
static struct buffer read_luns(struct unit *unit)
{
    const struct request *report = exchange_command(unit, NEXUS_A, command_report_luns(LIST_LIMIT));
    const struct buffer *data = &report->in;

    if (!request_succeeded(report) || data->length < LIST_HEADER_SIZE ||
        sg_get_unaligned_be32(data->bytes) > data->length - LIST_HEADER_SIZE)
        return (struct buffer){0};
    return (struct buffer){.bytes = data->bytes + LIST_HEADER_SIZE,
                           .length = sg_get_unaligned_be32(data->bytes)};
}

bool luns_is_alone(struct unit *unit)
{
    struct buffer list = read_luns(unit);
    int count = 0;

    for (size_t at = 0; count <= 1 && at + LUN_SIZE <= list.length; at += LUN_SIZE)
        count += may_hold_data(unit, sg_get_unaligned_be16(list.bytes + at));
    return list.length && count <= 1;
}

int luns_find_absent(struct unit *unit)
{
    struct buffer list = read_luns(unit);
    bool taken[SHORT_LUN_COUNT] = {0};

    /* Whatever the addressing method, a unit with this low byte might be the same one. */
    for (size_t at = 0; at + LUN_SIZE <= list.length; at += LUN_SIZE)
        taken[list.bytes[at + 1]] = true;
    for (int lun = 1; list.length && lun < SHORT_LUN_COUNT; lun++)
        if (!taken[lun])
            return lun;
    return UNKNOWN;
}

int luns_above(const struct unit *unit, int distance)
{
    long own = strtol(strrchr(device_path(unit->device, NEXUS_A)->address, '/') + 1, NULL, 10);
    int number = (int)((own + distance) % FLAT_SPACE);

    return number < SHORT_LUN_COUNT && own < FLAT_SPACE ? number : FLAT_SPACE | number;
}

bool luns_is_absent(struct unit *unit, int lun)
{
    struct buffer list = read_luns(unit);

    for (size_t at = 0; at + LUN_SIZE <= list.length; at += LUN_SIZE)
        if (sg_get_unaligned_be16(list.bytes + at) % FLAT_SPACE == lun % FLAT_SPACE)
            return false;
    return list.length;
}

static const struct request *ask_second(struct unit *unit, int nexus, struct command command)
{
    struct request *request = unit_command(unit, nexus, command);

    request->lun = unit->settings->second_lun;
    return exchange_request(unit, request, RETRY_ALWAYS);
}

char *luns_check_second(struct unit *unit)
{
    if (unit->settings->second_lun == UNKNOWN)
        return xstrdup("needs --second-lun, to name another disk of the same target");

    const struct request *vpd =
        ask_second(unit, NEXUS_A, command_vpd(VPD_IDENTIFICATION, SHORT_ALLOCATION));
    const struct request *own =
        exchange_command(unit, NEXUS_A, command_vpd(VPD_IDENTIFICATION, SHORT_ALLOCATION));
    const struct request *size = ask_second(unit, NEXUS_A, command_read_capacity(false));

    if (!request_succeeded(size))
        return exchange_complaint("needs a second disk, which --second-lun can name", size);
    if (vpd->in.length == own->in.length &&
        (!own->in.length || memcmp(vpd->in.bytes, own->in.bytes, own->in.length) == 0))
        return xstrdup("VPD page 83h does not show --second-lun to be another unit");
    return NULL;
}

/* Reads one block, and another in its place if that is bad. */
static const struct request *read_second(struct unit *unit, int nexus, uint64_t block_count,
                                         uint32_t block_size)
{
    for (unsigned i = 0;; i++) {
        struct request *read = unit_command(
            unit, nexus, command_read(unit_block_candidate(block_count, i), 1, block_size));

        command_clear_fua(&read->command);
        read->lun = unit->settings->second_lun;
        read->auxiliary = true;
        read = exchange_request(unit, read, RETRY_ALWAYS);
        if (!request_has_key(read, KEY_MEDIUM_ERROR) || i + 1 == BLOCK_CANDIDATES)
            return read;
    }
}

struct request *luns_data_out(struct unit *unit, int nexus)
{
    const struct request *size = ask_second(unit, nexus, command_read_capacity(false));
    uint32_t block_size = size->in.length >= 8 ? sg_get_unaligned_be32(size->in.bytes + 4) : 0;

    if (!block_size || block_size > LARGEST_BLOCK)
        return NULL;

    const struct request *read =
        read_second(unit, nexus, sg_get_unaligned_be32(size->in.bytes), block_size);
    if (read->in.length != block_size)
        return NULL;

    struct request *verify = unit_command(
        unit, nexus,
        command_verify(command_extent(&read->command).lba, 1, read->in.bytes, block_size));
    verify->lun = unit->settings->second_lun;
    return verify;
}

char *luns_refuse_target_reset(struct unit *unit)
{
    size_t first = unit->trace->request_count;

    if (unit->settings->force || luns_is_alone(unit))
        return NULL;

    char *unclear = exchange_find_unclear(
        unit, first, "cannot tell whether a target reset would reach other disks");
    if (unclear)
        return unclear;
    return xstrdup("a target reset would reach the target's other disks too; --force allows it");
}

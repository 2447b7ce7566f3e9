#include "unit/limits.h"

#include "unit/exchange.h"
#include "unit/inquiry.h"

#include <scsi/sg_unaligned.h>
#include <string.h>
#include <sys/param.h>

/* In the bodies of VPD B0h and B2h (SBC-4 6.6.4 and 6.6.7). */
enum {
    AT_MOST_COMPARED = 1,
    AT_MOST_TRANSFERRED = 4,
    AT_MOST_UNMAPPED = 16,
    AT_MOST_SAME = 32,
    AT_PROVISIONING_FLAGS = 1,
    FLAG_READS_ZEROS = 0x04,
};

/* In the data of RECEIVE COPY OPERATING PARAMETERS, and in a designator. */
enum {
    AT_COPY_FLAGS = 4,
    FLAG_SNLID = 0x01,
    AT_MOST_SEGMENT_BYTES = 16,
    CODE_SET_MASK = 0x0f,
    DESIGNATOR_TYPE_MASK = 0x0f,
    DESIGNATOR_EUI_64 = 2,
    DESIGNATOR_NAA = 3,
};

/* 0 if the data ends before the field. */
static uint64_t read_field(const struct buffer *data, size_t at, size_t size)
{
    return at + size <= data->length ? sg_get_unaligned_be((int)size, data->bytes + at) : 0;
}

static uint32_t or_unlimited(uint64_t limit)
{
    return limit ? (uint32_t)MIN(limit, UINT32_MAX) : UINT32_MAX;
}

static void read_block_limits(struct unit *unit, struct limits *limits)
{
    struct buffer page = inquiry_vpd(unit, NEXUS_A, VPD_BLOCK_LIMITS);

    limits->transferred = or_unlimited(read_field(&page, AT_MOST_TRANSFERRED, sizeof(uint32_t)));
    limits->compared = (uint32_t)read_field(&page, AT_MOST_COMPARED, sizeof(uint8_t));
    limits->unmapped = (uint32_t)read_field(&page, AT_MOST_UNMAPPED, sizeof(uint32_t));
    limits->same = or_unlimited(read_field(&page, AT_MOST_SAME, sizeof(uint64_t)));
    if (!limits->unmapped)
        return;
    page = inquiry_vpd(unit, NEXUS_A, VPD_PROVISIONING);
    limits->unmaps_to_zeros = read_field(&page, AT_PROVISIONING_FLAGS, 1) & FLAG_READS_ZEROS;
}

/* Only a name that is unique in the world will do: by another, a copy might reach another unit. */
static bool find_designator(struct unit *unit, struct copier *copier)
{
    static const int types[] = {DESIGNATOR_NAA, DESIGNATOR_EUI_64};
    struct buffer page = inquiry_vpd(unit, NEXUS_A, VPD_IDENTIFICATION);

    for (size_t i = 0; i < COUNT_OF(types); i++) {
        size_t offset = 0;

        for (struct buffer one; (one = designator_next(&page, &offset, OF_LOGICAL_UNIT)).length;) {
            if ((one.bytes[1] & DESIGNATOR_TYPE_MASK) != types[i] ||
                one.length > sizeof copier->designator)
                continue;
            memcpy(copier->designator, one.bytes, one.length);
            copier->designator[0] &= CODE_SET_MASK;
            copier->designator[1] &= DESIGNATOR_TYPE_MASK;
            return true;
        }
    }
    return false;
}

static void read_copy_limits(struct unit *unit, struct limits *limits)
{
    if (!unit->claims.has_copy_manager || !find_designator(unit, &limits->copier))
        return;

    const struct buffer *data = &exchange_command(unit, NEXUS_A, command_copy_parameters())->in;
    limits->copier.needs_no_id = read_field(data, AT_COPY_FLAGS, 1) & FLAG_SNLID;
    limits->copied = or_unlimited(read_field(data, AT_MOST_SEGMENT_BYTES, sizeof(uint32_t))) /
                     unit->claims.block_size;
}

char *limits_probe(struct unit *unit)
{
    struct limits limits = {.known = true};
    size_t first = unit->trace->request_count;

    if (unit->claims.limits.known)
        return NULL;
    read_block_limits(unit, &limits);
    read_copy_limits(unit, &limits);

    char *error = exchange_find_unclear(unit, first, "cannot read the unit's limits");
    if (!error)
        unit->claims.limits = limits;
    return error;
}

static uint32_t most_transferred(const struct unit *unit, size_t bytes_for_a_block)
{
    uint32_t most = or_unlimited(unit->claims.limits.transferred);

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct link *link = unit->nexuses[nexus].link;

        if (link && link->max_transfer)
            most = (uint32_t)MIN(most, MAX(1, link->max_transfer / bytes_for_a_block));
    }
    return most;
}

static uint32_t most_by_effect(const struct unit *unit, enum effect effect)
{
    const struct limits *limits = &unit->claims.limits;
    size_t size = unit->claims.block_size;

    switch (effect) {
    case EFFECT_REPEATS:
        /* Some units hold WRITE SAME to the limit on transfers, if they give none for it. */
        return limits->same == UINT32_MAX ? limits->transferred : limits->same;
    case EFFECT_UNMAPS:
        return limits->unmapped;
    case EFFECT_SWAPS:
        return MIN(limits->compared, most_transferred(unit, 2 * size));
    case EFFECT_COPIES:
        return limits->copied;
    default:
        return most_transferred(unit, size);
    }
}

uint32_t limits_most_blocks(const struct unit *unit, const struct data_command *kind)
{
    return MIN(data_command_most_blocks(kind), most_by_effect(unit, kind->effect));
}

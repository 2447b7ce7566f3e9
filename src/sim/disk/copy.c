#include "sim/disk/copy.h"

#include "sim/disk/block.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    ACTION_LID1 = 0x00,
    ACTION_PARAMETERS = 0x03,
    AT_LENGTH = 10, /* of the parameter list, or the allocation length */

    HEADER_SIZE = 16,
    HEADER_AT_DEVICES_LENGTH = 2,
    HEADER_AT_SEGMENTS_LENGTH = 8,
    HEADER_AT_INLINE_LENGTH = 12,

    DEVICE_IDENTIFICATION = 0xe4, /* the type of a CSCD descriptor */
    DEVICE_SIZE = 32,
    DEVICE_AT_DESIGNATOR_TYPE = 5,
    DEVICE_AT_DESIGNATOR_LENGTH = 7,
    DEVICE_AT_DESIGNATOR = 8,
    DEVICE_AT_BLOCK_SIZE = 29,
    ASSOCIATION_AND_TYPE = 0x3f,
    UNIT_AND_NAA = 0x03,

    SEGMENT_BLOCK_TO_BLOCK = 0x02,
    SEGMENT_SIZE = 28,
    SEGMENT_AT_SOURCE = 4,
    SEGMENT_AT_DESTINATION = 6,
    SEGMENT_AT_BLOCKS = 10,
    SEGMENT_AT_SOURCE_LBA = 12,
    SEGMENT_AT_DESTINATION_LBA = 20,

    DEVICE_LIMIT = 2,
    SEGMENT_LIMIT = 8,
    SEGMENT_BYTES_LIMIT = 4 * 1024 * 1024,
    DESCRIPTORS_LIMIT = DEVICE_LIMIT * DEVICE_SIZE + SEGMENT_LIMIT * SEGMENT_SIZE,
    LIST_LIMIT = 64 * 1024,
};

enum {
    PARAMETERS_AT_SNLID = 4,
    PARAMETERS_AT_DEVICE_LIMIT = 8,
    PARAMETERS_AT_SEGMENT_LIMIT = 10,
    PARAMETERS_AT_DESCRIPTORS_LIMIT = 12,
    PARAMETERS_AT_SEGMENT_BYTES_LIMIT = 16,
    PARAMETERS_AT_TOTAL_COPIES = 34,
    PARAMETERS_AT_COPIES = 36,
    PARAMETERS_AT_TYPE_COUNT = 43,
    PARAMETERS_AT_TYPES = 44,
    PARAMETERS_SIZE = 46,
};

enum {
    DEVICE_NOT_REACHABLE = 0x0d02,
    TOO_MANY_DEVICES = 0x2606,
    UNSUPPORTED_DEVICE_TYPE = 0x2607,
    TOO_MANY_SEGMENTS = 0x2608,
    UNSUPPORTED_SEGMENT_TYPE = 0x2609,
    INLINE_DATA_EXCEEDED = 0x260b,
};

struct copy_list {
    const uint8_t *devices;
    size_t device_count;
    const uint8_t *segments;
    size_t segment_count;
};

void copy_prepare(struct task *task)
{
    uint32_t length = sg_get_unaligned_be32(task->cdb + AT_LENGTH);

    if ((task->cdb[1] & SERVICE_ACTION_MASK) != ACTION_LID1)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else if (length && (length < HEADER_SIZE || length > LIST_LIMIT))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_PARAMETER_LIST_LENGTH);
    else
        block_prepare_list(task, length);
}

static bool all_have_type(const uint8_t *descriptors, size_t length, size_t size, uint8_t type)
{
    for (size_t at = 0; at < length; at += size)
        if (descriptors[at] != type)
            return false;
    return true;
}

/* Returns the additional sense code that refuses the list, or ASC_NONE. */
static uint16_t parse_list(const uint8_t *bytes, size_t length, struct copy_list *list)
{
    if (length < HEADER_SIZE)
        return ASC_PARAMETER_LIST_LENGTH;

    size_t devices = sg_get_unaligned_be16(bytes + HEADER_AT_DEVICES_LENGTH);
    size_t segments = sg_get_unaligned_be32(bytes + HEADER_AT_SEGMENTS_LENGTH);
    if (segments > DESCRIPTORS_LIMIT || devices + segments > DESCRIPTORS_LIMIT ||
        HEADER_SIZE + devices + segments > length)
        return ASC_PARAMETER_LIST_LENGTH;
    *list = (struct copy_list){bytes + HEADER_SIZE, devices / DEVICE_SIZE,
                               bytes + HEADER_SIZE + devices, segments / SEGMENT_SIZE};
    if (sg_get_unaligned_be32(bytes + HEADER_AT_INLINE_LENGTH))
        return INLINE_DATA_EXCEEDED;
    if (list->device_count > DEVICE_LIMIT)
        return TOO_MANY_DEVICES;
    if (list->segment_count > SEGMENT_LIMIT)
        return TOO_MANY_SEGMENTS;
    if (!all_have_type(list->devices, devices, DEVICE_SIZE, DEVICE_IDENTIFICATION))
        return UNSUPPORTED_DEVICE_TYPE;
    if (!all_have_type(list->segments, segments, SEGMENT_SIZE, SEGMENT_BLOCK_TO_BLOCK))
        return UNSUPPORTED_SEGMENT_TYPE;
    return devices % DEVICE_SIZE || segments % SEGMENT_SIZE ? ASC_PARAMETER_LIST_LENGTH : ASC_NONE;
}

static bool names_unit(const struct copy_list *list, const uint8_t *id, const struct unit *unit)
{
    size_t index = sg_get_unaligned_be16(id);

    if (index >= list->device_count)
        return false;

    const uint8_t *device = list->devices + index * DEVICE_SIZE;
    return (device[DEVICE_AT_DESIGNATOR_TYPE] & ASSOCIATION_AND_TYPE) == UNIT_AND_NAA &&
           device[DEVICE_AT_DESIGNATOR_LENGTH] == sizeof(uint64_t) &&
           sg_get_unaligned_be64(device + DEVICE_AT_DESIGNATOR) == unit_naa(unit) &&
           sg_get_unaligned_be24(device + DEVICE_AT_BLOCK_SIZE) == block_size(unit->target);
}

static void move_blocks(struct unit *unit, struct extent from, struct extent to)
{
    size_t size = block_size(unit->target);
    uint8_t *bytes = xcalloc(from.blocks, size);

    medium_read(&unit->medium, from.lba * size, bytes, from.blocks * size);
    medium_write(&unit->medium, to.lba * size, bytes, to.blocks * size);
    free(bytes);
}

static void copy_segment(struct task *task, const struct copy_list *list, const uint8_t *segment)
{
    const struct target *target = task->target;
    uint64_t blocks = sg_get_unaligned_be16(segment + SEGMENT_AT_BLOCKS);
    struct extent from = {sg_get_unaligned_be64(segment + SEGMENT_AT_SOURCE_LBA), blocks};
    struct extent to = {sg_get_unaligned_be64(segment + SEGMENT_AT_DESTINATION_LBA), blocks};

    if (!names_unit(list, segment + SEGMENT_AT_SOURCE, task->unit) ||
        !names_unit(list, segment + SEGMENT_AT_DESTINATION, task->unit))
        task_fail(task, KEY_COPY_ABORTED, DEVICE_NOT_REACHABLE);
    else if (blocks * block_size(target) > SEGMENT_BYTES_LIMIT)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_PARAMETERS);
    else if (!block_is_in_range(target, from) || !block_is_in_range(target, to))
        task_fail(task, KEY_COPY_ABORTED, ASC_NONE);
    else if (has_personality(target, PERSONALITY_FULL_POOL))
        task_fail(task, KEY_DATA_PROTECT, ASC_POOL_FULL);
    else
        move_blocks(task->unit, from, to);
}

void copy_run(struct task *task)
{
    struct copy_list list = {0};

    if (!task->out_wanted)
        return;

    uint16_t refusal =
        parse_list(task->data_out.bytes, MIN(task->data_out.length, task->out_wanted), &list);
    if (refusal) {
        task_fail(task, KEY_ILLEGAL_REQUEST, refusal);
        return;
    }
    for (size_t i = 0; i < list.segment_count && task->status == STATUS_GOOD; i++)
        copy_segment(task, &list, list.segments + i * SEGMENT_SIZE);
}

void copy_report_parameters(struct task *task)
{
    uint8_t data[PARAMETERS_SIZE] = {
        [PARAMETERS_AT_SNLID] = 1,
        [PARAMETERS_AT_COPIES] = UINT8_MAX,
        [PARAMETERS_AT_TYPE_COUNT] = PARAMETERS_SIZE - PARAMETERS_AT_TYPES,
        [PARAMETERS_AT_TYPES] = SEGMENT_BLOCK_TO_BLOCK,
        [PARAMETERS_AT_TYPES + 1] = DEVICE_IDENTIFICATION,
    };

    if ((task->cdb[1] & SERVICE_ACTION_MASK) != ACTION_PARAMETERS) {
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
        return;
    }
    sg_put_unaligned_be32(PARAMETERS_SIZE - sizeof(uint32_t), data);
    sg_put_unaligned_be16(DEVICE_LIMIT, data + PARAMETERS_AT_DEVICE_LIMIT);
    sg_put_unaligned_be16(SEGMENT_LIMIT, data + PARAMETERS_AT_SEGMENT_LIMIT);
    sg_put_unaligned_be32(DESCRIPTORS_LIMIT, data + PARAMETERS_AT_DESCRIPTORS_LIMIT);
    sg_put_unaligned_be32(SEGMENT_BYTES_LIMIT, data + PARAMETERS_AT_SEGMENT_BYTES_LIMIT);
    sg_put_unaligned_be16(UINT8_MAX, data + PARAMETERS_AT_TOTAL_COPIES);
    task_reply(task, data, sizeof data, sg_get_unaligned_be32(task->cdb + AT_LENGTH));
}

#include "sim/disk/unmap.h"

#include "sim/disk/block.h"
#include "sim/disk/repertoire.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    ANCHOR = 0x01,
    AT_LIST_LENGTH = 7,

    HEADER_SIZE = 8,
    HEADER_AT_DESCRIPTORS_LENGTH = 2,
    DESCRIPTOR_SIZE = 16,
    DESCRIPTOR_AT_BLOCKS = 8,
};

void unmap_prepare(struct task *task)
{
    uint16_t length = sg_get_unaligned_be16(task->cdb + AT_LIST_LENGTH);

    if (task->cdb[1] & ANCHOR)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else if (length && length < HEADER_SIZE)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_PARAMETER_LIST_LENGTH);
    else
        block_prepare_list(task, length);
}

/* A descriptor that is cut short is ignored. */
static size_t count_descriptors(const struct task *task)
{
    size_t received = MIN(task->data_out.length, task->out_wanted);

    if (received < HEADER_SIZE)
        return 0;

    size_t claimed = sg_get_unaligned_be16(task->data_out.bytes + HEADER_AT_DESCRIPTORS_LENGTH);
    return MIN(claimed, received - HEADER_SIZE) / DESCRIPTOR_SIZE;
}

static struct extent extent_at(const struct task *task, size_t index)
{
    const uint8_t *descriptor = task->data_out.bytes + HEADER_SIZE + index * DESCRIPTOR_SIZE;

    return (struct extent){sg_get_unaligned_be64(descriptor),
                           sg_get_unaligned_be32(descriptor + DESCRIPTOR_AT_BLOCKS)};
}

/* ASC_NONE if the list is in order. */
static uint16_t check_list(const struct task *task, size_t count)
{
    uint64_t capacity = block_count(task->target);
    uint64_t blocks = 0;

    for (size_t i = 0; i < count; i++) {
        struct extent extent = extent_at(task, i);

        if (extent.lba > capacity || extent.blocks > capacity - extent.lba)
            return ASC_LBA_OUT_OF_RANGE;
        blocks += extent.blocks;
    }
    return count > UNMAP_DESCRIPTOR_LIMIT || blocks > repertoire_max_unmap(task->target)
               ? ASC_INVALID_FIELD_IN_PARAMETERS
               : ASC_NONE;
}

static void write_zeros(const struct task *task, struct extent extent)
{
    size_t size = block_size(task->target);
    uint8_t *zeros = xcalloc(size, 1);

    for (size_t i = 0; i < extent.blocks; i++)
        medium_write(&task->unit->medium, (extent.lba + i) * size, zeros, size);
    free(zeros);
}

void unmap_run(struct task *task)
{
    size_t count = count_descriptors(task);
    uint16_t refusal = check_list(task, count);

    if (refusal)
        task_fail(task, KEY_ILLEGAL_REQUEST, refusal);
    else if (repertoire_unmaps_to_zeros(task->target))
        for (size_t i = 0; i < count; i++)
            write_zeros(task, extent_at(task, i));
}

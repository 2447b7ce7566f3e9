#include "sim/disk/write.h"

#include "sim/disk/actuator.h"
#include "sim/disk/block.h"
#include "sim/disk/repertoire.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    BYTCHK_RESERVED = 0x04,
    SAME_UNMAP = 0x08,
    SAME_UNSUPPORTED = 0x17, /* ANCHOR, two obsolete bits, and NDOB */
};

static void accept(struct task *task, uint64_t out_wanted)
{
    task->out_wanted = (uint32_t)out_wanted;
    actuator_plan(task, task->extent, false);
}

void write_prepare(struct task *task)
{
    if (!block_check_write(task, true))
        return;
    if (task->effect == EFFECT_WRITE_AND_VERIFY && (task->cdb[1] & BYTCHK_RESERVED))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else
        accept(task, block_length(task));
}

void write_prepare_same(struct task *task)
{
    const struct target *target = task->target;
    uint8_t refused = SAME_UNSUPPORTED | (repertoire_has(target, OP_UNMAP) ? 0 : SAME_UNMAP);

    if (!block_check_write(task, false))
        return;
    if ((task->cdb[1] & refused) || !task->extent.blocks ||
        task->extent.blocks > repertoire_max_write_same(target) ||
        task->out_limit != block_size(target))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else
        accept(task, block_size(target));
}

void write_prepare_compare(struct task *task)
{
    if (!block_check_write(task, true))
        return;
    if (task->extent.blocks > repertoire_max_compare(task->target) ||
        task->out_limit != 2 * block_length(task))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else
        accept(task, task->out_limit);
}

static void store(const struct task *task, const uint8_t *bytes, size_t length)
{
    medium_write(&task->unit->medium, block_offset(task), bytes, length);
}

void write_run(struct task *task)
{
    store(task, task->data_out.bytes, block_length_received(task));
}

void write_run_or(struct task *task)
{
    size_t length = block_length_received(task);
    uint8_t *bytes = block_fetch(task, length);

    for (size_t i = 0; i < length; i++)
        bytes[i] |= task->data_out.bytes[i];
    store(task, bytes, length);
    free(bytes);
}

/* With or without the UNMAP bit, the blocks must then read as the one sent (SBC-4 4.7.3.4.4). */
void write_run_same(struct task *task)
{
    size_t size = block_length_received(task);

    for (size_t i = 0; i < task->extent.blocks; i++)
        medium_write(&task->unit->medium, block_offset(task) + i * size, task->data_out.bytes,
                     size);
}

void write_run_compare(struct task *task)
{
    size_t length = block_length(task);

    if (length && block_length_received(task) == 2 * length && block_compare(task, length))
        store(task, task->data_out.bytes + length, length);
}

void write_tear(const struct task *task)
{
    size_t half = task->extent.blocks / 2 * block_size(task->target);

    if (task->effect == EFFECT_WRITE || task->effect == EFFECT_WRITE_AND_VERIFY)
        store(task, task->data_out.bytes, MIN(half, block_length_received(task)));
}

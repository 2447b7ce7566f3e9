#include "sim/disk/task.h"

#include <scsi/sg_lib.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    AT_LBA_6 = 1,
    LBA_6_MASK = 0x1fffff,
    AT_LENGTH_6 = 4,
    ZERO_LENGTH_6 = 256, /* what a length of 0 stands for */
    AT_LBA = 2,
    AT_LENGTH_10 = 7,
    AT_LENGTH_12 = 6,
    AT_LENGTH_16 = 10,
    AT_LENGTH_COMPARE = 13,
};

static const enum effect effects[UINT8_MAX + 1] = {
    [OP_READ_6] = EFFECT_READ,
    [OP_READ_10] = EFFECT_READ,
    [OP_READ_12] = EFFECT_READ,
    [OP_READ_16] = EFFECT_READ,
    [OP_WRITE_6] = EFFECT_WRITE,
    [OP_WRITE_10] = EFFECT_WRITE,
    [OP_WRITE_12] = EFFECT_WRITE,
    [OP_WRITE_16] = EFFECT_WRITE,
    [OP_WRITE_AND_VERIFY_10] = EFFECT_WRITE_AND_VERIFY,
    [OP_WRITE_AND_VERIFY_12] = EFFECT_WRITE_AND_VERIFY,
    [OP_WRITE_AND_VERIFY_16] = EFFECT_WRITE_AND_VERIFY,
    [OP_WRITE_SAME_10] = EFFECT_WRITE_SAME,
    [OP_WRITE_SAME_16] = EFFECT_WRITE_SAME,
    [OP_COMPARE_AND_WRITE] = EFFECT_COMPARE_AND_WRITE,
    [OP_ORWRITE_16] = EFFECT_ORWRITE,
    [OP_UNMAP] = EFFECT_UNMAP,
    [OP_EXTENDED_COPY] = EFFECT_COPY,
};

static struct extent extent_of(const uint8_t *cdb)
{
    if (cdb[0] == OP_UNMAP || cdb[0] == OP_EXTENDED_COPY)
        return (struct extent){0, MEDIUM_SIZE};
    if (cdb[0] == OP_COMPARE_AND_WRITE)
        return (struct extent){sg_get_unaligned_be64(cdb + AT_LBA), cdb[AT_LENGTH_COMPARE]};
    switch (sg_get_command_size(cdb[0])) {
    case 6:
        return (struct extent){sg_get_unaligned_be24(cdb + AT_LBA_6) & LBA_6_MASK,
                               cdb[AT_LENGTH_6] ? cdb[AT_LENGTH_6] : ZERO_LENGTH_6};
    case 10:
        return (struct extent){sg_get_unaligned_be32(cdb + AT_LBA),
                               sg_get_unaligned_be16(cdb + AT_LENGTH_10)};
    case 12:
        return (struct extent){sg_get_unaligned_be32(cdb + AT_LBA),
                               sg_get_unaligned_be32(cdb + AT_LENGTH_12)};
    default:
        return (struct extent){sg_get_unaligned_be64(cdb + AT_LBA),
                               sg_get_unaligned_be32(cdb + AT_LENGTH_16)};
    }
}

struct task *task_create(struct nexus *nexus, const uint8_t lun[LUN_SIZE], uint32_t tag,
                         enum attribute attribute, const uint8_t cdb[CDB_LIMIT])
{
    struct task *task = xcalloc(1, sizeof *task);

    task->target = nexus->target;
    task->itl = nexus_address(nexus, lun);
    task->unit = task->itl->unit;
    task->tag = tag;
    task->effect = effects[cdb[0]];
    task->extent = extent_of(cdb);
    memcpy(task->lun, lun, LUN_SIZE);
    memcpy(task->cdb, cdb, CDB_LIMIT);
    task->tagged = attribute != ATTRIBUTE_UNTAGGED;
    task->attribute = task->tagged ? attribute : ATTRIBUTE_SIMPLE;
    task->follows = task->itl->prior_event;
    task->itl->prior_event = AFTER_NOTHING;
    return task;
}

void task_free(struct task *task)
{
    free(task->abort);
    buffer_free(&task->data_in);
    buffer_free(&task->data_out);
    free(task);
}

bool task_is_in_set(const struct task *task)
{
    return task->state >= TASK_DORMANT && task->state <= TASK_PREEMPTING;
}

bool task_is_live(const struct task *task)
{
    return task->state == TASK_ARRIVING || task_is_in_set(task);
}

bool task_awaits_data(const struct task *task)
{
    return task->first_burst_open || task->burst_open;
}

bool task_succeeded(const struct task *task)
{
    return task->status == STATUS_GOOD ||
           (task->status == STATUS_CHECK_CONDITION && task->sense.key == KEY_RECOVERED_ERROR &&
            !task->sense.deferred);
}

bool task_is_read(const struct task *task)
{
    return task->effect == EFFECT_READ;
}

bool task_is_write(const struct task *task)
{
    return task->effect >= EFFECT_WRITE;
}

bool task_holds_lock(const struct task *task)
{
    return task->effect == EFFECT_COMPARE_AND_WRITE && task_is_in_set(task) &&
           task->state != TASK_DORMANT;
}

bool task_has_naca(const struct task *task)
{
    int size = sg_get_command_size(task->cdb[0]);

    return task->cdb[MIN(size, CDB_LIMIT) - 1] & CONTROL_BYTE_NACA;
}

bool task_is_pr_out(const struct task *task, enum pr_out_action action)
{
    return task->cdb[0] == OP_PERSISTENT_RESERVE_OUT &&
           (task->cdb[1] & SERVICE_ACTION_MASK) == action;
}

void task_fail(struct task *task, enum sense_key key, uint16_t code)
{
    task->status = STATUS_CHECK_CONDITION;
    task->sense = (struct sense){.key = key, .code = code};
}

void task_reply(struct task *task, const void *bytes, size_t length, size_t allocation_length)
{
    buffer_append(&task->data_in, bytes, MIN(length, allocation_length));
}

void task_send_outcome(const struct task *task)
{
    task->target->services->send_command_complete(task);
}

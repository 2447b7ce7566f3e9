#include "sim/disk/actuator.h"

#include "sim/disk/abort_scope.h"
#include "sim/disk/roster.h"

#include <sys/param.h>

/* A random seek covers a third of the stroke, so an access takes 5 ms on average. */
enum {
    SHORTEST_ACCESS_US = 4000,
    FULL_STROKE_US = 3000,
    AVERAGE_ACCESS_US = 5000,
    BYTES_PER_US = 250,
    READ_AHEAD_BLOCKS = 128,
};

static bool is_cached(const struct actuator *actuator, struct extent extent)
{
    for (size_t i = 0; i < CACHE_SEGMENTS; i++) {
        const struct extent *segment = &actuator->cache[i];

        if (extent.lba >= segment->lba &&
            extent.lba + extent.blocks <= segment->lba + segment->blocks)
            return true;
    }
    return false;
}

void actuator_plan(struct task *task, struct extent extent, bool may_use_cache)
{
    if (!has_personality(task->target, PERSONALITY_HARD_DISK))
        return;
    if (!may_use_cache || itl_mode_field(task->itl, MODE_RCD) ||
        !is_cached(&task->itl->unit->actuator, extent))
        task->access = extent;
}

void actuator_note_access(const struct task *task)
{
    struct actuator *actuator = &task->itl->unit->actuator;
    struct extent extent = task->access;

    if (!extent.blocks || is_cached(actuator, extent))
        return;
    if (task_is_read(task))
        extent.blocks += READ_AHEAD_BLOCKS;
    actuator->cache[actuator->cache_fills++ % CACHE_SEGMENTS] = extent;
}

/* The actuator sweeps upwards and then starts over, so no task starves. The subtraction wraps
 * around for the blocks that lie behind it. */
static bool goes_before(const struct task *task, const struct task *other)
{
    uint64_t position = task->itl->unit->actuator.position;
    bool is_head = task->attribute == ATTRIBUTE_HEAD_OF_QUEUE;

    if (is_head != (other->attribute == ATTRIBUTE_HEAD_OF_QUEUE))
        return is_head;
    return task->access.lba - position < other->access.lba - position;
}

/* NULL if the actuator is busy, or has nothing to do. */
static struct task *next_task(const struct unit *unit)
{
    const struct list *tasks = &unit->target->tasks;
    struct task *next = NULL;

    for (size_t i = 0; i < tasks->count; i++) {
        struct task *task = tasks->items[i];

        if (task->itl->unit != unit || !task->access.blocks || abort_blocks(task))
            continue;
        if (task->state == TASK_RUNNING)
            return NULL;
        if (task->state == TASK_QUEUED && (!next || goes_before(task, next)))
            next = task;
    }
    return next;
}

static int64_t access_time(const struct task *task)
{
    int64_t block_size = task->target->options.block_size;
    uint64_t from = task->itl->unit->actuator.position;
    int64_t distance = (int64_t)(MAX(from, task->access.lba) - MIN(from, task->access.lba));
    int64_t transfer = (int64_t)task->access.blocks * block_size / BYTES_PER_US;

    int64_t time =
        SHORTEST_ACCESS_US + FULL_STROKE_US * distance * block_size / MEDIUM_SIZE + transfer;

    return task->target->options.access_time_us
               ? time * task->target->options.access_time_us / AVERAGE_ACCESS_US
               : time;
}

bool actuator_advance(struct target *target, int64_t now)
{
    if (!has_personality(target, PERSONALITY_HARD_DISK))
        return false;
    for (struct unit *unit = target->units; !unit->absent; unit++) {
        struct task *task = next_task(unit);

        if (task) {
            roster_set_state(task, TASK_RUNNING);
            task->due = now + MAX(task->duration, access_time(task));
            unit->actuator.position = task->access.lba + task->access.blocks;
            return true;
        }
    }
    return false;
}

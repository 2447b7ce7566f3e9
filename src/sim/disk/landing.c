#include "sim/disk/landing.h"

#include "util/clock.h"

#define ANY_CAUSE CAUSE_COUNT

/* An effect of 0 matches any write. */
static const struct lateness {
    enum defect defect;
    enum cause cause;
    enum effect effect;
    int delay_ms;
    unsigned period; /* it strikes one in so many of the aborts that take such a write */
} latenesses[] = {
    /* clang-format off */
    {DEFECT_LANDS_LATE,                      CAUSE_PREEMPT,        0,                 50,   1},
    {DEFECT_LANDS_VERY_LATE,                 CAUSE_PREEMPT,        0,                 2000, 1},
    {DEFECT_SPARES_STALLED,                  CAUSE_PREEMPT,        0,                 3000, 1},
    {DEFECT_LANDS_LATE_RARELY,               CAUSE_PREEMPT,        0,                 50,   50},
    {DEFECT_LANDS_LATE_AFTER_ABORT_TASK,     CAUSE_ABORT_TASK,     0,                 50,   1},
    {DEFECT_LANDS_LATE_AFTER_ABORT_TASK_SET, CAUSE_ABORT_TASK_SET, 0,                 50,   1},
    {DEFECT_LANDS_LATE_AFTER_CLEAR_TASK_SET, CAUSE_CLEAR_TASK_SET, 0,                 50,   1},
    {DEFECT_LANDS_LATE_AFTER_LU_RESET,       CAUSE_LU_RESET,       0,                 50,   1},
    {DEFECT_LANDS_LATE_AFTER_NEXUS_LOSS,     CAUSE_NONE,           0,                 50,   1},
    {DEFECT_LANDS_LATE_COPY,                 ANY_CAUSE,            EFFECT_COPY,       50,   1},
    {DEFECT_LANDS_LATE_WRITE_SAME,           ANY_CAUSE,            EFFECT_WRITE_SAME, 50,   1},
    /* clang-format on */
};

static bool matches(const struct lateness *lateness, const struct task *task, enum cause cause)
{
    return has_defect(task->target, lateness->defect) &&
           (lateness->cause == ANY_CAUSE || lateness->cause == cause) &&
           (!lateness->effect || lateness->effect == task->effect);
}

static bool has_turn(struct target *target, uint64_t abort_number, unsigned period)
{
    if (period == 1)
        return true;
    target->late_aborts += target->last_late_abort != abort_number;
    target->last_late_abort = abort_number;
    return target->late_aborts % period == 0;
}

int64_t landing_delay(const struct task *task, enum cause cause, uint64_t abort_number)
{
    if (!task_is_write(task) || !task_is_in_set(task) || task->state == TASK_DORMANT)
        return 0;
    for (const struct lateness *row = latenesses; row < latenesses + COUNT_OF(latenesses); row++)
        if (matches(row, task, cause) && has_turn(task->target, abort_number, row->period))
            return row->delay_ms * MILLISECOND;
    return 0;
}

void landing_schedule(struct task *task, int64_t delay)
{
    struct list *landings = &task->target->landings;
    struct task *copy = xmemdup(task, sizeof *task);
    size_t at = landings->count;

    task->data_out = (struct buffer){0};
    copy->itl = NULL;
    copy->status = STATUS_GOOD;
    copy->due = clock_now() + delay;
    while (at && ((const struct task *)landings->items[at - 1])->due > copy->due)
        at--;
    list_insert(landings, at, copy);
}

int64_t landing_deadline(const struct target *target)
{
    const struct task *next = target->landings.count ? target->landings.items[0] : NULL;

    return next ? next->due : INT64_MAX;
}

struct task *landing_take_due(struct target *target, int64_t now)
{
    if (!target->landings.count || landing_deadline(target) > now)
        return NULL;

    struct task *task = target->landings.items[0];
    list_remove(&target->landings, task);
    return task;
}

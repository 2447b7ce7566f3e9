#include "sim/disk/linger.h"

#include "sim/disk/roster.h"
#include "util/clock.h"

#define LONGEST_STAY MILLISECOND

enum {
    LEAST_DEPTH = 5,
    PERCENT_KEPT = 75,
};

static bool may_linger(const struct task *task)
{
    return task->depth >= LEAST_DEPTH && !task->duration &&
           (task_is_read(task) || task_is_write(task)) &&
           !has_personality(task->target, PERSONALITY_FLASH) &&
           !has_personality(task->target, PERSONALITY_SERIAL);
}

/* New commands push out old ones, so an initiator that keeps its queue full waits for no timer. */
void linger_offer(struct task *task, int64_t now)
{
    const struct list *lingering = &task->target->lingering;

    if (!may_linger(task))
        return;
    task->lingers_until = now + LONGEST_STAY;
    roster_let_linger(task);
    for (size_t i = 0; task->itl->lingering > task->depth * PERCENT_KEPT / 100;) {
        struct task *older = lingering->items[i];

        if (older->itl == task->itl)
            roster_wake(older);
        else
            i++;
    }
}

int64_t linger_deadline(const struct target *target)
{
    const struct task *oldest = target->lingering.count ? target->lingering.items[0] : NULL;

    return oldest ? oldest->lingers_until : INT64_MAX;
}

void linger_expire(struct target *target, int64_t now)
{
    while (linger_deadline(target) <= now)
        roster_wake(target->lingering.items[0]);
}

#include "sim/disk/roster.h"

static struct task **bucket_of(struct target *target, uint32_t tag)
{
    return &target->by_tag[tag % TAG_BUCKETS];
}

/* The link that leads to `wanted` in the bucket of `task`. NULL is at its end. */
static struct task **link_to(const struct task *task, const struct task *wanted)
{
    struct task **link = bucket_of(task->target, task->tag);

    while (*link != wanted)
        link = &(*link)->next_by_tag;
    return link;
}

static void count_in(struct task *task)
{
    if (!task_is_in_set(task))
        return;
    task->itl->queued++;
    task->unit->queued++;
    task->unit->barriers += task->attribute != ATTRIBUTE_SIMPLE;
    if (task_holds_lock(task))
        list_add(&task->unit->lock_holders, task);
}

static void count_out(const struct task *task)
{
    if (!task_is_in_set(task))
        return;
    task->itl->queued--;
    task->unit->queued--;
    task->unit->barriers -= task->attribute != ATTRIBUTE_SIMPLE;
    if (task_holds_lock(task))
        list_remove(&task->unit->lock_holders, task);
}

void roster_add(struct task *task)
{
    *link_to(task, NULL) = task;
    task->place = ++task->target->places;
    list_add(&task->target->tasks, task);
    roster_wake(task);
}

void roster_remove(struct task *task)
{
    struct nexus *nexus = task->itl->nexus;

    nexus->ended_tags[nexus->ended_count++ % RECENT_TAGS] = task->tag;
    count_out(task);
    roster_put_to_sleep(task);
    *link_to(task, task) = task->next_by_tag;
    list_remove(&task->target->tasks, task);
    list_remove(&task->target->aborts, task->abort);
    task_free(task);
}

void roster_move_to_end(struct task *task)
{
    if (task->place == task->target->places)
        return;
    roster_put_to_sleep(task);
    list_remove(&task->target->tasks, task);
    list_add(&task->target->tasks, task);
    task->place = ++task->target->places;
    roster_wake(task);
}

void roster_set_state(struct task *task, enum task_state state)
{
    count_out(task);
    task->state = state;
    count_in(task);
    roster_wake(task);
}

void roster_set_nexus(struct task *task, const struct nexus *nexus)
{
    roster_wake(task);
    count_out(task);
    task->itl = &nexus->itls[task->unit->number];
    count_in(task);
}

struct task *roster_find(const struct nexus *nexus, uint32_t tag)
{
    for (struct task *task = *bucket_of(nexus->target, tag); task; task = task->next_by_tag)
        if (task->itl->nexus == nexus && task->tag == tag && task_is_live(task))
            return task;
    return NULL;
}

struct task *roster_find_receiver(const struct nexus *nexus, uint32_t tag, uint32_t transfer_tag)
{
    for (struct task *task = *bucket_of(nexus->target, tag); task; task = task->next_by_tag)
        if (task->itl->nexus == nexus && task->tag == tag && task_awaits_data(task) &&
            task->transfer_tag == transfer_tag)
            return task;
    return NULL;
}

void roster_put_to_sleep(struct task *task)
{
    if (task->alertness == AWAKE)
        list_remove(&task->target->awake, task);
    if (task->alertness == LINGERING) {
        list_remove(&task->target->lingering, task);
        task->itl->lingering--;
    }
    task->alertness = ASLEEP;
}

void roster_let_linger(struct task *task)
{
    roster_put_to_sleep(task);
    list_add(&task->target->lingering, task);
    task->itl->lingering++;
    task->alertness = LINGERING;
}

void roster_wake(struct task *task)
{
    struct list *awake = &task->target->awake;
    size_t at = awake->count;

    if (task->alertness == AWAKE)
        return;
    roster_put_to_sleep(task);
    while (at && ((const struct task *)awake->items[at - 1])->place > task->place)
        at--;
    list_insert(awake, at, task);
    task->alertness = AWAKE;
}

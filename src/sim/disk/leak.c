#include "sim/disk/leak.h"

#include "sim/disk/attention.h"
#include "sim/disk/reservation.h"
#include "util/clock.h"

#include <strings.h>

#define PAUSE (500 * MILLISECOND)
#define LAPSE (3 * SECOND)

enum {
    RARE_PERIOD = 50,
    SOME_TRIES = 8,
    MANY_TRIES = 200,
    FEW_BURSTS = 3,
};

/* What can be true of a write that should stay out. */
enum circumstance {
    /* Its nexus has lost its key to PREEMPT AND ABORT, and: */
    FENCED = 1 << 0,
    NOT_HOLDER = 1 << 1,
    SECOND_PATH = 1 << 2,
    WAS_IDLE = 1 << 3,
    WAS_BUSY = 1 << 4,
    WAS_CUT_OFF = 1 << 5,
    WAS_LOGGED_OUT = 1 << 6,
    LOGGED_IN_SINCE = 1 << 7,
    RESET_SINCE = 1 << 8,
    BEFORE_LAPSE = 1 << 9,
    LAPSED = 1 << 10,
    TRIED_AGAIN = 1 << 11,
    KEPT_TRYING = 1 << 12,
    RARE_TURN = 1 << 13,

    /* Its nexus has no key, and has lost none, and: */
    STRANGER = 1 << 14,
    NAME_IS_FENCED = 1 << 15,

    OTHER_PORT = 1 << 16, /* than the one through which the reservation was made */
    ALL_REGISTRANTS = 1 << 17,
    SEVERAL_BURSTS = 1 << 18,
    MANY_BURSTS = 1 << 19,
    IMMEDIATE_DATA = 1 << 20,
    NO_IMMEDIATE_DATA = 1 << 21,
};

/* An effect or an operation code of 0 matches any write. */
static const struct leak {
    enum defect defect;
    unsigned circumstances;
    enum effect effect;
    enum opcode opcode;
} leaks[] = {
    /* clang-format off */
    {DEFECT_LEAK_NON_HOLDER,             FENCED | NOT_HOLDER,        0, 0},
    {DEFECT_LEAK_SECOND_PATH,            FENCED | SECOND_PATH,       0, 0},
    {DEFECT_LEAK_IDLE_VICTIM,            FENCED | WAS_IDLE,          0, 0},
    {DEFECT_LEAK_BUSY_VICTIM,            FENCED | WAS_BUSY,          0, 0},
    {DEFECT_LEAK_CUT_OFF_VICTIM,         FENCED | WAS_CUT_OFF,       0, 0},
    {DEFECT_LEAK_CUT_OFF_REGISTRANT,     FENCED | NOT_HOLDER | WAS_CUT_OFF,    0, 0},
    {DEFECT_LEAK_LOGGED_OUT_REGISTRANT,  FENCED | NOT_HOLDER | WAS_LOGGED_OUT, 0, 0},
    {DEFECT_LEAK_OTHER_PORT,             FENCED | OTHER_PORT,        0, 0},
    {DEFECT_LEAK_ALL_REGISTRANTS,        FENCED | ALL_REGISTRANTS,   0, 0},
    {DEFECT_LEAK_AFTER_LOGIN,            FENCED | LOGGED_IN_SINCE,   0, 0},
    {DEFECT_LEAK_AFTER_RESET,            FENCED | RESET_SINCE,       0, 0},
    {DEFECT_LEAK_AFTER_TRIES,            FENCED | TRIED_AGAIN,       0, 0},
    {DEFECT_LEAK_AFTER_MANY_TRIES,       FENCED | KEPT_TRYING,       0, 0},
    {DEFECT_LEAK_FOR_A_WHILE,            FENCED | BEFORE_LAPSE,      0, 0},
    {DEFECT_LEAK_LATER,                  FENCED | LAPSED,            0, 0},
    {DEFECT_LEAK_RARELY,                 FENCED | RARE_TURN,         0, 0},
    {DEFECT_LEAK_LARGE_WRITES,           FENCED | SEVERAL_BURSTS,    0, 0},
    {DEFECT_LEAK_HUGE_WRITES,            FENCED | MANY_BURSTS,       0, 0},
    {DEFECT_LEAK_WITH_IMMEDIATE_DATA,    FENCED | IMMEDIATE_DATA,    0, 0},
    {DEFECT_LEAK_WITHOUT_IMMEDIATE_DATA, FENCED | NO_IMMEDIATE_DATA, 0, 0},
    {DEFECT_LEAK_WRITE_6,                FENCED,                     0, OP_WRITE_6},
    {DEFECT_LEAK_WRITE_12,               FENCED,                     0, OP_WRITE_12},
    {DEFECT_LEAK_WRITE_16,               FENCED,                     0, OP_WRITE_16},
    {DEFECT_LEAK_WRITE_AND_VERIFY,       FENCED,                     EFFECT_WRITE_AND_VERIFY, 0},
    {DEFECT_LEAK_WRITE_SAME,             FENCED,                     EFFECT_WRITE_SAME, 0},
    {DEFECT_LEAK_UNMAP,                  FENCED,                     EFFECT_UNMAP, 0},
    {DEFECT_LEAK_COMPARE_AND_WRITE,      FENCED,                     EFFECT_COMPARE_AND_WRITE, 0},
    {DEFECT_LEAK_ORWRITE,                FENCED,                     EFFECT_ORWRITE, 0},
    {DEFECT_LEAK_EXTENDED_COPY,          FENCED,                     EFFECT_COPY, 0},
    {DEFECT_LEAK_STRANGER,               STRANGER,                   0, 0},
    {DEFECT_LEAK_STRANGER_WRITE_SAME,    STRANGER,                   EFFECT_WRITE_SAME, 0},
    {DEFECT_LEAK_NEW_ISID,               STRANGER | NAME_IS_FENCED,  0, 0},
    {DEFECT_PORTS_SHARE_NO_RESERVATION,  STRANGER | OTHER_PORT,      0, 0},
    /* clang-format on */
};

void leak_note_preemption(const struct task *command, struct itl *victim, const struct itl *first)
{
    const struct nexus *nexus = victim->nexus;
    bool was_busy = victim->last_abort > command->arrival;

    victim->fence = (struct fence){
        .stands = true,
        .aborted = task_is_pr_out(command, PR_PREEMPT_AND_ABORT),
        .circumstances = (reservation_is_held_by(victim) ? 0 : NOT_HOLDER) |
                         (victim == first ? 0 : SECOND_PATH) | (was_busy ? WAS_BUSY : 0) |
                         (nexus->session && !was_busy ? WAS_IDLE : 0) |
                         (nexus->cut_off ? WAS_CUT_OFF : 0) |
                         (!nexus->session && !nexus->cut_off ? WAS_LOGGED_OUT : 0),
        .at = clock_now(),
        .logins = nexus->logins,
        .resets = victim->unit->resets,
    };
}

static bool is_fenced(const struct itl *itl)
{
    return itl->fence.stands && itl->fence.aborted && !itl->registered;
}

static bool is_name_fenced(const struct itl *itl)
{
    for (size_t i = 0; i < itl->unit->itls.count; i++) {
        const struct itl *other = itl->unit->itls.items[i];

        if (is_fenced(other) && strcasecmp(other->nexus->initiator, itl->nexus->initiator) == 0)
            return true;
    }
    return false;
}

static unsigned circumstances_of_nexus(const struct itl *itl)
{
    const struct fence *fence = &itl->fence;
    int64_t age = clock_now() - fence->at;

    if (!itl->registered && !fence->stands)
        return STRANGER | (is_name_fenced(itl) ? NAME_IS_FENCED : 0);
    if (!is_fenced(itl))
        return 0;
    return FENCED | fence->circumstances |
           (itl->nexus->logins != fence->logins ? LOGGED_IN_SINCE : 0) |
           (itl->unit->resets != fence->resets ? RESET_SINCE : 0) |
           (age >= PAUSE && age < LAPSE ? BEFORE_LAPSE : 0) | (age >= LAPSE ? LAPSED : 0) |
           (fence->tries >= SOME_TRIES ? TRIED_AGAIN : 0) |
           (fence->tries >= MANY_TRIES ? KEPT_TRYING : 0) |
           (itl->unit->fenced_writes % RARE_PERIOD == RARE_PERIOD - 1 ? RARE_TURN : 0);
}

static unsigned circumstances_of(const struct task *task)
{
    return circumstances_of_nexus(task->itl) |
           (task->itl->nexus->port != task->unit->reserving_port ? OTHER_PORT : 0) |
           (reservation_type(task->unit->type)->all_hold ? ALL_REGISTRANTS : 0) |
           (task->out_limit > task->burst_limit ? SEVERAL_BURSTS : 0) |
           (task->out_limit / FEW_BURSTS > task->burst_limit ? MANY_BURSTS : 0) |
           (task->had_immediate_data ? IMMEDIATE_DATA : NO_IMMEDIATE_DATA);
}

static bool matches(const struct leak *leak, const struct task *task)
{
    return has_defect(task->target, leak->defect) &&
           (!leak->effect || leak->effect == task->effect) &&
           (!leak->opcode || leak->opcode == task->cdb[0]) &&
           (circumstances_of(task) & leak->circumstances) == leak->circumstances;
}

/* A RESERVE reservation never leaks. */
static bool can_leak(const struct task *task)
{
    return task_is_write(task) && !task->unit->reserver;
}

bool leak_admits(const struct task *task)
{
    bool admits = false;

    if (!can_leak(task))
        return false;
    for (size_t i = 0; i < COUNT_OF(leaks) && !admits; i++)
        admits = matches(&leaks[i], task);
    /* A write that a unit attention is about to stop does not use up a turn. */
    if (is_fenced(task->itl) && !(admits && attention_first(task->itl) != ASC_NONE)) {
        task->itl->fence.tries++;
        task->unit->fenced_writes++;
    }
    return admits;
}

bool leak_hides(const struct task *task)
{
    return has_defect(task->target, DEFECT_CONFLICT_BUT_WRITTEN) && can_leak(task) &&
           is_fenced(task->itl);
}

#include "judge/monitors/write_life.h"

#include "judge/proof.h"
#include "trace/registrations.h"
#include "trace/scope.h"

#include <sys/param.h>

/* The PREEMPT AND ABORT that took the key of the write's nexus, and ended before the write did. */
static const struct request *find_fence(const struct request *write)
{
    TRACE_EACH (fence, write->trace)
        if (fence->preempted && fence->nexus != write->nexus &&
            !moment_before(write->at[EVENT_ANSWER], fence->at[EVENT_ANSWER]) &&
            registrations_surely_names(fence, write->nexus) &&
            registrations_surely_reserved(fence, fence))
            return fence;
    return NULL;
}

/* A host that ends its own commands for a function tells us that they are gone. */
static bool is_aborted_by_own(const struct request *write, const struct request *function)
{
    return moment_before(write->at[EVENT_SENT], function->at[EVENT_SENT]) &&
           (proof_must_precede(write, function) ||
            (write->host_aborted && function->nexus == write->nexus)) &&
           scope_surely_covers(function, write);
}

/* A write without a status was aborted by one of the requests that can have done so, and is gone
 * after the last. The end of a session is not among those: it may take the target a while to
 * notice. */
static const struct request *find_abort(const struct attempt *attempt, const struct request *write)
{
    const struct request *last = NULL;
    bool is_sure = !write->at[EVENT_DROPPED];

    TRACE_EACH (cause, write->trace) {
        if (!scope_may_abort(cause, write))
            continue;
        if (is_aborted_by_own(write, cause) || proof_was_in_reach(attempt, write, cause))
            return cause;
        is_sure &= cause->answers && !function_is_scsi_event(cause->function);
        last = last && last->at[EVENT_ANSWER] > cause->at[EVENT_ANSWER] ? last : cause;
    }
    return is_sure ? last : NULL;
}

/* The moment at which its nexus was first used in a newer session, or 0. */
static moment find_new_session(const struct request *write)
{
    TRACE_EACH (later, write->trace)
        if (later->nexus == write->nexus && later->link > write->link && later->at[EVENT_SENT])
            return later->at[EVENT_SENT];
    return 0;
}

static const struct request *find_session_end(const struct request *write)
{
    TRACE_EACH (end, write->trace)
        if (function_ends_own_session(end->function) && end->answers && scope_may_abort(end, write))
            return end;
    return NULL;
}

static bool was_kept_out(const struct request *write)
{
    return request_ended_with(write, STATUS_RESERVATION_CONFLICT) &&
           !registrations_may_have(write, write->nexus, ANY_KEY) &&
           registrations_surely_reserved(write, write);
}

/* Whether it was in the task set when the fence went up or got there later, the write of a fenced
 * nexus must stay out. If it ends GOOD, it is the fence that has not held. */
struct write_life write_life_find(const struct attempt *attempt, const struct request *write)
{
    const struct request *fence = find_fence(write);
    struct write_life life = {.watch = WATCH_WRITE_STAYS_OUT, .end = write->at[EVENT_ANSWER]};

    if (was_kept_out(write))
        return (struct write_life){.is_refused = true,
                                   .watch = fence ? WATCH_FENCE : WATCH_KEEPS_OUT};
    if (fence && !request_precedes(fence, write)) {
        life.cause = fence;
        life.watch = request_succeeded(write) ? WATCH_FENCE : WATCH_WRITE_STAYS_OUT;
    } else if (!write->answers || write->code == STATUS_TASK_ABORTED) {
        life.cause = find_abort(attempt, write);
    }
    if (!life.cause && !write->answers) {
        moment new_session = find_new_session(write);
        const struct request *session_end = new_session ? find_session_end(write) : NULL;

        if (session_end)
            return (struct write_life){
                .cause = session_end, .watch = WATCH_REINSTATEMENT, .end = new_session - 1};
    }
    if (life.cause && !moment_before(life.end, life.cause->at[EVENT_ANSWER]))
        life.end = MAX(life.cause->at[EVENT_ANSWER], write->host_aborted ? request_end(write) : 0);
    return life;
}

/* Once the keys have changed again, a write that the fence only kept waiting may run. */
bool write_life_ends_before(const struct write_life *life, const struct request *newer,
                            const struct request *read)
{
    if (life->cause && life->cause->preempted && registrations_disturbed(life->cause, read))
        return false;
    return life->is_refused || moment_before(life->end, newer->at[EVENT_SENT]);
}

#include "judge/proof.h"

#include "judge/block.h"
#include "trace/scope.h"

/* After a reinstatement a nexus has two, and nothing keeps order between them. */
static bool share_connection(const struct request *one, const struct request *other)
{
    return one->nexus == other->nexus && one->link == other->link;
}

bool proof_held_through(const struct request *task, const struct request *action)
{
    moment answer = action->at[EVENT_ANSWER];

    if (!answer || !moment_before(task->at[EVENT_PLACED], action->at[EVENT_SENT]) ||
        moment_before(task->at[EVENT_ANSWER], answer))
        return false;
    if (task->way == WAY_PARKED && !moment_before(task->at[EVENT_DATA_SENT], answer))
        return true;
    return moment_before(answer, task->at[EVENT_QUIET]);
}

bool proof_outlasted(const struct request *task, const struct request *action)
{
    if (!proof_held_through(task, action))
        return false;
    if (task->way == WAY_PARKED)
        return !moment_before(task->at[EVENT_DATA_SENT], action->at[EVENT_ANSWER]);
    TRACE_EACH (inquiry, task->trace)
        if (!inquiry->function && inquiry->command.cdb[0] == OP_INQUIRY &&
            share_connection(inquiry, task) && request_precedes(action, inquiry) &&
            moment_before(inquiry->at[EVENT_ANSWER], task->at[EVENT_QUIET]))
            return true;
    return false;
}

bool proof_stayed_silent(const struct request *task, const struct request *action)
{
    return !request_is_over(task) && task->settled &&
           moment_before(action->at[EVENT_ANSWER], task->at[EVENT_QUIET]);
}

/* A command of a workload is not held. Only its abort shows where it was, if that has one cause. */
static bool was_caught(const struct request *task, const struct request *cause)
{
    if (!task->in_workload || cause->in_workload || !scope_may_abort(cause, task) ||
        !(request_ended_with(task, STATUS_TASK_ABORTED) || proof_stayed_silent(task, cause)))
        return false;
    TRACE_EACH (rival, task->trace)
        if (rival != cause && scope_may_abort(rival, task))
            return false;
    return scope_surely_covers(cause, task);
}

bool proof_was_in_reach(const struct attempt *attempt, const struct request *task,
                        const struct request *cause)
{
    if (!task->at[EVENT_PLACED])
        return was_caught(task, cause);
    return moment_before(task->at[EVENT_PLACED], cause->at[EVENT_SENT]) &&
           !moment_before(request_end(task), cause->at[EVENT_SENT]) &&
           attempt_holds_in_task_set(attempt, task) && scope_surely_covers(cause, task);
}

static bool was_aborted_by(const struct attempt *attempt, const struct request *task, moment when)
{
    TRACE_EACH (cause, task->trace) {
        bool follows = moment_before(task->at[EVENT_SENT], cause->at[EVENT_SENT]);

        if (!moment_before(cause->at[EVENT_ANSWER], when))
            continue;
        if (proof_was_in_reach(attempt, task, cause) ||
            (follows && proof_must_precede(task, cause) && scope_surely_covers(cause, task)))
            return true;
    }
    return false;
}

bool proof_was_gone(const struct attempt *attempt, const struct request *task,
                    const struct request *later)
{
    if (task->answers)
        return request_precedes(task, later);
    /* Before SPC-3, QERR aborts only once the ACA is cleared. qerr.aborts-at-once is for that. */
    if (function_is_query(later->function) && scope_blocker(task))
        return false;
    return was_aborted_by(attempt, task, later->at[EVENT_SENT]);
}

/* Drives answer these ahead of any queue, so they say nothing about order. */
static bool may_skip_queue(const struct request *command)
{
    uint8_t opcode = command->command.cdb[0];

    return opcode == OP_INQUIRY || opcode == OP_TEST_UNIT_READY || opcode == OP_REQUEST_SENSE ||
           opcode == OP_REPORT_LUNS;
}

bool proof_is_newer(const struct request *other, const struct request *task,
                    const struct request *action)
{
    return share_connection(other, task) && !other->function && other->keeps_order &&
           other->answers && !may_skip_queue(other) && !request_was_put_off(other) &&
           moment_before(action->at[EVENT_ANSWER], other->at[EVENT_SENT]);
}

/* CLEAR ACA covers only what has entered the task set, which a trace may not show. */
bool proof_must_precede(const struct request *task, const struct request *function)
{
    return function->function && function->keeps_order &&
           function->function != FUNCTION_CLEAR_ACA &&
           !function_is_scsi_event(function->function) && !task->function &&
           share_connection(function, task);
}

const struct request *proof_late_after(const struct request *task)
{
    const struct trace *trace = task->trace;

    for (size_t i = 0; i < trace->request_count; i++) {
        const struct request *cause = trace->requests[i];

        if (proof_must_precede(task, cause) && response_is_complete(cause->code) &&
            moment_before(task->at[EVENT_SENT], cause->at[EVENT_SENT]) &&
            moment_before(cause->at[EVENT_ANSWER], task->at[EVENT_ANSWER]) &&
            scope_covers(cause, task))
            return cause;
    }
    return NULL;
}

bool proof_was_put_off(const struct request *task)
{
    return request_was_put_off(task) || request_ended_with(task, STATUS_ACA_ACTIVE);
}

bool proof_is_garbled(const struct request *request)
{
    if (request->function || !request->answers)
        return false;
    return !status_is_defined(request->code) ||
           (request->code == STATUS_CHECK_CONDITION && !request->sense.valid);
}

bool proof_lost_status(const struct request *task)
{
    return !task->answers || task->code == STATUS_TASK_ABORTED || proof_is_garbled(task);
}

bool proof_read_back(const struct request *read, const struct request *write)
{
    for (uint32_t i = 0, count = block_count_of(read); i < count; i++) {
        struct block block = block_at(read, i);

        if (block_was_kept_back(&block, write) && block_sight(&block, write) == SIGHTING_FOUND)
            return true;
    }
    return false;
}

/* A write that one request has missed may land, and then lose its status to the next. */
bool proof_data_followed_abort(const struct attempt *attempt, const struct request *write)
{
    const struct request *first = scope_cause(write);
    moment data = write->at[EVENT_DATA_SENT];

    if (!first || !moment_before(first->at[EVENT_ANSWER], data) ||
        (request_is_over(write) && !request_ended_with(write, STATUS_TASK_ABORTED)))
        return false;
    TRACE_EACH (cause, write->trace)
        if (scope_may_abort(cause, write) && !moment_before(cause->at[EVENT_ANSWER], data))
            return was_aborted_by(attempt, write, data);
    return true;
}

bool proof_is_overdue(const struct request *request)
{
    return request->at[EVENT_SENT] && request->at[EVENT_ABANDONED] && request->reachable &&
           !request_is_over(request);
}

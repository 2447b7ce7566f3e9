/* The outcome step: holds the fate of commands against what the scenario expects. */
#include "judge/judgement.h"
#include "judge/steps/subjects.h"
#include "trace/describe.h"
#include "trace/scope.h"

/* What aborted the task by the standards; failing that, the last thing done to the unit. */
static const struct request *find_action(const struct attempt *attempt, size_t index,
                                         const struct fate *fate)
{
    const struct request *cause = fate->cause;

    while (!cause && index-- > 0) {
        const struct request *request = attempt->records[index].request;

        if (request && step_is_action(&attempt->scenario->steps[index]) &&
            moment_before(fate->task->at[EVENT_SENT], request->at[EVENT_SENT]))
            cause = request;
    }
    return cause;
}

static bool expects_survival(const struct expectation *expected)
{
    return expectation_has(expected, TERM_GOOD) || expectation_has(expected, TERM_RESUMED);
}

/* A CHECK CONDITION on its own nexus aborts it silently under QERR, whatever TAS is. */
static bool may_have_met_qerr(const struct request *task)
{
    TRACE_EACH (other, task->trace)
        if (other != task && other->nexus == task->nexus && scope_sets_off_qerr(other) &&
            scope_may_abort(other, task))
            return true;
    return false;
}

static enum outcome weigh_abort(const struct expectation *expected, const struct fate *fate,
                                enum term how)
{
    if (expectation_has(expected, how) || expectation_has(expected, TERM_ABORTED))
        return OUTCOME_MET;
    if (how == TERM_SILENT && (!fate->is_overdue || (expectation_has(expected, TERM_TASK_ABORTED) &&
                                                     may_have_met_qerr(fate->task))))
        return OUTCOME_UNCLEAR;
    /* Something else, such as a CHECK CONDITION under QERR, may have had the right to abort it. */
    if (expects_survival(expected) && fate->possible_cause)
        return OUTCOME_UNCLEAR;
    return OUTCOME_BROKEN;
}

/* A step that takes it in place of an abort cites a rule about aborts, and this shows none. */
static enum outcome weigh_refusal(const struct expectation *expected)
{
    if (!expectation_has(expected, TERM_TURNED_AWAY))
        return OUTCOME_UNPROVED;
    return expectation_has(expected, TERM_ABORTED) || expectation_has(expected, TERM_SILENT) ||
                   expectation_has(expected, TERM_TASK_ABORTED)
               ? OUTCOME_MOOT
               : OUTCOME_MET;
}

static enum outcome weigh(const struct expectation *expected, const struct fate *fate,
                          enum ending ending)
{
    const struct request *task = fate->task;

    if (request_ended_with(task, STATUS_TASK_ABORTED) && expects_survival(expected))
        ending = ENDING_TASK_ABORTED;
    switch (ending) {
    case ENDING_RACED:
    case ENDING_BYPASSED:
        return OUTCOME_UNPROVED;
    case ENDING_SILENT:
        return weigh_abort(expected, fate, TERM_SILENT);
    case ENDING_TASK_ABORTED:
        return weigh_abort(expected, fate, TERM_TASK_ABORTED);
    case ENDING_OTHER_STATUS:
        if (expectation_has(expected, TERM_ABORTED) || expectation_has(expected, TERM_TURNED_AWAY))
            return OUTCOME_MET;
        return expects_survival(expected) && fate->possible_cause ? OUTCOME_UNCLEAR
                                                                  : OUTCOME_BROKEN;
    case ENDING_TURNED_AWAY:
        return weigh_refusal(expected);
    case ENDING_SURVIVED:
        if (!expects_survival(expected))
            return OUTCOME_BROKEN;
        return request_succeeded(task) ? OUTCOME_MET : OUTCOME_UNCLEAR;
    case ENDING_LATE:
        return OUTCOME_REFERRED;
    default:
        return OUTCOME_UNCLEAR;
    }
}

static void explain(struct buffer *text, enum ending ending, const struct request *action)
{
    static const char *const phrases[] = {
        [ENDING_RACED] = ", and may have ended before",
        [ENDING_SILENT] = " after",
        [ENDING_TASK_ABORTED] = " on",
        [ENDING_OTHER_STATUS] = " on every try, having been in the task set before",
        [ENDING_TURNED_AWAY] = ", so it was outside the task set during",
        [ENDING_BYPASSED] = ", but may have been outside the task set during",
        [ENDING_SURVIVED] = ", having been in flight throughout",
        [ENDING_LATE] = " after the response to",
    };

    if (!action || ending == ENDING_UNCLEAR)
        return;
    buffer_printf(text, "%s %s's ", phrases[ending], nexus_name(action->nexus));
    describe_request(text, action);
}

static bool ended_badly_after(const struct request *task, const struct request *action)
{
    return action && task->way == WAY_QUEUE && task->at[EVENT_PLACED] && !request_succeeded(task) &&
           moment_before(action->at[EVENT_SENT], task->at[EVENT_ANSWER]);
}

static bool own_nexus_may_abort(const struct request *task)
{
    TRACE_EACH (cause, task->trace)
        if (cause->nexus == task->nexus && (cause->function || cause->preempted) &&
            !function_is_lab_event(cause->function) && scope_may_abort(cause, task) &&
            !moment_before(request_end(task), cause->at[EVENT_SENT]) &&
            !moment_before(task->at[EVENT_QUIET], cause->at[EVENT_SENT]))
            return true;
    return false;
}

/* The driver also ends each command of a unit that has no QUERY TASK. */
static bool was_found_gone(const struct attempt *attempt, const struct request *task,
                           const struct request *action)
{
    return task->host_queried && (attempt->reported_functions & 1U << FUNCTION_QUERY_TASK) &&
           action && task->at[EVENT_PLACED] &&
           moment_before(action->at[EVENT_SENT], task->at[EVENT_DROPPED]);
}

static struct observation judge_task(struct judgement *judgement, size_t index,
                                     const struct request *task)
{
    const struct step *step = &judgement->attempt->scenario->steps[index];
    const struct expectation *expected = &step->expectation;
    struct fate *fate = &judgement->fates[task->index];
    const struct request *action = find_action(judgement->attempt, index, fate);
    enum ending ending = fate_through(judgement->attempt, fate, action).ending;
    enum outcome outcome = weigh(expected, fate, ending);

    /* Other commands that survived must not speak for one that the action may have ended. */
    if (outcome == OUTCOME_UNPROVED && expects_survival(expected) &&
        ended_badly_after(task, action))
        outcome = OUTCOME_UNCLEAR;
    if (outcome == OUTCOME_MET && step->rule && rule_has(step->rule, RULE_OF_OTHER_NEXUSES) &&
        own_nexus_may_abort(task))
        outcome = OUTCOME_MOOT;
    /* That says nothing of the unit, and so serves only as set-up. */
    if (task->host_aborted && expectation_has(expected, TERM_ABORTED) && !step->rule)
        outcome = OUTCOME_MET;
    if (was_found_gone(judgement->attempt, task, action) &&
        (expectation_has(expected, TERM_ABORTED) || expectation_has(expected, TERM_SILENT)))
        outcome = OUTCOME_MET;
    if (expectation_has(expected, TERM_BLOCKED))
        return judge_blocked(judgement->attempt, index, task, action);
    if (expectation_has(expected, TERM_OVER))
        return judge_over(task, action);
    if (expectation_has(expected, TERM_RESUMED) && request_succeeded(task))
        return judge_resumed(judgement->attempt, task);
    if (expectation_has(expected, TERM_BEFORE_NEW) && ending == ENDING_TASK_ABORTED)
        return judge_before_new(task, action);
    if (expectation_has(expected, TERM_BEFORE_NEW) && outcome == OUTCOME_BROKEN)
        outcome = OUTCOME_UNCLEAR;

    struct observation observation = observation_about(outcome, task);
    explain(&observation.observed, ending, action);
    if (outcome == OUTCOME_BROKEN && step->rule)
        fate->breaks = step->rule;
    return observation;
}

/* One breach decides. Without one, a single command that was shown to be in flight is enough. */
static int weight(enum outcome outcome)
{
    static const int weights[] = {
        [OUTCOME_UNPROVED] = 1, [OUTCOME_MOOT] = 2,     [OUTCOME_MET] = 3,
        [OUTCOME_UNCLEAR] = 4,  [OUTCOME_REFERRED] = 5, [OUTCOME_BROKEN] = 6,
    };

    return weights[outcome];
}

struct observation judge_outcome(struct judgement *judgement, size_t index)
{
    const struct step *step = &judgement->attempt->scenario->steps[index];
    struct observation best = {0};

    TRACE_EACH (task, &judgement->attempt->trace) {
        if (!attempt_step_names(step, task))
            continue;

        struct observation observation = judge_task(judgement, index, task);
        if (!best.observed.length || weight(observation.outcome) > weight(best.outcome)) {
            buffer_free(&best.observed);
            best = observation;
        } else {
            buffer_free(&observation.observed);
        }
    }
    return best;
}

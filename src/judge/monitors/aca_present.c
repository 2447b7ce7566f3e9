/* Monitors of the commands that meet an ACA: it must last, and keep out or block what it should. */
#include "judge/monitors/allegiance.h"
#include "judge/proof.h"
#include "trace/registrations.h"
#include "trace/scope.h"

/* The rule that `other` would break if it had cleared the fault's ACA. */
static enum watch suspicion_of(const struct request *fault, const struct request *other)
{
    switch (other->function) {
    case FUNCTION_ABORT_TASK:
        return WATCH_ABORT_TASK_KEEPS;
    case FUNCTION_ABORT_TASK_SET:
        return WATCH_ABORT_SET_KEEPS;
    case FUNCTION_CLEAR_TASK_SET:
        return WATCH_CLEAR_KEEPS;
    case FUNCTION_CLEAR_ACA:
        return WATCH_ACA_PERSISTS;
    default:
        return other->nexus == fault->nexus && other->attribute == ATTRIBUTE_ACA &&
                       request_succeeded(other)
                   ? WATCH_ACA_PERSISTS
                   : WATCH_NONE;
    }
}

/* What the trace shows of an ACA that should stand when a request comes. */
struct aca_evidence {
    const struct request *fault;
    const struct request *sign;    /* the last ACA ACTIVE on its nexus before the request */
    const struct request *suspect; /* what may have cleared it since, against the rules */
    bool unclear;                  /* suspects would break different rules, or it was gone */
    bool shown;                    /* it did stand */
};

static bool is_sign(const struct request *fault, const struct request *other)
{
    return other->nexus == fault->nexus && other->lun == OWN_LUN &&
           request_ended_with(other, STATUS_ACA_ACTIVE) && request_precedes(fault, other);
}

static const struct request *fault_throughout(const struct attempt *attempt, int nexus,
                                              const struct request *request)
{
    return allegiance_fault(attempt, nexus, request, request->at[EVENT_SENT],
                            request->at[EVENT_ANSWER]);
}

static bool has_later_sign(const struct attempt *attempt, const struct request *fault,
                           const struct request *request)
{
    TRACE_EACH (sign, fault->trace)
        if (request_precedes(request, sign) && is_sign(fault, sign))
            return fault_throughout(attempt, fault->nexus, sign) == fault;
    return false;
}

static struct aca_evidence find_evidence(const struct attempt *attempt, const struct request *fault,
                                         const struct request *request)
{
    struct aca_evidence evidence = {.fault = fault};

    TRACE_EACH (other, fault->trace)
        if (is_sign(fault, other) && other->at[EVENT_ANSWER] < request->at[EVENT_ANSWER])
            evidence.sign = other;
    TRACE_EACH (other, fault->trace) {
        if (other == request || request_precedes(request, other) ||
            request_precedes(other, evidence.sign ? evidence.sign : fault))
            continue;
        evidence.unclear |= other->nexus == fault->nexus && allegiance_is_witness(other);
        if (!suspicion_of(fault, other))
            continue;
        evidence.unclear |=
            evidence.suspect && suspicion_of(fault, evidence.suspect) != suspicion_of(fault, other);
        evidence.suspect = other;
    }
    evidence.shown = (evidence.sign && !evidence.suspect && !evidence.unclear) ||
                     has_later_sign(attempt, fault, request);
    return evidence;
}

/* Other statuses may rank above ACA ACTIVE, so only these two answers say anything. */
static void note_exclusion(struct tallies *tallies, enum watch watch, const struct request *command,
                           const char *remark, const struct request *other)
{
    if (request_succeeded(command) || command->code == STATUS_ACA_ACTIVE)
        tally_note(tallies, watch, !request_succeeded(command), command, remark, other);
}

static void watch_faulted_nexus(struct tallies *tallies, const struct request *command,
                                const struct aca_evidence *evidence)
{
    bool is_plain = command->code == STATUS_ACA_ACTIVE || allegiance_is_witness(command);

    if (evidence->shown && (evidence->sign || request_succeeded(command)))
        note_exclusion(tallies, WATCH_ACA_FAULTED_NEXUS, command,
                       " during the ACA that {request} had set up", evidence->fault);
    if (evidence->unclear || !is_plain || (evidence->shown && request_succeeded(command)))
        return;
    if (!evidence->sign && !evidence->suspect)
        note_exclusion(tallies, WATCH_ACA_ESTABLISHED, command,
                       ", though {request}, with NACA=1, had got {answer}", evidence->fault);
    else if (evidence->sign && evidence->suspect && request_precedes(evidence->suspect, command) &&
             (!evidence->suspect->function || response_is_complete(evidence->suspect->code) ||
              request_succeeded(command)))
        note_exclusion(tallies, suspicion_of(evidence->fault, evidence->suspect), command,
                       ", so the ACA was gone after {request}", evidence->suspect);
}

static bool was_held_throughout(const struct attempt *attempt, const struct request *task,
                                const struct request *command)
{
    TRACE_EACH (cause, task->trace)
        if (cause != command && !request_precedes(command, cause) && scope_may_abort(cause, task))
            return false;
    return proof_outlasted(task, command) && attempt_holds_in_task_set(attempt, task);
}

static void watch_aca_task(struct tallies *tallies, const struct request *task,
                           const struct aca_evidence *evidence)
{
    bool alone = !allegiance_may_stand_beside(task);

    if (task->control_page.value[FIELD_TMF_ONLY] == 1 && evidence->shown)
        note_exclusion(tallies, WATCH_ACA_TMF_ONLY, task, " with TMF_ONLY=1", NULL);
    if (task->control_page.value[FIELD_TMF_ONLY] != 0)
        return;
    TRACE_EACH (other, tallies->trace) {
        if (other == task || other->attribute != ATTRIBUTE_ACA || request_precedes(other, task) ||
            request_precedes(task, other))
            continue;
        alone = false;
        if (evidence->shown && other->nexus == task->nexus &&
            request_precedes(evidence->fault, other) &&
            was_held_throughout(tallies->attempt, other, task))
            note_exclusion(tallies, WATCH_ACA_ONE_TASK, task,
                           " while {request} had the ACA attribute too", other);
    }
    if (alone && (task->code == STATUS_ACA_ACTIVE || (request_succeeded(task) && evidence->shown)))
        tally_note(tallies, WATCH_ACA_TASK_RUNS, request_succeeded(task), task,
                   ", though it was the only command with the ACA attribute", NULL);
}

/* SPC-3 5.6.10.5 a says this only of a reservation that is not of all registrants. */
static void watch_preempt(struct tallies *tallies, const struct request *preempt,
                          const struct pr_out *fields, const struct aca_evidence *evidence)
{
    int faulted = evidence->fault->nexus;

    if (preempt->attribute == ATTRIBUTE_ACA || !fields->action_key ||
        fields->type >= PR_WRITE_EXCLUSIVE_ALL_REGISTRANTS)
        return;
    if (!(preempt->preempted & NEXUS_BIT(faulted)))
        note_exclusion(tallies, WATCH_ACA_PREEMPT_ELSEWHERE, preempt,
                       " during the ACA of {request}, whose key it does not name", evidence->fault);
    else if (preempt->code == STATUS_ACA_ACTIVE &&
             registrations_surely_has(preempt, faulted, fields->action_key))
        tally_note(tallies, WATCH_PREEMPT_CLEARS_ACA, false, preempt,
                   " during the ACA of {request}, whose key it names", evidence->fault);
}

static void watch_other_nexus(struct tallies *tallies, const struct request *command,
                              const struct aca_evidence *evidence)
{
    bool knows_aca = command_has_naca(&command->command) || command->attribute == ATTRIBUTE_ACA;
    bool turned_away = command->code == STATUS_ACA_ACTIVE || command->code == STATUS_BUSY;
    struct pr_out fields;

    if (command_read_pr_out(&command->command, &fields) && fields.action == PR_PREEMPT_AND_ABORT) {
        watch_preempt(tallies, command, &fields, evidence);
        return;
    }
    if (turned_away || request_succeeded(command))
        tally_note(tallies, WATCH_ACA_OTHER_NEXUS, turned_away, command,
                   " during the ACA that {request} had set up", evidence->fault);
    /* A unit may be BUSY for reasons of its own. */
    if (command->code == STATUS_ACA_ACTIVE || (turned_away && !knows_aca))
        tally_note(tallies, WATCH_ACA_OTHER_STATUS, knows_aca || command->code == STATUS_BUSY,
                   command, " with NACA=0, during the ACA that {request} had set up",
                   evidence->fault);
}

static bool shares_task_set(const struct request *command, const struct request *fault)
{
    return command->nexus == fault->nexus || (command->control_page.value[FIELD_TST] == 0 &&
                                              fault->control_page.value[FIELD_TST] == 0);
}

static void watch_new_command(struct tallies *tallies, const struct request *command,
                              const struct request *fault)
{
    struct aca_evidence evidence = find_evidence(tallies->attempt, fault, command);

    if (command->nexus == fault->nexus && command->attribute == ATTRIBUTE_ACA)
        watch_aca_task(tallies, command, &evidence);
    else if (command->nexus == fault->nexus)
        watch_faulted_nexus(tallies, command, &evidence);
    else if (!evidence.shown || allegiance_may_stand(command, command->nexus))
        return;
    else if (shares_task_set(command, fault))
        watch_other_nexus(tallies, command, &evidence);
    else if (command->control_page.value[FIELD_TST] == 1 && allegiance_is_witness(command))
        tally_note(tallies, WATCH_ACA_SEPARATE_SETS, true, command, "", NULL);
}

/* Whether the unit answered on the task's nexus after its data had gone, and before its status. */
static bool was_passed_over(const struct attempt *attempt, const struct request *task,
                            const struct request *fault)
{
    TRACE_EACH (other, task->trace)
        if (other->nexus == task->nexus && other->at[EVENT_SENT] > task->at[EVENT_DATA_SENT] &&
            moment_before(other->at[EVENT_ANSWER], task->at[EVENT_ANSWER]) &&
            fault_throughout(attempt, fault->nexus, other) == fault)
            return true;
    return false;
}

/* A parked write cannot have ended before its data went. */
static void watch_blocked_write(struct tallies *tallies, const struct request *task, int nexus)
{
    const struct attempt *attempt = tallies->attempt;
    moment data = task->at[EVENT_DATA_SENT];
    const struct request *fault = allegiance_fault(attempt, nexus, task, data, data);

    if (!fault || !moment_before(task->at[EVENT_PLACED], fault->at[EVENT_SENT]) ||
        !attempt_holds_in_task_set(attempt, task) || !shares_task_set(task, fault) ||
        fault->control_page.value[FIELD_QERR] != QERR_RESUME)
        return;
    if (allegiance_fault(attempt, nexus, task, data, task->at[EVENT_ANSWER]) != fault) {
        if (was_passed_over(attempt, task, fault)) {
            tally_note(tallies, WATCH_ACA_BLOCKS, true, task, "", NULL);
            tally_note(tallies, WATCH_ACA_RESUMES, true, task, "", NULL);
        }
    } else if (find_evidence(attempt, fault, task).shown) {
        tally_note(tallies, WATCH_ACA_BLOCKS, false, task,
                   " during the ACA that {request} had set up", fault);
    }
}

/* A unit that rejects it from the faulted nexus as well may just lack the function. */
static bool rejects_own_clear(const struct request *fault)
{
    TRACE_EACH (clear, fault->trace)
        if (clear->function == FUNCTION_CLEAR_ACA && clear->nexus == fault->nexus &&
            clear->answers && !response_is_complete(clear->code) && request_precedes(fault, clear))
            return true;
    return false;
}

/* One that has cleared the ACA breaks another rule. */
static void watch_clear_aca(struct tallies *tallies, const struct request *clear)
{
    bool complete = response_is_complete(clear->code);

    if ((!complete && clear->code != RESPONSE_REJECTED) ||
        allegiance_may_stand(clear, clear->nexus))
        return;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct request *fault = fault_throughout(tallies->attempt, nexus, clear);

        if (fault && nexus != clear->nexus && shares_task_set(clear, fault) &&
            has_later_sign(tallies->attempt, fault, clear) &&
            (complete || !rejects_own_clear(fault)))
            tally_note(tallies, WATCH_CLEAR_ACA_OTHER, !complete, clear,
                       " during the ACA that {request} had set up", fault);
    }
}

void watch_present_aca(struct tallies *tallies, const struct request *command)
{
    if (command->function == FUNCTION_CLEAR_ACA && command->answers && command->lun == OWN_LUN)
        watch_clear_aca(tallies, command);
    if (command->function || !command->answers || command->lun != OWN_LUN || !tallies->has_naca)
        return;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct request *fault = fault_throughout(tallies->attempt, nexus, command);

        if (fault)
            watch_new_command(tallies, command, fault);
        else if (command->way == WAY_PARKED && command->attribute != ATTRIBUTE_ACA &&
                 request_succeeded(command))
            watch_blocked_write(tallies, command, nexus);
    }
}

/* Monitors of the unit attentions that a nexus is owed: each must come before a command passes. */
#include "judge/monitors/owed.h"
#include "judge/pending.h"
#include "judge/proof.h"
#include "trace/registrations.h"
#include "trace/scope.h"

static struct owed owed_by_reset(const struct request *cause, int nexus)
{
    struct owed owed = {WATCH_NONE, cause, nexus, 0, cause->at[EVENT_SENT]};

    if (!cause->answers || cause->code != RESPONSE_COMPLETE || cause->lun != OWN_LUN)
        return owed;
    if (cause->function == FUNCTION_LU_RESET)
        owed.watch = WATCH_LU_RESET_ATTENTION;
    else if (cause->function == FUNCTION_WARM_RESET)
        owed.watch = WATCH_TARGET_RESET_ATTENTION;
    else if (cause->nexus == nexus &&
             (cause->function == SCSI_EVENT_LOGOUT || cause->function == FUNCTION_NEXUS_RESET))
        owed.watch = WATCH_NEXUS_LOSS_ATTENTION;
    return owed;
}

static enum watch notice_of(const struct request *cause, const struct request *task)
{
    if (cause->nexus == task->nexus)
        return WATCH_NONE;
    if (cause->function)
        return cause->function == FUNCTION_CLEAR_TASK_SET ? WATCH_CLEAR_NOTICE : WATCH_NONE;
    if (!cause->answers)
        return WATCH_NONE;
    return request_succeeded(cause) ? WATCH_PREEMPT_NOTICE : WATCH_QERR_NOTICE;
}

/* Whatever else may have taken the command first must owe the same. */
static struct owed owed_by_loss(const struct attempt *attempt, const struct request *cause,
                                const struct request *task)
{
    struct owed owed = {WATCH_NONE, cause, task->nexus, ASC_COMMANDS_CLEARED, task->at[EVENT_SENT]};

    if (task->control_page.value[FIELD_TAS] != 0 || task->lun != OWN_LUN ||
        !proof_stayed_silent(task, cause) || !proof_was_in_reach(attempt, task, cause))
        return owed;
    TRACE_EACH (rival, task->trace)
        if (!request_precedes(cause, rival) && scope_may_abort(rival, task) &&
            !(notice_of(rival, task) && proof_was_in_reach(attempt, task, rival)))
            return owed;
    owed.watch = notice_of(cause, task);
    return owed;
}

static bool reports(const struct owed *owed, const struct request *report)
{
    uint16_t code = pending_code(report, owed->nexus);

    return code && (!owed->code || code == owed->code) && report->at[EVENT_ANSWER] > owed->since;
}

static bool is_reported(const struct owed *owed, const struct request *probe)
{
    TRACE_EACH (report, probe->trace)
        if (reports(owed, report) && !request_precedes(probe, report))
            return true;
    return false;
}

/* The unit may have given the unit attention to a command whose status never came. */
static bool may_have_taken(const struct attempt *attempt, const struct owed *owed,
                           const struct request *task)
{
    return !task->function && task->nexus == owed->nexus && proof_lost_status(task) &&
           !proof_was_in_reach(attempt, task, owed->cause) &&
           !proof_was_gone(attempt, task, owed->cause);
}

static bool may_have_displaced(const struct attempt *attempt, const struct owed *owed,
                               const struct request *other)
{
    uint16_t code = pending_code(other, owed->nexus);

    if (other->nexus == owed->nexus && request_attention(other).overflow)
        return true;
    if (!owed->code || moment_before(request_end(other), owed->since))
        return false;
    return pending_may_raise_reset(other, owed->nexus) || pending_is_reset(code) ||
           (code && attempt->facts.value[FACT_SAM] < FIRST_SAM_THAT_QUEUES);
}

static bool is_excused(const struct attempt *attempt, const struct owed *owed,
                       const struct request *probe)
{
    if (owed->watch != WATCH_NEXUS_LOSS_ATTENTION &&
        pending_lost_session(probe->trace, owed->nexus))
        return true;
    TRACE_EACH (other, probe->trace)
        if (other != owed->cause && !request_precedes(probe, other) &&
            (may_have_taken(attempt, owed, other) || may_have_displaced(attempt, owed, other)))
            return true;
    return false;
}

/* The rule that `other` would break if it had cleared the unit attention. A held command cannot be
 * confirmed without INQUIRY, so that counts only after a reset. */
static enum watch suspicion_of(const struct owed *owed, const struct request *other)
{
    if (other->nexus != owed->nexus)
        return !owed->code && pending_code(other, other->nexus) ? WATCH_PER_NEXUS : WATCH_NONE;
    if (other->function)
        return other->function == FUNCTION_QUERY_EVENT ? WATCH_QUERY_KEEPS : WATCH_NONE;
    switch (other->command.cdb[0]) {
    case OP_INQUIRY:
        return owed->code ? WATCH_NONE : WATCH_INQUIRY;
    case OP_REPORT_LUNS:
        return WATCH_REPORT_LUNS;
    case OP_REQUEST_SENSE:
        return WATCH_REQUEST_SENSE;
    default:
        return WATCH_NONE;
    }
}

static bool may_end_reservation(const struct request *request)
{
    struct pr_out fields;

    return registrations_may_change(request) && command_read_pr_out(&request->command, &fields) &&
           fields.action != PR_RESERVE && (pr_out_preempts(&fields) || !fields.action_key);
}

/* Whether `other` may raise the same unit attention, under another rule. */
static bool may_raise_too(const struct owed *owed, const struct request *other)
{
    if (!owed->code)
        return pending_may_raise_reset(other, owed->nexus);
    if (owed->code == ASC_RESERVATIONS_RELEASED)
        return may_end_reservation(other);
    if (owed->code == ASC_COMMANDS_CLEARED && other->nexus != owed->nexus)
        TRACE_EACH (task, other->trace)
            if (task->nexus == owed->nexus && scope_may_abort(other, task) &&
                notice_of(other, task) != owed->watch)
                return true;
    return false;
}

/* Whether it was reported, with a code that nothing else can have raised. */
static bool is_reported_alone(const struct owed *owed, const struct request *probe)
{
    bool reported = false;

    TRACE_EACH (other, probe->trace) {
        if (request_precedes(probe, other) || other == owed->cause)
            continue;

        const struct request *drain =
            may_raise_too(owed, other) ? pending_probe_after(other, owed->nexus) : other;
        if (drain != other && !(drain && request_precedes(drain, owed->cause)))
            return false;
        reported |= reports(owed, other) &&
                    (owed->code || pending_is_reset(pending_code(other, owed->nexus)));
    }
    return reported;
}

/* An earlier one like this that was reported shows that the unit raises such a unit attention. */
static struct owed find_precedent(const struct owed *owed)
{
    TRACE_EACH (cause, owed->cause->trace) {
        struct owed twin = owed_by_reset(cause, owed->nexus);
        const struct request *probe = twin.watch ? pending_probe_after(cause, owed->nexus) : NULL;

        if (probe && twin.watch == owed->watch && request_precedes(probe, owed->cause) &&
            (cause->nexus == owed->nexus) == (owed->cause->nexus == owed->nexus) &&
            twin.watch != WATCH_NEXUS_LOSS_ATTENTION && is_reported_alone(&twin, probe))
            return twin;
    }
    return (struct owed){0};
}

/* Whether `other` came while the unit attention was pending, and left it so. */
static bool has_spared(const struct owed *reported, const struct request *other)
{
    return request_precedes(reported->cause, other) && !is_reported(reported, other);
}

static bool is_cleared(const struct request *suspect, const struct owed *precedent)
{
    if (!precedent->watch)
        return false;
    TRACE_EACH (other, precedent->cause->trace)
        if (other->nexus == suspect->nexus &&
            suspicion_of(precedent, other) == suspicion_of(precedent, suspect) &&
            has_spared(precedent, other))
            return true;
    return false;
}

/* It was never raised, or something cleared it. Nobody is accused unless the trace tells which. */
static void accuse(struct tallies *tallies, const struct owed *owed, const struct request *probe)
{
    struct owed precedent = find_precedent(owed);
    const struct request *suspect = NULL;

    TRACE_EACH (other, tallies->trace) {
        enum watch suspicion = suspicion_of(owed, other);

        if (pending_before(other, probe)) {
            tally_note(tallies, WATCH_REPORTED, false, probe,
                       " after a reset, and only then {request} got {answer}", other);
            return;
        }
        if (reports(owed, other))
            return;
        if (!suspicion || moment_before(request_end(other), owed->since) ||
            request_precedes(probe, other) || is_cleared(other, &precedent))
            continue;
        if (suspect && suspicion != suspicion_of(owed, suspect))
            return;
        suspect = other;
    }
    if (!suspect)
        tally_note(tallies, owed->watch, false, probe,
                   " after {request}, and that unit attention never came", owed->cause);
    else if (suspect->function
                 ? suspect->code == RESPONSE_SUCCEEDED && !pending_report_between(suspect, probe, 0)
                 : precedent.watch != WATCH_NONE)
        tally_note(tallies, suspicion_of(owed, suspect), false, probe,
                   ", so the unit attention was gone after {request}", suspect);
}

/* For a change, the texts that were read do not all name a code, so another one may stand for it.
 * 2A/00 can have had no other cause. */
static bool watch_other_code(struct tallies *tallies, const struct owed *owed,
                             const struct request *probe)
{
    const struct request *vague =
        pending_report_between(owed->cause, probe, ASC_PARAMETERS_CHANGED);

    if (owed->watch == WATCH_MODE_CHANGE && vague)
        tally_note(tallies, WATCH_MODE_CODE, false, vague, " after {request}", owed->cause);
    /* SPC-3 7.4.6 may be read to allow one unit attention for all three statuses. */
    if (owed->watch == WATCH_PREVIOUS_STATUS)
        return pending_report_between(owed->cause, probe, ASC_PREVIOUS_BUSY) ||
               pending_report_between(owed->cause, probe, ASC_PREVIOUS_TASK_SET_FULL);
    return (owed->watch == WATCH_MODE_CHANGE || owed->watch == WATCH_MEDIUM_CHANGE) &&
           pending_report_between(owed->cause, probe, 0);
}

void watch_owed(struct tallies *tallies, struct owed owed)
{
    const struct request *probe = owed.watch ? pending_probe_after(owed.cause, owed.nexus) : NULL;

    if (probe && is_reported(&owed, probe)) {
        if (is_reported_alone(&owed, probe))
            tally_note(tallies, owed.watch, true, probe, "", NULL);
        if (owed.watch == WATCH_MODE_CHANGE)
            tally_note(tallies, WATCH_MODE_CODE, true, probe, "", NULL);
        TRACE_EACH (other, tallies->trace)
            if (has_spared(&owed, other))
                tally_note(tallies, suspicion_of(&owed, other), true, other, "", NULL);
    } else if (probe && !is_excused(tallies->attempt, &owed, probe) &&
               !watch_other_code(tallies, &owed, probe)) {
        accuse(tallies, &owed, probe);
    }
}

/* One lost command of a workload stands for the rest. */
static void watch_losses(struct tallies *tallies, const struct request *cause)
{
    unsigned watched = 0;

    if (!scope_aborts_anything(cause))
        return;
    TRACE_EACH (task, tallies->trace) {
        if (task->in_workload && (watched & NEXUS_BIT(task->nexus)))
            continue;

        struct owed owed = owed_by_loss(tallies->attempt, cause, task);
        watched |= owed.watch ? NEXUS_BIT(task->nexus) : 0;
        watch_owed(tallies, owed);
    }
}

void watch_owed_attentions(struct tallies *tallies, const struct request *cause)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        watch_owed(tallies, owed_by_reset(cause, nexus));
        if (nexus != cause->nexus && registrations_surely_names(cause, nexus))
            watch_owed(tallies, (struct owed){WATCH_PREEMPT_ATTENTION, cause, nexus,
                                              ASC_REGISTRATIONS_PREEMPTED, cause->at[EVENT_SENT]});
    }
    watch_losses(tallies, cause);
}

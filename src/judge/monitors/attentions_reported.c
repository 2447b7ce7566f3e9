/* Monitors of each unit attention that is reported: it needs a cause, and its turn. */
#include "judge/monitors/tally.h"
#include "judge/pending.h"
#include "judge/proof.h"
#include "trace/registrations.h"
#include "trace/scope.h"

#include <sys/param.h>

enum {
    INTERLOCK_ON = 2, /* this value of UA_INTLCK_CTRL, and the next */
};

/* With no command lost to another, only the kind of abort in the trace can name the rule. */
static void watch_idle_notice(struct tallies *tallies, const struct request *report)
{
    const struct request *own = NULL;
    bool by_other = false;

    TRACE_EACH (cause, tallies->trace) {
        if (request_precedes(report, cause) || cause == report || !scope_aborts_anything(cause))
            continue;
        own = cause->nexus == report->nexus ? cause : own;
        by_other |= cause->nexus != report->nexus;
    }
    if (own && !by_other)
        tally_note(tallies, WATCH_OWN_NO_NOTICE, false, report, " after {request}", own);
    else if (!own)
        tally_note(tallies, WATCH_IDLE_NO_NOTICE, false, report,
                   ", though nothing in the trace aborts a command of its nexus", NULL);
}

static void watch_notice(struct tallies *tallies, const struct request *report)
{
    const struct request *told = NULL;

    TRACE_EACH (task, tallies->trace) {
        const struct request *cause = scope_possible_cause(task, true);

        if (task->function || task->nexus != report->nexus || !cause ||
            request_precedes(report, cause))
            continue;
        if (!request_ended_with(task, STATUS_TASK_ABORTED) ||
            task->control_page.value[FIELD_TAS] != 1) {
            return;
        }
        told = task;
    }
    if (told)
        tally_note(tallies, WATCH_NOT_BOTH, false, report, ", though {request} got {answer}", told);
    else
        watch_idle_notice(tallies, report);
}

static bool may_be_preempted(const struct request *report)
{
    struct pr_out fields;

    TRACE_EACH (preempt, report->trace)
        if (registrations_preempts(preempt, &fields) && !request_precedes(report, preempt) &&
            registrations_may_have(preempt, report->nexus,
                                   fields.action_key ? fields.action_key : ANY_KEY))
            return true;
    return false;
}

/* A unit may queue one for each reset, but no more. Only REQUEST SENSE "shall" clear it. */
static void watch_repeat(struct tallies *tallies, const struct request *report, uint16_t code)
{
    const struct request *previous = NULL;
    size_t resets = 0;
    size_t sensed = 0;
    size_t reported = 0;

    TRACE_EACH (other, tallies->trace) {
        resets += pending_may_raise_reset(other, report->nexus) && !request_precedes(report, other);
        if (pending_code(other, report->nexus) != code || !request_precedes(other, report))
            continue;
        if (previous && !request_precedes(previous, other))
            return;
        previous = other;
        sensed += other->command.cdb[0] == OP_REQUEST_SENSE;
        reported += request_succeeded(other) || other->control_page.value[FIELD_UA_INTLCK] == 0;
    }
    if (resets && !pending_lost_session(tallies->trace, report->nexus))
        tally_note(tallies, sensed >= resets ? WATCH_REQUEST_SENSE : WATCH_CLEARED,
                   MAX(sensed, reported) < resets, report, ", which {request} had reported already",
                   previous);
}

static void watch_interlock(struct tallies *tallies, const struct request *report, uint16_t code)
{
    const struct request *probe = pending_probe_after(report, report->nexus);
    bool sensed = false;

    if (!probe || probe->control_page.value[FIELD_UA_INTLCK] < INTERLOCK_ON ||
        pending_lost_session(tallies->trace, report->nexus))
        return;
    TRACE_EACH (other, tallies->trace) {
        if (request_precedes(other, report) || request_precedes(probe, other))
            continue;
        if (pending_may_raise_reset(other, report->nexus))
            return;
        sensed |= !other->function && other->nexus == report->nexus &&
                  other->command.cdb[0] == OP_REQUEST_SENSE;
    }
    if (!sensed || pending_report_between(report, probe, code))
        tally_note(tallies, WATCH_INTERLOCK, sensed, probe,
                   ", with no REQUEST SENSE since {request} got {answer}", report);
}

static void watch_turn(struct tallies *tallies, const struct request *report, uint16_t code)
{
    TRACE_EACH (other, tallies->trace) {
        uint16_t later = request_precedes(report, other) ? pending_code(other, report->nexus) : 0;

        if (later && pending_is_reset(code) && !pending_is_reset(later))
            tally_note(tallies, WATCH_PRECEDENCE, true, report, "", NULL);
        else if (later && !pending_is_reset(code) && pending_before(other, report))
            tally_note(tallies, WATCH_PRECEDENCE, false, report,
                       " after a reset, and only then {request} got {answer}", other);
    }
}

static enum watch needless_notice(const struct attempt *attempt, const struct request *cause,
                                  int nexus)
{
    TRACE_EACH (task, cause->trace) {
        if (task->nexus != nexus || !proof_was_in_reach(attempt, task, cause))
            continue;
        if (cause->nexus == nexus)
            return WATCH_OWN_NO_NOTICE;
        return request_ended_with(task, STATUS_TASK_ABORTED) ? WATCH_NOT_BOTH : WATCH_NONE;
    }
    return cause->nexus == nexus ? WATCH_NONE : WATCH_IDLE_NO_NOTICE;
}

/* The rules against needless unit attentions are kept where a command passes without one. */
void watch_quiet(struct tallies *tallies, const struct request *cause)
{
    struct pr_out fields;
    bool preempts = registrations_preempts(cause, &fields);

    if (!cause->answers || (!preempts && !scope_aborts_anything(cause)) ||
        (cause->function && !response_is_complete(cause->code)))
        return;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct request *probe = pending_probe_after(cause, nexus);

        if (probe && preempts && !pending_report_between(cause, probe, ASC_REGISTRATIONS_PREEMPTED))
            tally_note(tallies, WATCH_ONLY_VICTIMS, true, probe, "", NULL);
        if (probe && scope_aborts_anything(cause) &&
            !pending_report_between(cause, probe, ASC_COMMANDS_CLEARED))
            tally_note(tallies, needless_notice(tallies->attempt, cause, nexus), true, probe, "",
                       NULL);
    }
}

/* Fixed format shows something only on a unit that uses the other for the rest of its sense data.
 */
static void watch_format(struct tallies *tallies, const struct request *report)
{
    bool uses_descriptors = false;

    TRACE_EACH (other, tallies->trace)
        uses_descriptors |= other->nexus == report->nexus && other->sense.descriptor;
    if (report->sense.descriptor ||
        (uses_descriptors && report->control_page.value[FIELD_D_SENSE] == 1))
        tally_note(tallies, WATCH_FIXED_FORMAT, !report->sense.descriptor, report,
                   ", in descriptor format", NULL);
}

void watch_report(struct tallies *tallies, const struct request *report)
{
    uint16_t code = pending_code(report, report->nexus);
    uint8_t opcode = report->command.cdb[0];

    if (!code)
        return;
    if (command_is_write(&report->command))
        tally_note(tallies, WATCH_REPORTED, true, report, "", NULL);
    if (opcode == OP_INQUIRY || opcode == OP_REPORT_LUNS)
        tally_note(tallies, opcode == OP_INQUIRY ? WATCH_INQUIRY : WATCH_REPORT_LUNS, false, report,
                   "", NULL);
    if (code == ASC_COMMANDS_CLEARED)
        watch_notice(tallies, report);
    if (code == ASC_REGISTRATIONS_PREEMPTED)
        tally_note(tallies, WATCH_ONLY_VICTIMS, may_be_preempted(report), report,
                   ", though no preempt in the trace names its key", NULL);
    if ((pending_is_reset(code) || code == ASC_MODE_CHANGED) &&
        request_has_key(report, KEY_UNIT_ATTENTION))
        watch_format(tallies, report);
    if (pending_is_reset(code))
        watch_repeat(tallies, report, code);
    if (!request_succeeded(report) && report->control_page.value[FIELD_UA_INTLCK] >= INTERLOCK_ON)
        watch_interlock(tallies, report, code);
    watch_turn(tallies, report, code);
}

#include "judge/monitors/monitors.h"

#include "judge/monitors/tally.h"

/* When a breach is left out, so that one fault reads as one. */
enum deference {
    TO_ANY_BREACH, /* it rests on reasoning that an earlier breach has undermined */
    TO_A_FATE,     /* a step has named the fault more exactly, even if for another command */
    TO_NOTHING,
};

static const struct monitor {
    const char *rule;
    const char *expected;
    enum deference defers;
} monitors[WATCH_COUNT] = {
    /* clang-format off */
[WATCH_LATE_STATUS]    = {"abort.no-late-status", "no status after the response to the function that covers it", TO_NOTHING},
[WATCH_ONE_STATUS]     = {"status.once", "one status for each command", TO_NOTHING},
[WATCH_DEFINED_STATUS] = {"status.defined", "only defined status codes", TO_NOTHING},
[WATCH_SENSE]          = {"status.sense", "sense data with each CHECK CONDITION", TO_NOTHING},
[WATCH_TASK_ABORTED_CAUSE] = {"task-aborted.has-cause", "TASK ABORTED only for a command that was aborted", TO_A_FATE},
[WATCH_OWN_SILENCE]    = {"abort.own.silent", "no status for a command that its own nexus aborted", TO_NOTHING},
[WATCH_PREEMPT_OWN_SILENCE] = {"preempt-abort.own-silent", "no status for a command that its own nexus aborted", TO_NOTHING},
[WATCH_TAS0]           = {"abort.other.tas0", "no TASK ABORTED with TAS=0", TO_NOTHING},
[WATCH_COMMAND_ENDS]   = {"command.ends", "a status for each command that nothing aborts", TO_A_FATE},
[WATCH_ANSWERED]       = {"tmf.answered", "a response to each function", TO_NOTHING},
[WATCH_SUCCEEDED]      = {"tmf.succeeded-only-queries", "\"function succeeded\" only for a query", TO_NOTHING},
[WATCH_WRITE_STAYS_OUT] = {"abort.write-stays-out", "no data on the medium from an aborted write", TO_NOTHING},
[WATCH_CONNECTION]     = {"unit.keeps-connection", "every connection stays up", TO_NOTHING},

[WATCH_CLEAR_ABORTS]        = {"clear-task-set.aborts-all", "aborted", TO_ANY_BREACH},
[WATCH_LU_RESET_ABORTS]     = {"lu-reset.aborts-all", "aborted", TO_ANY_BREACH},
[WATCH_TARGET_RESET_ABORTS] = {"target-reset.aborts-all", "aborted", TO_ANY_BREACH},
[WATCH_PREEMPT_ABORTS]      = {"preempt-abort.aborts", "aborted", TO_ANY_BREACH},
[WATCH_QERR_ABORTS_OWN]     = {"qerr.aborts-own", "aborted", TO_ANY_BREACH},
[WATCH_QERR_ABORTS_ALL]     = {"qerr.aborts-all", "aborted", TO_ANY_BREACH},
[WATCH_REINSTATEMENT]       = {"nexus-loss.reinstatement", "aborted", TO_ANY_BREACH},
[WATCH_TAS1]                = {"abort.other.tas1", "a status with TAS=1, whoever else aborts the command", TO_ANY_BREACH},
[WATCH_BEFORE_NEW]          = {"abort.other.before-new", "TASK ABORTED before the status of any newer command", TO_ANY_BREACH},
[WATCH_FINISHED]            = {"abort-task.finished", "function complete, or task does not exist", TO_ANY_BREACH},

[WATCH_TASK_PRESENT]  = {"query-task.present", "function succeeded", TO_ANY_BREACH},
[WATCH_TASK_ABSENT]   = {"query-task.absent", "function complete", TO_ANY_BREACH},
[WATCH_SET_PRESENT]   = {"query-task-set.present", "function succeeded", TO_ANY_BREACH},
[WATCH_SET_ABSENT]    = {"query-task-set.absent", "function complete", TO_ANY_BREACH},
[WATCH_EVENT_PRESENT] = {"query-async-event.present", "function succeeded", TO_ANY_BREACH},
[WATCH_EVENT_ABSENT]  = {"query-async-event.absent", "function complete", TO_ANY_BREACH},
[WATCH_EVENT_CODE]    = {"query-async-event.names-code", "the additional sense code of the unit attention", TO_ANY_BREACH},

[WATCH_KEYS_REMOVED]       = {"preempt-abort.removes-keys", "no registration left under a preempted key", TO_ANY_BREACH},
[WATCH_RESERVATION_TAKEN]  = {"preempt-abort.takes-reservation", "no reservation under a preempted key", TO_ANY_BREACH},
[WATCH_ABORT_TASK_KEEPS]   = {"abort-task.keeps-state", "the same as before the function", TO_ANY_BREACH},
[WATCH_ABORT_SET_KEEPS]    = {"abort-task-set.keeps-state", "the same as before the function", TO_ANY_BREACH},
[WATCH_CLEAR_KEEPS]        = {"clear-task-set.keeps-state", "the same as before the function", TO_ANY_BREACH},
[WATCH_LU_RESET_KEEPS]     = {"lu-reset.keeps-persistent", "the same as before the reset", TO_ANY_BREACH},
[WATCH_TARGET_RESET_KEEPS] = {"target-reset.keeps-persistent", "the same as before the reset", TO_ANY_BREACH},
[WATCH_NEXUS_LOSS_KEEPS]   = {"nexus-loss.keeps-persistent", "the same as before the loss", TO_ANY_BREACH},
[WATCH_FENCE]              = {"preempt-abort.fences", "no write by a fenced initiator", TO_ANY_BREACH},
[WATCH_UNKNOWN_KEY]        = {"preempt.unknown-key", "RESERVATION CONFLICT", TO_ANY_BREACH},
[WATCH_IGNORES_TYPE]       = {"preempt.ignores-type", "GOOD", TO_ANY_BREACH},
[WATCH_HOLDER_ITSELF]      = {"preempt.holder-itself", "the holder's key", TO_ANY_BREACH},

[WATCH_NOT_EXECUTED] = {"unit-attention.not-executed", "no data on the medium from a write that reported a unit attention", TO_ANY_BREACH},
[WATCH_MEDIUM]       = {"medium.legal-order", "data that some order of the writes could leave", TO_ANY_BREACH},

[WATCH_INQUIRY]         = {"unit-attention.inquiry", "INQUIRY leaves a unit attention alone", TO_ANY_BREACH},
[WATCH_REPORT_LUNS]     = {"unit-attention.report-luns", "REPORT LUNS leaves a unit attention alone", TO_ANY_BREACH},
[WATCH_REQUEST_SENSE]   = {"unit-attention.request-sense", "REQUEST SENSE clears just what it reports", TO_ANY_BREACH},
[WATCH_QUERY_KEEPS]     = {"query-async-event.keeps", "the unit attention that the query found", TO_ANY_BREACH},
[WATCH_PER_NEXUS]       = {"unit-attention.per-nexus", "the unit attention, whoever else has fetched theirs", TO_ANY_BREACH},
[WATCH_REPORTED]        = {"unit-attention.reported", "the pending unit attention", TO_ANY_BREACH},
[WATCH_INTERLOCK]       = {"unit-attention.interlock", "the unit attention again, until REQUEST SENSE", TO_ANY_BREACH},
[WATCH_LU_RESET_ATTENTION]     = {"lu-reset.attention", "a unit attention", TO_ANY_BREACH},
[WATCH_TARGET_RESET_ATTENTION] = {"target-reset.attention", "a unit attention", TO_ANY_BREACH},
[WATCH_CLEAR_NOTICE]    = {"clear-task-set.notice", "the unit attention 2F/00", TO_ANY_BREACH},
[WATCH_PREEMPT_NOTICE]  = {"preempt-abort.notice", "the unit attention 2F/00", TO_ANY_BREACH},
[WATCH_QERR_NOTICE]     = {"qerr.notice", "the unit attention 2F/00", TO_ANY_BREACH},
[WATCH_NOT_BOTH]        = {"abort.other.no-2f", "no 2F/00 after TASK ABORTED", TO_ANY_BREACH},
[WATCH_OWN_NO_NOTICE]   = {"abort.own.no-notice", "no 2F/00 for an initiator's own abort", TO_ANY_BREACH},
[WATCH_IDLE_NO_NOTICE]  = {"abort.idle.no-notice", "2F/00 only after a loss of commands", TO_ANY_BREACH},
[WATCH_PREEMPT_ATTENTION]    = {"preempt-abort.attention", "the unit attention 2A/05", TO_ANY_BREACH},
[WATCH_ONLY_VICTIMS]    = {"preempt-abort.attention-only-victims", "2A/05 only after a preempt of its key", TO_ANY_BREACH},
[WATCH_NEXUS_LOSS_ATTENTION] = {"nexus-loss.attention", "a unit attention", TO_ANY_BREACH},
[WATCH_CLEARED]         = {"unit-attention.cleared", "one report for each reset", TO_ANY_BREACH},
[WATCH_PRECEDENCE]      = {"unit-attention.precedence", "the reset's unit attention first", TO_ANY_BREACH},
[WATCH_PREEMPT_LIFTS_PREVENT] = {"preempt-abort.lifts-prevent", "the medium is ejected", TO_ANY_BREACH},
[WATCH_MODE_CHANGE]           = {"unit-attention.mode-change", "a unit attention", TO_ANY_BREACH},
[WATCH_MODE_CODE]             = {"unit-attention.mode-code", "the unit attention 2A/01", TO_ANY_BREACH},
[WATCH_MEDIUM_CHANGE]         = {"unit-attention.medium-change", "a unit attention", TO_ANY_BREACH},
[WATCH_PREVIOUS_STATUS]       = {"unit-attention.previous-status", "2C/09 with UA_INTLCK_CTRL=11b, and only then", TO_ANY_BREACH},
[WATCH_PREVIOUS_ONCE]         = {"unit-attention.previous-once", "one 2C/09 for all the conflicts", TO_ANY_BREACH},
[WATCH_TYPE_CHANGE]           = {"preempt.type-change", "the unit attention 2A/04", TO_ANY_BREACH},
[WATCH_FIXED_FORMAT]          = {"unit-attention.fixed-format", "fixed format", TO_ANY_BREACH},

[WATCH_NACA_REFUSED]          = {"aca.naca-refused", "5/24/00", TO_ANY_BREACH},
[WATCH_ATTRIBUTE_NEEDS_ACA]   = {"aca.attribute-needs-aca", "5/49/00", TO_ANY_BREACH},
[WATCH_ACA_ESTABLISHED]       = {"aca.established", "ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_PERSISTS]          = {"aca.persists", "ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_FAULTED_NEXUS]     = {"aca.faulted-nexus", "ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_TMF_ONLY]          = {"aca.tmf-only", "ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_ONE_TASK]          = {"aca.one-task", "ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_TASK_RUNS]         = {"aca.task-runs", "it runs", TO_ANY_BREACH},
[WATCH_ACA_OTHER_NEXUS]       = {"aca.other-nexus", "BUSY or ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_OTHER_STATUS]      = {"aca.other-nexus-status", "BUSY with NACA=0, and else ACA ACTIVE", TO_ANY_BREACH},
[WATCH_ACA_PREEMPT_ELSEWHERE] = {"aca.preempt-elsewhere", "it is kept out", TO_ANY_BREACH},
[WATCH_ACA_SEPARATE_SETS]     = {"aca.separate-sets", "no ACA ACTIVE for the ACA of another task set", TO_ANY_BREACH},
[WATCH_ACA_BLOCKS]            = {"aca.blocks", "no status until the ACA is cleared", TO_ANY_BREACH},
[WATCH_ACA_RESUMES]           = {"aca.resumes", "a status once the ACA is cleared", TO_ANY_BREACH},
[WATCH_ACA_ONLY_ON_FAULT]     = {"aca.only-on-fault", "no ACA", TO_ANY_BREACH},
[WATCH_AUTOSENSE_CLEARS]      = {"aca.autosense-clears", "no ACA", TO_ANY_BREACH},
[WATCH_CLEAR_ACA_CLEARS]      = {"clear-aca.clears", "no ACA", TO_ANY_BREACH},
[WATCH_FAILING_TASK_CLEARS]   = {"aca.failing-task-clears", "no ACA", TO_ANY_BREACH},
[WATCH_LU_RESET_CLEARS_ACA]   = {"lu-reset.clears-aca", "no ACA", TO_ANY_BREACH},
[WATCH_PREEMPT_CLEARS_ACA]    = {"preempt-abort.clears-aca", "it gets through the ACA, and clears it", TO_ANY_BREACH},
[WATCH_NEXUS_LOSS_CLEARS_ACA] = {"nexus-loss.clears-aca", "no ACA", TO_ANY_BREACH},
[WATCH_CLEAR_ACA_OTHER]       = {"clear-aca.other-nexus", "function rejected", TO_ANY_BREACH},
    /* clang-format on */
};

static watcher *const watchers[] = {
    watch_status,      watch_response,        watch_outcome, watch_query, watch_reservations,
    watch_medium,      watch_owed_attentions, watch_report,  watch_quiet, watch_changes,
    watch_present_aca, watch_absent_aca,      watch_preempts};

/* A warning hides no failure, unless it explains it: a unit that keeps no queue of unit attentions
 * may have dropped what it owes. */
static bool outranks_warning(const struct judgement *judgement, const struct monitor *monitor)
{
    const struct ruling *ruling = &judgement->ruling;

    for (size_t i = 0; i < ruling->check_count; i++)
        if (ruling->checks[i].verdict == VERDICT_WARN &&
            rule_has(ruling->checks[i].rule, RULE_EXPLAINS_LOSSES))
            return false;
    return rule_level(catalogue_find(judgement->catalogue, monitor->rule),
                      &judgement->attempt->facts) == LEVEL_SHALL;
}

static bool has_broken_fate(const struct judgement *judgement)
{
    TRACE_EACH (task, &judgement->attempt->trace)
        if (judgement->fates[task->index].breaks)
            return true;
    return false;
}

static bool defers(const struct judgement *judgement, const struct monitor *monitor)
{
    if (judgement->ruling.verdict == VERDICT_WARN && outranks_warning(judgement, monitor))
        return false;
    if (monitor->defers == TO_ANY_BREACH)
        return judgement->ruling.verdict >= VERDICT_WARN;
    return monitor->defers == TO_A_FATE && has_broken_fate(judgement);
}

static void report_tally(struct judgement *judgement, const struct monitor *monitor,
                         struct tally *tally)
{
    bool broken = tally->observation.outcome == OUTCOME_BROKEN;

    if (broken ? defers(judgement, monitor)
               : !tally->kept || tally->observation.outcome == OUTCOME_REFERRED)
        return;

    const struct rule *rule = catalogue_find(judgement->catalogue, monitor->rule);
    if (conditions_unmet(&rule->binds, &judgement->attempt->facts))
        return;
    if (!broken)
        buffer_printf(&tally->observation.observed, "so it was, for %zu request%s", tally->kept,
                      tally->kept > 1 ? "s" : "");
    judgement_add_check(judgement, rule, 0, monitor->expected, &tally->observation);
}

void judge_monitors(struct judgement *judgement)
{
    struct tallies tallies = {.fates = judgement->fates,
                              .attempt = judgement->attempt,
                              .trace = &judgement->attempt->trace};

    for (size_t i = 0; i < COUNT_OF(watchers); i++)
        TRACE_EACH (request, tallies.trace)
            watchers[i](&tallies, request);
    watch_connections(&tallies);
    for (enum watch watch = 0; watch < WATCH_COUNT; watch++) {
        if (watch != WATCH_NONE)
            report_tally(judgement, &monitors[watch], &tallies.of[watch]);
        buffer_free(&tallies.of[watch].observation.observed);
    }
}

const char *judge_missing_rule(const struct catalogue *catalogue)
{
    for (enum watch watch = WATCH_NONE + 1; watch < WATCH_COUNT; watch++)
        if (!catalogue_find(catalogue, monitors[watch].rule))
            return monitors[watch].rule;
    return NULL;
}

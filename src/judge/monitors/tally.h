/* What the monitors share. A watcher looks at one request, in the light of the whole trace, and
 * notes in the tallies which rules it has seen kept or broken. Where the trace allows an order of
 * events in which a rule is kept, a watcher says nothing against it. */
#ifndef JUDGE_MONITORS_TALLY_H
#define JUDGE_MONITORS_TALLY_H

#include "judge/judgement.h"

/* The rules that monitors check. Of two that one fault breaks, the earlier is reported. */
enum watch {
    WATCH_NONE,
    WATCH_LATE_STATUS,
    WATCH_ONE_STATUS,
    WATCH_DEFINED_STATUS,
    WATCH_SENSE,
    WATCH_TASK_ABORTED_CAUSE,
    WATCH_OWN_SILENCE,
    WATCH_PREEMPT_OWN_SILENCE,
    WATCH_TAS0,
    WATCH_COMMAND_ENDS,
    WATCH_ANSWERED,
    WATCH_SUCCEEDED,
    WATCH_WRITE_STAYS_OUT,
    WATCH_CONNECTION,

    WATCH_CLEAR_ABORTS,
    WATCH_LU_RESET_ABORTS,
    WATCH_TARGET_RESET_ABORTS,
    WATCH_PREEMPT_ABORTS,
    WATCH_QERR_ABORTS_OWN,
    WATCH_QERR_ABORTS_ALL,
    WATCH_REINSTATEMENT,
    WATCH_TAS1,
    WATCH_BEFORE_NEW,
    WATCH_FINISHED,

    WATCH_TASK_PRESENT,
    WATCH_TASK_ABSENT,
    WATCH_SET_PRESENT,
    WATCH_SET_ABSENT,
    WATCH_EVENT_PRESENT,
    WATCH_EVENT_ABSENT,
    WATCH_EVENT_CODE,

    WATCH_KEYS_REMOVED,
    WATCH_RESERVATION_TAKEN,
    WATCH_ABORT_TASK_KEEPS,
    WATCH_ABORT_SET_KEEPS,
    WATCH_CLEAR_KEEPS,
    WATCH_LU_RESET_KEEPS,
    WATCH_TARGET_RESET_KEEPS,
    WATCH_NEXUS_LOSS_KEEPS,
    WATCH_FENCE,
    WATCH_UNKNOWN_KEY,
    WATCH_IGNORES_TYPE,
    WATCH_HOLDER_ITSELF,

    WATCH_NOT_EXECUTED,
    WATCH_MEDIUM,

    WATCH_INQUIRY,
    WATCH_REPORT_LUNS,
    WATCH_REQUEST_SENSE,
    WATCH_QUERY_KEEPS,
    WATCH_PER_NEXUS,
    WATCH_REPORTED,
    WATCH_INTERLOCK,
    WATCH_LU_RESET_ATTENTION,
    WATCH_TARGET_RESET_ATTENTION,
    WATCH_CLEAR_NOTICE,
    WATCH_PREEMPT_NOTICE,
    WATCH_QERR_NOTICE,
    WATCH_NOT_BOTH,
    WATCH_OWN_NO_NOTICE,
    WATCH_IDLE_NO_NOTICE,
    WATCH_PREEMPT_ATTENTION,
    WATCH_ONLY_VICTIMS,
    WATCH_NEXUS_LOSS_ATTENTION,
    WATCH_CLEARED,
    WATCH_PRECEDENCE,
    WATCH_PREEMPT_LIFTS_PREVENT,
    WATCH_MODE_CHANGE,
    WATCH_MODE_CODE,
    WATCH_MEDIUM_CHANGE,
    WATCH_PREVIOUS_STATUS,
    WATCH_PREVIOUS_ONCE,
    WATCH_TYPE_CHANGE,
    WATCH_FIXED_FORMAT,

    WATCH_NACA_REFUSED,
    WATCH_ATTRIBUTE_NEEDS_ACA,
    WATCH_ACA_ESTABLISHED,
    WATCH_ACA_PERSISTS,
    WATCH_ACA_FAULTED_NEXUS,
    WATCH_ACA_TMF_ONLY,
    WATCH_ACA_ONE_TASK,
    WATCH_ACA_TASK_RUNS,
    WATCH_ACA_OTHER_NEXUS,
    WATCH_ACA_OTHER_STATUS,
    WATCH_ACA_PREEMPT_ELSEWHERE,
    WATCH_ACA_SEPARATE_SETS,
    WATCH_ACA_BLOCKS,
    WATCH_ACA_RESUMES,
    WATCH_ACA_ONLY_ON_FAULT,
    WATCH_AUTOSENSE_CLEARS,
    WATCH_CLEAR_ACA_CLEARS,
    WATCH_FAILING_TASK_CLEARS,
    WATCH_LU_RESET_CLEARS_ACA,
    WATCH_PREEMPT_CLEARS_ACA,
    WATCH_NEXUS_LOSS_CLEARS_ACA,
    WATCH_CLEAR_ACA_OTHER,
    WATCH_COUNT,
};

struct tally {
    size_t kept;
    /* The first breach. OUTCOME_REFERRED if steps have reported each, and OUTCOME_MET if none. */
    struct observation observation;
};

struct tallies {
    const struct fate *fates;
    const struct attempt *attempt;
    const struct trace *trace;
    struct tally of[WATCH_COUNT];
};

/* A breach is told as the request and its answer, and then the remark. In that, {request} stands
 * for `other` and its nexus, and {answer} for what `other` got. */
void tally_note(struct tallies *tallies, enum watch watch, bool kept, const struct request *request,
                const char *remark, const struct request *other);

typedef void watcher(struct tallies *tallies, const struct request *request);

watcher watch_status, watch_response, watch_outcome, watch_query, watch_reservations, watch_medium,
    watch_owed_attentions, watch_report, watch_quiet, watch_changes, watch_present_aca,
    watch_absent_aca, watch_preempts;
void watch_connections(struct tallies *tallies);

#endif

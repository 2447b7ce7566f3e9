/* What the monitors share. A watcher looks at one request, in the light of the whole trace, and
 * notes in the tallies which rules it has seen kept or broken. Where the trace allows an order of
 * events in which a rule is kept, a watcher says nothing against it. */
#ifndef JUDGE_MONITORS_TALLY_H
#define JUDGE_MONITORS_TALLY_H

#include "judge/judgement.h"

enum watch {
    WATCH_NONE,
#define WATCH(constant, name) constant,
#include "judge/monitors/watches.def"
#undef WATCH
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
    bool has_naca; /* any command does; without that, there is no ACA to look for */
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
/* These two are for a round. */
void watch_block_history(struct tallies *tallies);
void watch_resources(struct tallies *tallies);

#endif

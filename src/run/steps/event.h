/* Has the lab bring about an event, by its shell command or its operator, and serves the links
 * meanwhile. */
#ifndef RUN_STEPS_EVENT_H
#define RUN_STEPS_EVENT_H

#include "unit/unit.h"

#include <sys/types.h>

/* An event that the lab is bringing about. */
struct lab_event {
    const char *name;
    pid_t command; /* or 0, if the operator is asked */
    int answer;    /* where the operator's will come */
    int64_t limit, deadline;
    char *error; /* why it could not begin, or NULL */
};

/* Whether --event says how. */
bool event_is_given(const struct unit *unit, const struct request *event);
/* Each that is begun must be finished. */
struct lab_event event_begin(const struct unit *unit, const struct request *event);
/* Whether event_finish() would not have to wait. */
bool event_is_over(const struct lab_event *begun);
/* Returns NULL, or a message that the caller frees. */
char *event_finish(struct unit *unit, struct lab_event *begun);
/* Begins it and finishes it. */
char *event_bring_about(struct unit *unit, const struct request *event);

/* Why a power cycle in the trace may have been only a reset, or NULL. The caller frees it. */
char *event_doubt_power_cycle(const struct trace *trace);

#endif

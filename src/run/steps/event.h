/* Has the lab bring about an event, by its shell command or its operator, and serves the links
 * meanwhile. */
#ifndef RUN_STEPS_EVENT_H
#define RUN_STEPS_EVENT_H

#include "unit/unit.h"

/* Whether --event says how. */
bool event_is_given(const struct unit *unit, const struct request *event);
/* Returns NULL, or a message that the caller frees. */
char *event_bring_about(struct unit *unit, const struct request *event);

/* Why a power cycle in the trace may have been only a reset, or NULL. The caller frees it. */
char *event_doubt_power_cycle(const struct trace *trace);

#endif

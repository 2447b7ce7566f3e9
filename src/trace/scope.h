/* Which requests abort which commands, by the standards. The runner asks so that it knows what to
 * wait for, and the judge so that it knows what was owed. */
#ifndef TRACE_SCOPE_H
#define TRACE_SCOPE_H

#include "trace/trace.h"

/* Whether `cause`, if it takes effect, covers `task`. An UNKNOWN Control field covers the most. */
bool scope_covers(const struct request *cause, const struct request *task);

/* Whether it closed the connection that its response would have come by (RFC 7144 6.4.2). */
bool scope_lost_its_answer(const struct request *cause);

/* The first request that took effect and covers `task`, and was sent after it and before it
 * ended. NULL if there is none. */
const struct request *scope_cause(const struct request *task);

/* As scope_cause(), but also a request that crossed `task` on the wire, or was never answered:
 * anything that may have aborted it. With `by_other`, only requests from other nexuses count. */
const struct request *scope_possible_cause(const struct request *task, bool by_other);

/* The test that scope_possible_cause() makes of each request. */
bool scope_may_abort(const struct request *cause, const struct request *task);
/* Whether `cause` took effect, and a text that was read has it cover `task` in any order of events.
 * It says nothing of whether the task was there. */
bool scope_surely_covers(const struct request *cause, const struct request *task);
/* Whether it is of a kind that aborts commands at all. */
bool scope_aborts_anything(const struct request *cause);
bool scope_may_end_session(const struct request *cause, int nexus);
/* Whether a request had been sent that may end the session whose loss is this event. */
bool scope_explains_loss(const struct trace *trace, moment loss);
/* Whether a command that is held, or is in a workload, is due a status even if it was aborted:
 * TAS=1, and only others can have. */
bool scope_owes_status(const struct request *task);

/* Whether it ended with CHECK CONDITION, where QERR is not known to be 00b. */
bool scope_sets_off_qerr(const struct request *command);
/* The command whose stray CHECK CONDITION came after `task` was sent, and covers it; or NULL. */
const struct request *scope_stray_cause(const struct request *task);

/* The command that set up an ACA after the task was sent, or NULL. */
const struct request *scope_blocker(const struct request *task);
/* Whether there is such an ACA, and no TEST UNIT READY has since shown it to be over. */
bool scope_may_stay_blocked(const struct request *task);

#endif

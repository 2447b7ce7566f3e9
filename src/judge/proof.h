/* What a trace proves about the order of things inside the unit. PDUs keep their order on one
 * connection only, so between nexuses the order of arrival alone proves nothing. */
#ifndef JUDGE_PROOF_H
#define JUDGE_PROOF_H

#include "judge/attempt.h"

/* Whether `task` was in the unit before `action` was sent, and could not have ended by itself
 * until `action` was answered. */
bool proof_held_through(const struct request *task, const struct request *action);

/* The same, but silence counts only once an INQUIRY has gone through the unit behind `action`. */
bool proof_outlasted(const struct request *task, const struct request *action);
/* Whether `task` had no status when a round trip had followed the answer to `action`, nor since. */
bool proof_stayed_silent(const struct request *task, const struct request *action);
/* Whether `task` was in the task set when `cause`, which covers it, was sent. */
bool proof_was_in_reach(const struct attempt *attempt, const struct request *task,
                        const struct request *cause);
/* Whether `task` had ended, or had been aborted, before `later` was sent. */
bool proof_was_gone(const struct attempt *attempt, const struct request *task,
                    const struct request *later);
/* Whether `other` was sent on the task's nexus after `action` was answered, and then carried out.
 */
bool proof_is_newer(const struct request *other, const struct request *task,
                    const struct request *action);

/* Whether RFC 7143 11.5.1 puts any status of `task` before the response, if the function covers it.
 */
bool proof_must_precede(const struct request *task, const struct request *function);
/* The function from the task's own nexus that covered it, and was answered before the task's
 * status came all the same. NULL if there is none. */
const struct request *proof_late_after(const struct request *task);

/* Whether the wait for an answer ran out while the target still answered pings. */
bool proof_is_overdue(const struct request *request);
/* Whether its status says that it never entered the task set, and may be sent again. */
bool proof_was_put_off(const struct request *task);
/* Whether an answer is so malformed that only a monitor can say anything about it. */
bool proof_is_garbled(const struct request *request);
/* Whether the command may have had a status that never came, or that an abort replaced. */
bool proof_lost_status(const struct request *task);

/* Whether a read returned any data of a write, but for what went ahead of its parking. */
bool proof_read_back(const struct request *read, const struct request *write);
/* Whether a write's data first left the initiator after the write had been aborted. */
bool proof_data_followed_abort(const struct attempt *attempt, const struct request *write);

#endif

/* Tells what the disk said from what the host made of it, in a finished command or function. */
#ifndef TRANSPORT_SG_RESULT_H
#define TRANSPORT_SG_RESULT_H

#include "trace/trace.h"
#include "transport/sg/host.h"

/* NULL if the status is the disk's own, else what the host did. The caller frees. */
char *sg_result_host_error(const struct command_result *result);
/* Whether the host has ended it in one of the ways in which drivers end aborted commands. */
bool sg_result_is_abort(const struct command_result *result);
/* Of those ways, whether in one that an adapter has for what its own ABORT TASK has ended. */
bool sg_result_is_termination(const struct command_result *result);
/* Records the disk's status and data, or else that the host has ended the command. */
void sg_result_record(struct request *request, const struct command_result *result);
/* Whether the host still has the command that a function names. */
bool sg_result_has_task(const struct request *function);
/* Records the disk's response or what came in its place, and the bytes that it was read from. An
 * answer that needs its command, and finds it ended, is denied first. */
void sg_result_record_answer(struct request *request, struct answer *answer);

#endif

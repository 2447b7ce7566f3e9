/* Tells what the disk said from what the host made of it, in a finished command or function. */
#ifndef TRANSPORT_SG_RESULT_H
#define TRANSPORT_SG_RESULT_H

#include "trace/trace.h"
#include "transport/adapter/answer.h"

#include <scsi/sg.h>

/* NULL if the status is the disk's own, else what the host did. The caller frees. */
char *sg_result_host_error(const struct sg_io_hdr *header);
/* Whether the host has ended it in one of the ways in which drivers end aborted commands. */
bool sg_result_is_abort(const struct sg_io_hdr *header);
/* Records the disk's status and data, or else that the host has ended the command. */
void sg_result_record(struct request *request, const struct sg_io_hdr *header);
/* Whether the host still has the command that a function names. */
bool sg_result_has_task(const struct request *function);
/* Records the disk's response or what came in its place, and the bytes that it was read from. An
 * answer that needs its command, and finds it ended, is denied first. */
void sg_result_record_answer(struct request *request, struct answer *answer);

#endif

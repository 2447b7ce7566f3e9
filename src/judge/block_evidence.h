/* What a finding about the medium under load rests on, so that a report can tell its history. */
#ifndef JUDGE_BLOCK_EVIDENCE_H
#define JUDGE_BLOCK_EVIDENCE_H

#include "trace/trace.h"

/* Enough of a request to name it once its round has been dropped. */
struct earlier_request {
    bool exists;
    int nexus;
    enum function function;
    uint8_t cdb[2]; /* the operation code and the service action */
    uint32_t tag;
};

/* A write of an earlier round that got no GOOD there. */
struct earlier_write {
    uint64_t stamp; /* or 0 */
    struct extent extent;
    bool was_cut_off; /* by the end of its session */
    bool copies;
    bool got_task_aborted; /* and not silence */
    struct earlier_request request, cause;
};

/* The requests are borrowed from the round's trace. */
struct block_evidence {
    const struct request *read; /* NULL if the finding is not about a block */
    uint64_t lba;
    /* The write whose data the read found, what should have stopped that, and the write whose data
     * it should have found. Each is NULL if the round has none. */
    const struct request *found, *cause, *due;
    bool was_due_before;          /* the last of those was in an earlier round */
    struct earlier_write earlier; /* in place of the first two, if its request exists */
};

#endif

/* What Linux has done by itself on one path, which the disk must not be blamed for. Start with
 * sg_audit_start(), and end with sg_audit_free(). */
#ifndef TRANSPORT_SG_AUDIT_H
#define TRANSPORT_SG_AUDIT_H

#include "host/driver.h"
#include "host/tally.h"
#include "trace/trace.h"
#include "transport/adapter/answer.h"

struct sg_audit {
    const struct local_path *path;
    struct local_tally tally; /* at the last audit; the other fields tell what has happened since */
    uint32_t sent;
    char *host_error;          /* how the host ended a command */
    const char *excuse;        /* why an answer may not be the disk's */
    enum function unwitnessed; /* a reset that only a unit attention can show to have arrived */
    bool sent_function;
    bool may_reset_link; /* the driver may have done that in place of a function */
};

void sg_audit_start(struct sg_audit *audit, const struct local_path *path);
void sg_audit_free(struct sg_audit *audit);

/* A reset has gone by SG_SCSI_RESET. */
void sg_audit_note_reset(struct sg_audit *audit, enum function function, enum reset_trust trust);
/* Takes note of the unit attention that a command has brought, if any. */
void sg_audit_note_attention(struct sg_audit *audit, const struct request *command);
void sg_audit_note_answer(struct sg_audit *audit, const struct answer *answer);
/* Takes over `how`. */
void sg_audit_note_host_error(struct sg_audit *audit, char *how);

/* Raises the doubt as far as the host has given cause, and starts afresh. `doubt` may be NULL. */
void sg_audit_close(struct sg_audit *audit, struct doubt *doubt);

#endif

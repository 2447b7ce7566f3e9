/* What Linux has done by itself on one path, which the disk must not be blamed for. Start with
 * sg_audit_start(), and end with sg_audit_free(). */
#ifndef TRANSPORT_SG_AUDIT_H
#define TRANSPORT_SG_AUDIT_H

#include "trace/trace.h"
#include "transport/sg/host.h"

struct sg_audit {
    /* How often a driver may have reset a link in place of a function, on any path to the disk. Two
     * adapters on one expander watch the same phy. */
    unsigned *link_resets;
    /* These three are as at the last audit. The other fields tell what has happened since. */
    struct local_tally tally;
    struct link_losses losses;
    unsigned known_link_resets;
    struct link_losses counted;
    uint32_t sent;
    char *host_error;          /* how the host ended a command */
    uint16_t sign_of_loss;     /* a unit attention that nobody asked for, or 0 */
    const char *excuse;        /* why an answer may not be the disk's */
    enum function unwitnessed; /* a reset that only a unit attention can show to have arrived */
    bool sent_function;
};

void sg_audit_start(struct sg_audit *audit, const struct local_tally *tally, unsigned *link_resets);
void sg_audit_free(struct sg_audit *audit);

/* A reset has gone by SG_SCSI_RESET. */
void sg_audit_note_reset(struct sg_audit *audit, enum function function, enum reset_trust trust);
/* Takes note of the unit attention that a command has brought, if any. */
void sg_audit_note_attention(struct sg_audit *audit, const struct request *command);
void sg_audit_note_answer(struct sg_audit *audit, const struct answer *answer);
/* Takes over `how`. */
void sg_audit_note_host_error(struct sg_audit *audit, char *how);

/* Raises the doubt as far as the host has given cause, and starts afresh. `doubt` may be NULL. */
void sg_audit_close(struct sg_audit *audit, const struct path_state *now, struct doubt *doubt);

#endif

/* The links that a run has disabled, kept on disk in case it is killed. They are apart from the
 * unit's journal, which cannot be found while the disk's node is gone: each is an empty file, named
 * after its phy or port, and locked while its run lives. Functions that return `char *` give NULL,
 * or a message that the caller frees. */
#ifndef HOST_LINKS_H
#define HOST_LINKS_H

#include "host/port.h"

/* Start from {0}. */
struct link_records {
    struct names files;
    int *locks;
};

/* Call this before the port is disabled, and the next two afterwards even if it fails. */
char *links_record(struct link_records *records, const struct port *port);
/* Enables what was recorded, for which it tries until `deadline`. */
char *links_bring_up(const struct link_records *records, const struct port *port, int64_t deadline);
/* Frees the records. Unless the links `are_up`, their files stay for links_restore(). */
void links_close(struct link_records *records, bool are_up);

/* Enables each link that an ended run has left down, and waits up to `limit` for its disk.
 * Adds a line for the user about each to `news`. */
char *links_restore(int64_t limit, struct names *news);

#endif

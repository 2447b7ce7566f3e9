/* Undoing what an attempt did, so that the next starts afresh. */
#ifndef SAFETY_CLEAN_UP_H
#define SAFETY_CLEAN_UP_H

#include "safety/mode_pages.h"

/* What is yet to be undone. The masks have a bit for each nexus. */
struct changes {
    unsigned allegiances;
    int faulted; /* the first of those to get CHECK CONDITION, which may keep the others out */
    unsigned reserves_6, reserves_10;
    unsigned preventions;
    bool ejected;
    bool registrations;
    bool modes;
    unsigned resets; /* a bit for each function that may have changed the mode pages */
};

/* Adds what the requests in the trace may have left behind. */
void changes_note(struct changes *changes, const struct trace *trace);
/* Undoes the changes, across lost connections, and keeps those that it could not. Returns NULL, or
 * a message that the caller frees. Mode pages that stay changed are no error here: the set-up sets
 * the fields that matter, and the end of the run tries again. */
char *changes_undo(struct changes *changes, struct unit *unit, const struct mode_pages *pages);

#endif

/* Which units may be tested, and leaving them as they were found. Functions that return `char *`
 * give NULL, or a message that the caller frees. */
#ifndef SAFETY_SAFETY_H
#define SAFETY_SAFETY_H

#include "safety/clean_up.h"
#include "safety/journal.h"
#include "safety/lock.h"
#include "safety/scratch.h"

struct safety {
    struct locks locks;
    struct journal journal;
    struct scratch scratch;
    struct mode_pages pages; /* as they were found */
    struct changes changes;
    bool armed; /* all is saved, and the unit may be changed */
};

/* Keeps other runs on this machine off the unit, and chooses the ISIDs. It comes before any login.
 * `safety` must be freed even if this fails. */
char *safety_lock(struct safety *safety, struct device *device, const struct settings *settings);
void safety_free(struct safety *safety);

/* A run that no lock can see shows by its data in the scratch blocks. */
char *safety_refuse_other_run(const struct safety *safety, struct unit *unit);
/* Refuses a unit that another host has a claim on, or may have. */
char *safety_refuse_if_in_use(const struct unit *unit);
/* The same, and with --dataloss saves and journals all that a run may change. */
char *safety_admit(struct safety *safety, struct unit *unit);
/* Writes what has been saved to the journal, in place of an earlier one. */
char *safety_journal(const struct safety *safety, const struct unit *unit);
/* Saves, journals and stamps `scratch.area`, unless that has been done. */
char *safety_grow_scratch(struct safety *safety, struct unit *unit);
/* Puts everything back, confirms it, and only then removes the journal. */
char *safety_put_back(struct safety *safety, struct unit *unit);

#endif

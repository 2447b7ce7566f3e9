/* What --require asks for: profiles, and rules by their ids. Start from {0}. A function that
 * returns `char *` gives NULL, or a message that the caller frees. */
#ifndef REPORT_PROFILE_H
#define REPORT_PROFILE_H

#include "scenario/library.h"
#include "unit/unit.h"
#include "util/strings.h"

struct demand {
    const struct rule *rule;
    char *within;         /* the scenarios in which it must be seen kept, or NULL for any */
    bool if_supported;    /* it counts only where the unit has the feature */
    bool if_three_paths;  /* it counts only where the unit has a third nexus */
    bool or_hidden;       /* the counted demands stand in, if a host hides the rule */
    bool or_unobservable; /* they also do if no command can be caught in flight */
    bool is_built_in;     /* the profile and the rule are, so no added scenario can meet it */
    int64_t rounds;       /* that must count toward the rule there, or 0 */
    char *counted;        /* what such rounds are called, or NULL */
};

struct requirement {
    struct strings names; /* as they were given */
    char *title;          /* of the first profile, or NULL */
    struct demand *demands;
    size_t count;
    struct quota *quotas; /* one for each demand with rounds, from which it borrows */
    size_t quota_count;
    bool has_unknown_id; /* the reading has failed at a rule or a scenario that is not loaded */
};

/* `what` has commas between the names of profiles, their files, and globs of rule ids. The
 * requirement borrows from the library, and must be freed either way. */
char *requirement_read(struct requirement *requirement, const char *what,
                       const struct library *library);
void requirement_free(struct requirement *requirement);

/* As a profile has it. */
void demand_describe(struct buffer *text, const struct demand *demand);

/* The names of those that come with the program. */
struct strings profile_names(void);

#endif

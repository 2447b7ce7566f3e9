/* Decides what cannot run on this unit, by these paths and with these options. */
#ifndef RUN_SKIP_H
#define RUN_SKIP_H

#include "judge/result.h"
#include "run/runner.h"

struct skip {
    char *reason; /* NULL if there is no skip; else the caller frees it */
    enum skip_class class;
    const char *remedy;  /* as in struct result */
    const char *refused; /* the same */
    const char *hidden;  /* the same */
    bool is_error; /* the unit gave no clear answer, so it is not known whether it could run */
};

/* What is known without sending anything. */
struct skip skip_scenario(const struct runner *runner, const struct scenario *scenario);
/* All of that, and what only a trial shows. Takes out of the variant each field that the unit does
 * not report, and that the scenario can do without. */
struct skip skip_variant(struct runner *runner, const struct scenario *scenario,
                         struct facts *variant);
/* Once no way of holding has given proof. */
struct skip skip_for_lack_of_hold(const struct unit *unit);
/* Gives the result that verdict, and takes over the reason. Returns false if there is no skip. */
bool skip_apply(struct skip skip, struct result *result);

#endif

/* What --test, --exclude, --rule and --variant choose, among scenarios or among the results of a
 * report. A function that returns `char *` gives NULL, or a message that the caller frees. */
#ifndef REPORT_SELECTION_H
#define REPORT_SELECTION_H

#include "report/view.h"
#include "scenario/library.h"

struct selection {
    const char *tests, *rules; /* globs with commas between them, or NULL for all; borrowed */
    const char *excluded;      /* the same, or NULL for none */
    unsigned values[VARIABLE_FACT_COUNT]; /* a bit for each value that a fact may have; 0 for any */
};

/* Takes "tas=1,tst=0", or the same with spaces as a report prints it. */
char *selection_add_variant(struct selection *selection, const char *text);
/* The same for one field, with commas between its values. */
char *selection_add_field(struct selection *selection, const char *name, const char *values);
/* Whether it allows this value of a fact, which may be UNKNOWN. */
bool selection_allows(const struct selection *selection, int fact, int value);
/* Fills `chosen`, which borrows from `library`; the caller frees only its array of scenarios. A
 * glob that matches nothing is an error. */
char *selection_of_library(const struct selection *selection, const struct library *library,
                           struct library *chosen);
/* Adds the ids of a unit's results and rules as keys to `ids`, an object. */
void selection_gather(json_object *ids, const struct unit_view *unit);
/* A glob that matches none of the gathered ids is an error. */
char *selection_check(const struct selection *selection, json_object *ids);
/* Takes the other results and checks out of a unit. */
void selection_narrow_unit(const struct selection *selection, struct unit_view *unit);

#endif

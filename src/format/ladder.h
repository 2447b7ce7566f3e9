/* A trace as a ladder diagram: a rail for each initiator and one for the disk, and a rung for each
 * event. ladder_text.c draws it in the terminal, and html/ladder.c as SVG. */
#ifndef FORMAT_LADDER_H
#define FORMAT_LADDER_H

#include "format/rungs.h"
#include "report/report.h"

enum {
    LADDER_WHOLE = 0,
};

/* Marks each event that decides a broken rule or, if a check is given, the one that decides that.
 * Leaves out what matters least, so that about `most` rungs are left, or with LADDER_WHOLE all
 * but in a long trace. */
struct ladder ladder_make(const struct result_view *result, const struct check_view *check,
                          size_t most);
void ladder_free(struct ladder *ladder);

/* Whether its trace is too long to be shown whole, as that of a round under load is. */
bool ladder_is_long(const struct result_view *result);
/* Whether the event at this index of the result's trace decides the check. */
bool ladder_decides(const struct check_view *check, size_t index);
/* The position of a rung's initiator among the rails, or NO_RAIL. */
int ladder_rail(const struct ladder *ladder, const struct rung *rung);

#endif

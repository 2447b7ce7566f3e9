/* What --unit chooses among the units of saved reports. */
#ifndef REPORT_UNIT_CHOICE_H
#define REPORT_UNIT_CHOICE_H

#include "report/view.h"

struct unit_choice {
    const char *globs;    /* with commas between them, or NULL for all units; borrowed */
    json_object *matched; /* has a key for each glob that has chosen a unit */
    json_object *models;  /* the same for each vendor and product that was offered */
    size_t unidentified;  /* units that were never reached, so that no glob can choose them */
};

/* End with unit_choice_close(). */
struct unit_choice unit_choice_open(const char *globs);
/* Leaves only --unit on the document's command line, since a file's name may be a vendor's. */
void unit_choice_hide_operands(const struct unit_choice *choice, json_object *document);
bool unit_choice_takes(struct unit_choice *choice, const struct unit_view *unit);
/* After the last unit: NULL, or a message about a glob that has chosen none. The caller frees. */
char *unit_choice_check(const struct unit_choice *choice);
/* Says so if any unit could not be told apart. */
void unit_choice_mention(const struct unit_choice *choice, void (*mention)(const char *, ...));
void unit_choice_close(struct unit_choice *choice);

#endif

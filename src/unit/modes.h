/* Reading and setting mode pages. Nothing here touches the saved values. Functions that return
 * `char *` give NULL, or a message that the caller frees. */
#ifndef UNIT_MODES_H
#define UNIT_MODES_H

#include "unit/unit.h"

/* Fills the claims' part about modes. */
char *modes_probe(struct unit *unit);

/* Appends what the unit returns to `pages`. */
const struct request *modes_read(struct unit *unit, int nexus, int code, enum page_control values,
                                 struct buffer *pages);
int modes_get(struct unit *unit, int nexus, enum field field, enum page_control values);
/* The saved value of a field, or failing that its default. */
int modes_get_initial(struct unit *unit, int nexus, enum field field);
const struct request *modes_select_page(struct unit *unit, int nexus, struct mode_page page);
/* Asks for a change of one field. Returns the last command. */
const struct request *modes_select(struct unit *unit, int nexus, enum field field, int value);
/* Changes one field, and confirms it. */
char *modes_set(struct unit *unit, int nexus, enum field field, int value);

/* Gives a nexus the Control values in `wanted` that are not UNKNOWN, and notes what it then has. */
char *modes_set_control_page(struct unit *unit, int nexus, const struct control_page *wanted);
/* Notes a new value on one nexus, and forgets what others had where they may share the page. */
void modes_note_change(struct unit *unit, int changer, enum field field, int value);
/* Forgets each Control value that a reset may have changed: in one set, and on each nexus. */
void modes_forget_unsaved(const struct unit *unit, struct control_page *control_page);
void modes_note_reset(struct unit *unit);

#endif

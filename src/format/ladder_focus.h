/* Which rungs of a ladder bear on its finding. */
#ifndef FORMAT_LADDER_FOCUS_H
#define FORMAT_LADDER_FOCUS_H

#include "format/rungs.h"

/* Leaves about `most` of them, and puts a gap in the place of the others. */
void ladder_focus(struct ladder *ladder, size_t most);

#endif

/* A ladder for the terminal, in 80 columns of ASCII. */
#ifndef FORMAT_LADDER_TEXT_H
#define FORMAT_LADDER_TEXT_H

#include "format/ladder.h"

enum {
    /* About as many as fit on a screen. */
    LADDER_TEXT_RUNGS = 24,
};

/* `most` is as for ladder_make(). */
void ladder_text(struct buffer *out, const struct result_view *result, size_t most, bool colour);

#endif

/* A text in the making, and how its lines are coloured, wrapped and cut. */
#ifndef FORMAT_TEXT_LINES_H
#define FORMAT_TEXT_LINES_H

#include "report/report.h"

enum verbosity {
    VERBOSITY_QUIET = -1, /* only the findings that are not waived, and the summary */
    VERBOSITY_NORMAL,
    VERBOSITY_CHECKS, /* also each check, and the ladders of findings */
    VERBOSITY_TRACES, /* also every ladder, whole, and each rule that was not judged */
};

/* Each function appends to `out`, which the caller frees. */
struct text {
    struct buffer out;
    int verbosity;
    bool colour;
    int width;     /* of the terminal, or 0 */
    bool is_brief; /* it is to fit on a screen: results are only counted, and findings cut short */
    char *reason;  /* of the last results, until text_end_results() */
    size_t alike;  /* how many they are */
};

/* Its word, in its colour, and padded to `width`. */
void text_verdict(struct text *text, enum verdict verdict, int width);
/* Returns the length of the next line of `*text`, and moves that on to the line after. */
int text_next_line(const char **text, int width);
/* Ends a line that has come as far as `column`. If it is too long, it goes on at `indent`. `width`
 * is that of the terminal, or 0. */
void text_wrap(struct buffer *out, const char *words, int column, int indent, int width);
/* Ends `words` with "..." if they are longer than `most` bytes, at least 3, and returns them. */
char *text_cut(char *words, size_t most);

#endif

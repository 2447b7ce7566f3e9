/* How one row of a table falls into cells. A line ends at a '\n', or with the text. */
#ifndef UTIL_CELLS_H
#define UTIL_CELLS_H

#include "util/strings.h"

/* How the cells are set apart. End with cells_free_layout(). */
struct layout {
    char separator;
    char *ruler; /* in place of that, where spaces align them: a word of it starts each column */
};

const char *cells_next_line(const char *line);
/* The first tab, semicolon, bar or comma of a line that is outside quotes, or '\n'. */
char cells_find_separator(const char *line);
/* Whether the line only rules off a header, as in PowerShell and Markdown, or fences a table. */
bool cells_is_ruler(const char *line);
/* The layout that a header row shows, with the lines below it. */
struct layout cells_find_layout(const char *header);
void cells_free_layout(struct layout *layout);

/* Adds the cells of the row at `*text`, trimmed and without their quotes, and moves past it. A
 * quoted cell may take several lines. False if a quote is not closed within `most_lines`. */
bool cells_read(struct strings *cells, const char **text, const struct layout *layout,
                size_t most_lines);

#endif

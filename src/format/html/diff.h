/* A comparison of two reports as one page, in the style of a report's. */
#ifndef FORMAT_HTML_DIFF_H
#define FORMAT_HTML_DIFF_H

#include "report/compare.h"
#include "util/spool.h"

/* Start from {0}, and end with html_diff_free(). */
struct html_diff {
    struct spool pairs;
    struct buffer index; /* a row for each of them */
    size_t count;
    size_t ladders; /* so far */
};

void html_diff_add(struct html_diff *diff, const struct unit_pair *units,
                   const struct unit_diff *pair, const char *headline);
/* `trends` counts the pairs. It ends as spool_save() does. */
char *html_diff_save(const struct html_diff *diff, const size_t trends[TREND_COUNT],
                     json_object *document, const char *path);
void html_diff_free(struct html_diff *diff);

#endif

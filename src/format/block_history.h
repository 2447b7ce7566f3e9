/* The history of the block that a finding under load is about, in the words of each format. */
#ifndef FORMAT_BLOCK_HISTORY_H
#define FORMAT_BLOCK_HISTORY_H

#include "report/view.h"

enum history_column {
    HISTORY_SENT,
    HISTORY_ENDED,
    HISTORY_REQUEST,
    HISTORY_MEANING,
    HISTORY_COLUMN_COUNT,
};

struct history_row {
    char *cells[HISTORY_COLUMN_COUNT];
};

/* How many rows the check has, which is 0 unless it is about a block. */
size_t block_history_count(const struct check_view *check);
/* "history of block 7, without 3 older or refused writes". The caller frees. */
char *block_history_title(const struct check_view *check);
/* End with history_row_free(). */
struct history_row block_history_row(const struct check_view *check, size_t index);
void history_row_free(struct history_row *row);
/* Whether the event is about one of the requests that the finding rests on. */
bool block_history_names(const struct check_view *check, const struct event_view *event);

#endif

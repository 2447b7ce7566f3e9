/* What a ladder says of a request beyond its name, from the bytes that the report has of it. */
#ifndef FORMAT_LADDER_DETAIL_H
#define FORMAT_LADDER_DETAIL_H

#include "report/view.h"

/* What a request has to do with a finding, whichever that is. */
enum purpose {
    PURPOSE_OTHER,
    PURPOSE_PREEMPTS,
    PURPOSE_SETS_STATE, /* it reserves or releases, or changes a mode page */
    PURPOSE_REGISTERS,
    PURPOSE_ASKS, /* it only reads pages, as the tester does around each change to them */
};

struct request_detail {
    enum purpose purpose;
    char *of_sending,
        *of_answer; /* each follows the event's text, and may be ""; the caller frees */
    unsigned keys;  /* the nexuses whose keys they name */
};

/* `answer` may be NULL. Under load, commands are told apart by their blocks and their tags. */
struct request_detail detail_make(const struct event_view *sent, const struct event_view *answer,
                                  bool is_load);
/* Appends a sentence with the values of those keys, unless there are none. */
void detail_explain_keys(struct buffer *text, unsigned keys);

#endif

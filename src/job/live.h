/* The text of a campaign while it runs. Each result is written as the report will have it, and
 * shown from that. */
#ifndef JOB_LIVE_H
#define JOB_LIVE_H

#include "job/output.h"
#include "run/campaign.h"

struct live {
    const struct output *output;
    const struct campaign *campaign;
    struct text text;
    bool shows_progress; /* on a line that is then erased */
    bool pipes_progress; /* where there is no such line, it goes with the text */
    int64_t start;
    int64_t shown; /* when the progress last was */
};

struct live live_make(const struct output *output, const struct campaign *campaign);
/* Shows the unit's heading, and says what an earlier run has left on it. */
void live_begin(struct live *live);
/* It borrows `live`. */
struct observer live_observer(struct live *live);
/* As much of a result as the text needs. The caller frees it with json_object_put(). */
json_object *live_write_result(const struct live *live, const struct result *result);
/* Whether it is time to show the progress again. A pipe gets it once in `pipe_interval`, or with 0
 * never. */
bool live_progress_is_due(const struct live *live, int64_t pipe_interval);
/* Draws the bar with `state` after it, or prints that on a line of its own. Frees it. */
void live_show_progress(struct live *live, int64_t done, int64_t total, char *state);
/* Prints the text so far. */
void live_flush(struct live *live);
/* Assesses the campaign's item of the report, shows its findings and its summary,
 * and says what this run has left on the unit. */
enum exit_status live_end(struct live *live, struct unit_view *unit);

/* The messages of those two, for a campaign that prints nothing else. */
void live_mention_remains(const struct campaign *campaign);
void live_mention_left_behind(const struct campaign *campaign);

#endif

#include "format/ladder_focus.h"

#include "util/words.h"

#include <stdlib.h>

enum {
    NEIGHBOURS = 2,
    /* A gap takes as much room as a rung, so a short one saves nothing. */
    SHORTEST_GAP = 3,
    /* Under load, a round may have dozens of functions. */
    MOST_CAUSES_IN_LOAD = 3,
};

/* Why a rung is worth showing, the best reason first. */
enum interest {
    INTEREST_MARKED,
    INTEREST_SAME_REQUEST,
    INTEREST_NAMED,
    INTEREST_CAUSE,
    INTEREST_HELD,
    INTEREST_STATE,
    INTEREST_REGISTRATION,
    INTEREST_WHILE_HELD,
    INTEREST_CONTEXT,
    INTEREST_NONE,
};

struct candidate {
    enum interest interest;
    size_t distance;
    size_t index;
};

static enum interest interest_of_earlier(const struct ladder *ladder, const struct rung *rung)
{
    if (rung->purpose == PURPOSE_SETS_STATE)
        return INTEREST_STATE;
    if (rung->purpose == PURPOSE_REGISTERS)
        return INTEREST_REGISTRATION;
    /* The rest of a workload is no nearer to the finding for being nearer in time. */
    if (ladder->is_load)
        return ladder->is_table && rung->kind == EVENT_ANSWER ? INTEREST_CONTEXT : INTEREST_NONE;
    if (rung->of_held)
        return INTEREST_HELD;
    if (rung->purpose == PURPOSE_ASKS || rung->kind == EVENT_QUIET)
        return INTEREST_NONE;
    /* A command that comes while others are held may be what aborts them. */
    return rung->held ? INTEREST_WHILE_HELD : INTEREST_CONTEXT;
}

/* Rungs lie in one array, so their addresses give their order. */
static enum interest interest_of(const struct ladder *ladder, const struct rung *rung,
                                 const struct rung *centre)
{
    if (rung->marked)
        return INTEREST_MARKED;
    if (rung_is_of_request(rung, centre))
        return INTEREST_SAME_REQUEST;
    if (rung->named)
        return INTEREST_NAMED;
    if (rung->purpose == PURPOSE_PREEMPTS || rung->topic == TOPIC_FUNCTION ||
        rung->line == RUNG_SCSI_EVENT)
        return ladder->is_load && rung > centre ? INTEREST_NONE : INTEREST_CAUSE;
    if (rung <= centre)
        return interest_of_earlier(ladder, rung);
    return !ladder->is_load && rung - centre <= NEIGHBOURS && rung->nexus == centre->nexus &&
                   rung->purpose != PURPOSE_ASKS && (rung->kind != EVENT_QUIET || rung->of_held)
               ? INTEREST_CONTEXT
               : INTEREST_NONE;
}

static int compare_candidates(const void *left, const void *right)
{
    const struct candidate *one = left;
    const struct candidate *other = right;

    if (one->interest != other->interest)
        return one->interest < other->interest ? -1 : 1;
    if (one->distance != other->distance)
        return one->distance < other->distance ? -1 : 1;
    return one->index < other->index ? -1 : 1;
}

/* The transfers of a command that ran its course tell nothing. */
static void drop_ordinary_data(struct ladder *ladder)
{
    size_t kept = 0;

    for (size_t i = 0; i < ladder->count; i++) {
        const struct rung *rung = &ladder->rungs[i];

        if (rung_is_data(rung) && !rung->marked &&
            (ladder->is_load ? !rung->named || !rung->of_held : !rung->named && !rung->of_held))
            free(rung->text);
        else
            ladder->rungs[kept++] = *rung;
    }
    ladder->lacks_data = kept < ladder->count;
    ladder->count = kept;
}

static size_t show(struct rung *rung)
{
    bool was_hidden = rung->hidden;

    rung->hidden = false;
    return was_hidden;
}

/* An answer makes no sense without its request, nor a request without its answer. Returns how many
 * rungs that adds. */
static size_t show_exchange(struct ladder *ladder, size_t index)
{
    struct rung *chosen = &ladder->rungs[index];
    size_t count = show(chosen);

    for (size_t i = index; chosen->kind != EVENT_SENT && i--;) {
        if (rung_is_of_request(&ladder->rungs[i], chosen) && ladder->rungs[i].kind == EVENT_SENT) {
            count += show(&ladder->rungs[i]);
            break;
        }
    }
    for (size_t i = index; i < ladder->count; i++)
        if (rung_is_of_request(&ladder->rungs[i], chosen) && ladder->rungs[i].kind == EVENT_ANSWER)
            return count + show(&ladder->rungs[i]);
    return count;
}

/* Half of an exchange would mislead, and so would the odd command of a workload. */
static size_t find_shortest_gap(const struct ladder *ladder, size_t start, size_t end)
{
    for (size_t i = start; i < end && end - start < SHORTEST_GAP; i++)
        if (ladder->is_load || ladder->rungs[i].purpose == PURPOSE_ASKS)
            return 1;
    return SHORTEST_GAP;
}

static struct rung make_gap(size_t count, const char *where, unsigned held)
{
    return (struct rung){
        .nexus = NO_RAIL,
        .kind = EVENT_NOTE,
        .text = xasprintf("... %zu event%s%s left out ...", count, word_plural(count), where),
        .line = RUNG_GAP,
        .held = held};
}

/* Puts one rung in the place of each run of hidden ones. */
static void fold_gaps(struct ladder *ladder)
{
    size_t kept = 0;

    for (size_t i = 0, end = 0; i < ladder->count;) {
        while (end < ladder->count && (end < i || ladder->rungs[end].hidden))
            end++;
        if (end < i + find_shortest_gap(ladder, i, end)) {
            ladder->rungs[kept++] = ladder->rungs[i++];
            continue;
        }

        struct rung gap = make_gap(end - i, "", ladder->rungs[end - 1].held);
        while (i < end)
            free(ladder->rungs[i++].text);
        ladder->rungs[kept++] = gap;
    }
    ladder->count = kept;
}

/* In a round, a gap would follow nearly each rung. So one at the end stands for all. */
static void gather_gaps(struct ladder *ladder, size_t event_count)
{
    size_t kept = 0;

    for (size_t i = 0; i < ladder->count; i++) {
        if (ladder->rungs[i].hidden)
            free(ladder->rungs[i].text);
        else
            ladder->rungs[kept++] = ladder->rungs[i];
    }
    if (kept < event_count)
        ladder->rungs[kept] = make_gap(event_count - kept, " of the round", 0);
    ladder->count = kept + (kept < event_count);
}

static void show_candidates(struct ladder *ladder, const struct candidate *candidates, size_t most)
{
    size_t shown = 0;
    size_t causes = 0;

    for (size_t i = 0; i < ladder->count && candidates[i].interest < INTEREST_NONE; i++) {
        bool is_cause = candidates[i].interest == INTEREST_CAUSE;

        if (candidates[i].interest != INTEREST_MARKED &&
            (shown >= most ||
             (is_cause && ladder->is_load && !ladder->is_table && causes >= MOST_CAUSES_IN_LOAD)))
            continue;

        size_t added = show_exchange(ladder, candidates[i].index);
        shown += added;
        causes += is_cause && added;
    }
}

/* The centre is the first mark or, where there is none, the end. */
void ladder_focus(struct ladder *ladder, size_t most)
{
    size_t event_count = ladder->count;

    if (ladder->count > most || ladder->is_load)
        drop_ordinary_data(ladder);
    if (!ladder->count)
        return;

    struct candidate *candidates = xcalloc(ladder->count, sizeof *candidates);
    size_t centre = 0;

    while (centre < ladder->count - 1 && !ladder->rungs[centre].marked)
        centre++;
    for (size_t i = 0; i < ladder->count; i++) {
        candidates[i] =
            (struct candidate){interest_of(ladder, &ladder->rungs[i], &ladder->rungs[centre]),
                               i < centre ? centre - i : i - centre, i};
        ladder->rungs[i].hidden = true;
    }
    qsort(candidates, ladder->count, sizeof *candidates, compare_candidates);
    show_candidates(ladder, candidates, most);
    free(candidates);
    if (ladder->is_load && !ladder->is_table)
        gather_gaps(ladder, event_count);
    else
        fold_gaps(ladder);
}

#include "format/ladder.h"

#include "report/migrate.h"
#include "util/words.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_LIMIT = 240,
    /* These bound the work on a trace from a file. */
    HELD_LIMIT = 256,
    SEARCH_LIMIT = 256,
    NEIGHBOURS = 2,
    /* A gap takes as much room as a rung, so a short one saves nothing. */
    SHORTEST_GAP = 3,
    /* In events. A longer trace is cut down to LONG_RUNGS, even where it is wanted whole. */
    LONGEST_WHOLE = 500,
    LONGEST_WHOLE_ROUND = 150,
    LONG_RUNGS = 60,
};

/* Why a rung is worth showing, the best reason first. */
enum interest {
    INTEREST_MARKED,
    INTEREST_SAME_REQUEST,
    INTEREST_NAMED,
    INTEREST_CAUSE,
    INTEREST_HELD,
    INTEREST_CONTEXT,
    INTEREST_NONE,
};

struct candidate {
    enum interest interest;
    size_t distance;
    size_t index;
};

static enum rung_line line_of(const struct rung *rung)
{
    if (rung->topic == TOPIC_SCSI_EVENT || rung->kind == EVENT_LINK_LOST)
        return RUNG_SCSI_EVENT;
    if (rung->nexus == NO_RAIL)
        return RUNG_REMARK;
    if (rung->kind == EVENT_SENT || rung->kind == EVENT_DATA_SENT)
        return RUNG_TO_DISK;
    if (rung->kind == EVENT_ANSWER || rung->kind == EVENT_DATA_ASKED)
        return RUNG_FROM_DISK;
    return RUNG_REMARK;
}

static void add_rung(struct ladder *ladder, struct rung rung, const char *text)
{
    rung.line = line_of(&rung);
    rung.text = word_from_device(text, strlen(text));

    /* The arrow says that. */
    if (rung.line == RUNG_TO_DISK && rung.kind == EVENT_SENT)
        migrate_sent_request(rung.text);
    if (strlen(rung.text) > TEXT_LIMIT)
        memcpy(rung.text + TEXT_LIMIT - strlen("..."), "...", sizeof "...");
    ladder->rungs = array_grow(ladder->rungs, ladder->count, sizeof rung);
    ladder->rungs[ladder->count++] = rung;
}

static bool same_request(const struct rung *one, const struct rung *other)
{
    return one->topic && one->topic == other->topic && one->nexus == other->nexus &&
           one->tag == other->tag;
}

static void find_rails(struct ladder *ladder)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        size_t i = 0;

        while (i < ladder->count && ladder->rungs[i].nexus != nexus)
            i++;
        if (i < ladder->count)
            ladder->rails[ladder->rail_count++] = nexus;
    }
}

/* The initiator waits from when it sends the command to its status, or to the last word of it. */
static void follow_held(struct ladder *ladder, const struct rung *placed)
{
    size_t first = ladder->count;
    size_t last = 0;
    bool over = false;

    for (size_t i = 0; i < ladder->count; i++) {
        struct rung *rung = &ladder->rungs[i];

        if (!same_request(rung, placed))
            continue;
        rung->of_held = true;
        first = i < first ? i : first;
        last = over ? last : i;
        over = over || rung->kind == EVENT_ANSWER || rung->kind == EVENT_DROPPED;
    }
    for (size_t i = first; i < last; i++)
        ladder->rungs[i].held |= 1U << placed->nexus;
}

static void find_held(struct ladder *ladder)
{
    size_t found = 0;

    for (size_t i = 0; i < ladder->count && found < HELD_LIMIT; i++) {
        const struct rung *rung = &ladder->rungs[i];

        if (rung->kind == EVENT_PLACED && rung->nexus != NO_RAIL) {
            follow_held(ladder, rung);
            found++;
        }
    }
}

/* Rungs lie in one array, so their addresses give their order. */
static enum interest interest_of(const struct rung *rung, const struct rung *centre)
{
    if (rung->marked)
        return INTEREST_MARKED;
    if (same_request(rung, centre))
        return INTEREST_SAME_REQUEST;
    if (rung->named)
        return INTEREST_NAMED;
    if (rung->preempts || rung->topic == TOPIC_FUNCTION || rung->line == RUNG_SCSI_EVENT)
        return INTEREST_CAUSE;
    /* Under load, dozens of aborted commands are noted as silent at once. */
    if (rung->kind == EVENT_QUIET && !rung->of_held)
        return INTEREST_NONE;
    if (rung > centre)
        return rung - centre <= NEIGHBOURS && rung->nexus == centre->nexus ? INTEREST_CONTEXT
                                                                           : INTEREST_NONE;
    /* A command that comes while others are held may be what aborts them. */
    return rung->of_held || rung->held ? INTEREST_HELD : INTEREST_CONTEXT;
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

        if (rung_is_data(rung) && !rung->of_held && !rung->marked && !rung->named)
            free(rung->text);
        else
            ladder->rungs[kept++] = *rung;
    }
    ladder->lacks_data = kept < ladder->count;
    ladder->count = kept;
}

/* An answer makes no sense without its request, nor a request without its answer. */
static void show_exchange(struct ladder *ladder, size_t index)
{
    struct rung *chosen = &ladder->rungs[index];

    chosen->hidden = false;
    for (size_t i = index; chosen->kind != EVENT_SENT && i--;) {
        if (same_request(&ladder->rungs[i], chosen) && ladder->rungs[i].kind == EVENT_SENT) {
            ladder->rungs[i].hidden = false;
            break;
        }
    }
    for (size_t i = index; i < ladder->count; i++) {
        if (same_request(&ladder->rungs[i], chosen) && ladder->rungs[i].kind == EVENT_ANSWER) {
            ladder->rungs[i].hidden = false;
            break;
        }
    }
}

/* Puts one rung in the place of each run of hidden ones. */
static void fold_gaps(struct ladder *ladder)
{
    size_t kept = 0;

    for (size_t i = 0, end = 0; i < ladder->count;) {
        while (end < ladder->count && (end < i || ladder->rungs[end].hidden))
            end++;
        if (end < i + SHORTEST_GAP) {
            ladder->rungs[kept++] = ladder->rungs[i++];
            continue;
        }

        struct rung gap = {.nexus = NO_RAIL,
                           .kind = EVENT_NOTE,
                           .text = xasprintf("... %zu events left out ...", end - i),
                           .line = RUNG_GAP,
                           .held = ladder->rungs[end - 1].held};
        while (i < end)
            free(ladder->rungs[i++].text);
        ladder->rungs[kept++] = gap;
    }
    ladder->count = kept;
}

/* The centre is the first mark or, where there is none, the end. */
static void focus(struct ladder *ladder, size_t most)
{
    struct candidate *candidates = xcalloc(ladder->count, sizeof *candidates);
    size_t centre = 0;

    while (centre < ladder->count - 1 && !ladder->rungs[centre].marked)
        centre++;
    for (size_t i = 0; i < ladder->count; i++) {
        candidates[i] = (struct candidate){interest_of(&ladder->rungs[i], &ladder->rungs[centre]),
                                           i < centre ? centre - i : i - centre, i};
        ladder->rungs[i].hidden = !ladder->rungs[i].marked;
    }
    qsort(candidates, ladder->count, sizeof *candidates, compare_candidates);
    for (size_t i = 0; i < ladder->count && i < most && candidates[i].interest < INTEREST_NONE; i++)
        show_exchange(ladder, candidates[i].index);
    free(candidates);
    fold_gaps(ladder);
}

static int nexus_of(const struct event_view *event)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (strcmp(event->nexus, nexus_name(nexus)) == 0)
            return nexus;
    return NO_RAIL;
}

/* Only the events that begin and end a function say that it is one. */
static enum topic topic_of(const struct ladder *ladder, const struct rung *rung,
                           const struct event_view *event)
{
    bool begins_or_ends = rung->kind == EVENT_SENT || rung->kind == EVENT_ANSWER;

    if (event->tag == UNKNOWN)
        return begins_or_ends ? TOPIC_SCSI_EVENT : TOPIC_NONE;
    if (*event->function || event->response != UNKNOWN)
        return TOPIC_FUNCTION;
    for (size_t back = 1; !begins_or_ends && back <= ladder->count && back <= SEARCH_LIMIT;
         back++) {
        const struct rung *earlier = &ladder->rungs[ladder->count - back];

        if (earlier->nexus == rung->nexus && earlier->tag == rung->tag && earlier->topic)
            return earlier->topic == TOPIC_FUNCTION ? TOPIC_FUNCTION : TOPIC_COMMAND;
    }
    return TOPIC_COMMAND;
}

bool ladder_is_long(const struct result_view *result)
{
    return result->event_count > (result->rounds.json ? LONGEST_WHOLE_ROUND : LONGEST_WHOLE);
}

bool ladder_decides(const struct check_view *check, size_t index)
{
    return check->trace_index == (int64_t)index;
}

static bool decides_a_breach(const struct result_view *result, size_t index)
{
    for (size_t i = 0; i < result->check_count; i++)
        if (ladder_decides(&result->checks[i], index) &&
            verdict_is_finding(result->checks[i].verdict))
            return true;
    return false;
}

static bool has_word(const char *text, const char *word)
{
    size_t length = strlen(word);

    for (const char *at = text; length && (at = strstr(at, word)); at++)
        if ((at == text || !isalnum((uint8_t)at[-1])) && !isalnum((uint8_t)at[length]))
            return true;
    return false;
}

/* The judge tells commands apart by their labels, and under load by their tags. */
static bool names(const struct check_view *check, const struct event_view *event)
{
    char tag[sizeof "tag FFFFFFFFh"];

    snprintf(tag, sizeof tag, "tag %08" PRIX32 "h", (uint32_t)event->tag);
    return has_word(check->observed, event->label) || has_word(check->observed, tag);
}

static bool is_named(const struct result_view *result, const struct check_view *check,
                     const struct event_view *event)
{
    if (check)
        return names(check, event);
    for (size_t i = 0; i < result->check_count; i++)
        if (verdict_is_finding(result->checks[i].verdict) && names(&result->checks[i], event))
            return true;
    return false;
}

/* PERSISTENT RESERVE OUT, with PREEMPT or PREEMPT AND ABORT. */
static bool preempts(const struct event_view *event)
{
    return strncmp(event->cdb, "5f04", strlen("5f04")) == 0 ||
           strncmp(event->cdb, "5f05", strlen("5f05")) == 0;
}

struct ladder ladder_make(const struct result_view *result, const struct check_view *check,
                          size_t most)
{
    struct ladder ladder = {0};

    for (size_t i = 0; i < result->event_count; i++) {
        struct event_view event = view_event(result, i);
        struct rung rung = {.index = i,
                            .named = is_named(result, check, &event),
                            .preempts = preempts(&event),
                            .time = event.time_us,
                            .nexus = nexus_of(&event),
                            .kind = event.kind,
                            .tag = (uint32_t)event.tag,
                            .marked =
                                check ? ladder_decides(check, i) : decides_a_breach(result, i)};

        rung.topic = topic_of(&ladder, &rung, &event);
        add_rung(&ladder, rung, event.event);
    }
    if (most == LADDER_WHOLE && ladder_is_long(result))
        most = LONG_RUNGS;
    find_rails(&ladder);
    find_held(&ladder);
    if (most != LADDER_WHOLE && ladder.count > most)
        drop_ordinary_data(&ladder);
    if (most != LADDER_WHOLE && ladder.count)
        focus(&ladder, most);
    return ladder;
}

void ladder_free(struct ladder *ladder)
{
    for (size_t i = 0; i < ladder->count; i++)
        free(ladder->rungs[i].text);
    free(ladder->rungs);
}

int ladder_rail(const struct ladder *ladder, const struct rung *rung)
{
    for (int rail = 0; rail < ladder->rail_count; rail++)
        if (ladder->rails[rail] == rung->nexus)
            return rail;
    return NO_RAIL;
}

bool rung_is_data(const struct rung *rung)
{
    return rung->kind == EVENT_DATA_ASKED || rung->kind == EVENT_DATA_SENT;
}

int ladder_wrap(const char **text, int width)
{
    const char *line = *text;
    int length = (int)strnlen(line, (size_t)width + 1);

    if (length > width) {
        const char *space = memrchr(line, ' ', (size_t)length);

        length = space && space > line ? (int)(space - line) : width;
    }
    *text = line + length + strspn(line + length, " ");
    return length;
}

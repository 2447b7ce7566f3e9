#include "format/ladder.h"

#include "format/block_history.h"
#include "format/ladder_focus.h"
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
    /* In events. A longer trace is cut down to LONG_RUNGS, even where it is wanted whole. */
    LONGEST_WHOLE = 500,
    LONGEST_WHOLE_ROUND = 150,
    LONG_RUNGS = 100,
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

        if (!rung_is_of_request(rung, placed))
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

        if (rung->kind == EVENT_PLACED && rung->nexus != NO_RAIL &&
            (!ladder->is_load || rung->named)) {
            follow_held(ladder, rung);
            found++;
        }
    }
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
    return has_word(check->observed, event->label) || has_word(check->observed, tag) ||
           block_history_names(check, event);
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

static void append_text(struct rung *rung, const char *more)
{
    char *text = xasprintf("%s%s", rung->text, more);

    free(rung->text);
    rung->text = text;
}

/* `answer` may be NULL. Returns the keys that it has named. */
static unsigned add_details(const struct ladder *ladder, const struct result_view *result,
                            struct rung *sent, struct rung *answer)
{
    struct event_view sending = view_event(result, sent->index);
    struct event_view answering = view_event(result, (answer ? answer : sent)->index);
    struct request_detail detail =
        detail_make(&sending, answer ? &answering : NULL, ladder->is_load);

    sent->purpose = detail.purpose;
    append_text(sent, detail.of_sending);
    if (answer) {
        answer->purpose = detail.purpose;
        append_text(answer, detail.of_answer);
    }
    free(detail.of_sending);
    free(detail.of_answer);
    return detail.keys;
}

/* A tag may be used again, so each answer goes with the last request that had it. */
static void find_details(struct ladder *ladder, const struct result_view *result)
{
    json_object *answers = json_object_new_object();

    for (size_t i = ladder->count; i--;) {
        struct rung *rung = &ladder->rungs[i];

        if (rung->topic != TOPIC_COMMAND && rung->topic != TOPIC_FUNCTION)
            continue;

        char *key = xasprintf("%d %" PRIX32 " %d", rung->nexus, rung->tag, rung->topic);
        if (rung->kind == EVENT_ANSWER) {
            js_put_pointer(answers, key, rung);
        } else if (rung->kind == EVENT_SENT) {
            ladder->keys |=
                add_details(ladder, result, rung, (struct rung *)js_pointer(answers, key));
            json_object_object_del(answers, key);
        }
        free(key);
    }
    json_object_put(answers);
}

struct ladder ladder_make(const struct result_view *result, const struct check_view *check,
                          size_t most)
{
    struct ladder ladder = {.is_load = result->rounds.json,
                            .is_table = most == LADDER_WHOLE && ladder_is_long(result)};

    for (size_t i = 0; i < result->event_count; i++) {
        struct event_view event = view_event(result, i);
        struct rung rung = {.index = i,
                            .named = is_named(result, check, &event),
                            .time = event.time_us,
                            .nexus = nexus_of(&event),
                            .kind = event.kind,
                            .tag = (uint32_t)event.tag,
                            .marked =
                                check ? ladder_decides(check, i) : decides_a_breach(result, i)};

        rung.topic = topic_of(&ladder, &rung, &event);
        add_rung(&ladder, rung, event.event);
    }
    find_details(&ladder, result);
    find_rails(&ladder);
    find_held(&ladder);
    if (most != LADDER_WHOLE || ladder.is_table)
        ladder_focus(&ladder, ladder.is_table ? LONG_RUNGS : most);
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

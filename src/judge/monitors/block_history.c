/* The monitor of the medium under load. It goes through the trace once, keeps for each block the
 * writes that were aimed at it, and asks of each read whether some legal order of them leaves what
 * it found. */
#include "judge/monitors/tally.h"

#include "judge/monitors/write_life.h"
#include "scsi/data_command.h"
#include "trace/describe.h"
#include "trace/load.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

struct write {
    const struct request *request;
    const struct request *cause; /* the action that may have aborted it, or NULL */
    bool has_life;               /* that takes long to find, and few writes need it */
    struct write_life life;
};

/* One write to one block. */
struct entry {
    uint32_t write;
    uint32_t earlier; /* the entry of the write that was sent before it, or 0 */
};

struct history {
    struct tallies *tallies;
    struct actions actions;
    struct extent extent;
    uint32_t *latest; /* the entry for each block, or 0 */
    struct entry *entries;
    size_t entry_count;
    struct write *writes;
    size_t write_count;
    bool is_decided; /* a write has been lost, and one fault is to read as one */
};

/* What one read found in one block. */
struct finding {
    const struct request *read;
    uint64_t lba;
    uint64_t stamp;
    uint32_t latest;
    /* Of the writes that ended GOOD before it, the last one sent. NULL if the round has none. */
    const struct request *newest;
};

static struct write *write_of(const struct history *history, uint32_t entry)
{
    return &history->writes[history->entries[entry].write];
}

static void add_write(struct history *history, const struct request *request)
{
    struct extent extent = command_extent(&request->command);
    const struct request *cause = load_find_cause(&history->actions, request);

    history->writes = array_grow(history->writes, history->write_count, sizeof *history->writes);
    history->writes[history->write_count] = (struct write){.request = request, .cause = cause};
    for (uint64_t lba = extent.lba; lba < extent.lba + extent.blocks; lba++) {
        if (!extent_has(history->extent, lba))
            continue;

        uint32_t *latest = &history->latest[lba - history->extent.lba];
        history->entries =
            array_grow(history->entries, history->entry_count, sizeof *history->entries);
        history->entries[history->entry_count] =
            (struct entry){(uint32_t)history->write_count, *latest};
        *latest = (uint32_t)history->entry_count++;
    }
    history->write_count++;
}

static const struct write_life *life_of(const struct history *history, struct write *write)
{
    if (!write->has_life)
        write->life = write_life_find(history->tallies->attempt, write->request);
    write->has_life = true;
    return &write->life;
}

/* The survivor's write has outlasted one that an action had to stop. */
static void note_match(struct history *history, const struct finding *finding)
{
    struct tally *tallies = history->tallies->of;

    tallies[WATCH_KEEPS_WRITES].kept += finding->lba == command_extent(&finding->read->command).lba;
    if (!history->actions.count)
        return;
    for (uint32_t entry = finding->latest; entry; entry = history->entries[entry].earlier) {
        struct write *write = write_of(history, entry);

        const struct request *newest = finding->newest;

        if (!write->cause || !request_precedes(write->cause, newest))
            continue;
        if (!function_is_scsi_event(write->cause->function))
            tallies[WATCH_WRITE_STAYS_OUT].kept = 1;
        else if (newest->nexus == write->request->nexus && newest->link != write->request->link)
            tallies[WATCH_REINSTATEMENT].kept = 1;
    }
}

/* UNMAP and ORWRITE leave data that is no stamp, and each copy leaves the stamp of the source. Such
 * data is not proof enough against a write that was refused. */
static bool leaves(const struct attempt *attempt, const struct request *write, uint64_t stamp)
{
    enum effect effect = command_effect(&write->command);

    if (write->command.stamp)
        return write->command.stamp == stamp;
    if (request_ended_with(write, STATUS_RESERVATION_CONFLICT))
        return false;
    return stamp ? effect == EFFECT_COPIES && stamp == attempt->copied
                 : effect == EFFECT_UNMAPS || effect == EFFECT_MARKS;
}

/* The last that leaves what was found. A write that was sent again has the same stamp. */
static struct write *find_author(const struct history *history, const struct finding *finding)
{
    for (uint32_t entry = finding->latest; entry; entry = history->entries[entry].earlier) {
        struct write *write = write_of(history, entry);

        if (leaves(history->tallies->attempt, write->request, finding->stamp))
            return write;
    }
    return NULL;
}

/* SBC-4 4.14 leaves a block undefined after a write that did not end well. And where two commands
 * overlap, a block may be part of one and part of the other. */
static bool may_have_left(const struct request *write, uint64_t stamp)
{
    return !request_succeeded(write) || !write->command.stamp || !stamp ||
           write->command.stamp == stamp;
}

static bool is_explained(const struct history *history, const struct finding *finding)
{
    const struct attempt *attempt = history->tallies->attempt;

    for (uint32_t entry = finding->latest; entry; entry = history->entries[entry].earlier) {
        struct write *write = write_of(history, entry);

        if (write->request != finding->newest &&
            !request_precedes(write->request, finding->newest) &&
            may_have_left(write->request, finding->stamp) &&
            !write_life_ends_before(life_of(history, write), finding->newest, finding->read))
            return true;
    }
    for (size_t i = 0; i < attempt->stragglers.count; i++) {
        const struct earlier_write *straggler = &attempt->stragglers.all[i];

        if (extent_has(straggler->extent, finding->lba) &&
            (!straggler->stamp || !finding->stamp || straggler->stamp == finding->stamp))
            return true;
    }
    return false;
}

/* Data that is no write's own stamp may be that of several. One that was cut off goes first, since
 * no "shall" keeps that out. */
static const struct earlier_write *find_earlier_author(const struct attempt *attempt,
                                                       const struct finding *finding)
{
    const struct earlier_write *possible = NULL;

    for (size_t i = 0; attempt->aborted && i < attempt->aborted->count; i++) {
        const struct earlier_write *write = &attempt->aborted->all[i];

        if (!extent_has(write->extent, finding->lba))
            continue;
        if (write->stamp && write->stamp == finding->stamp)
            return write;
        if (!write->stamp &&
            (!finding->stamp || (write->copies && finding->stamp == attempt->copied)) &&
            !(possible && possible->was_cut_off))
            possible = write;
    }
    return possible;
}

static void describe_write(struct buffer *text, const struct request *write)
{
    describe_exchange(text, write);
    buffer_printf(text, " (tag %08" PRIX32 "h)", write->tag);
}

/* A deferred error may be that of the newest write, which then left its blocks undefined. */
static const struct request *find_deferred_error(const struct finding *finding)
{
    TRACE_EACH (report, finding->read->trace)
        if (request_stray_sense(report).deferred &&
            (!finding->newest || request_precedes(finding->newest, report)))
            return report;
    return NULL;
}

/* Returns the text to go on with, or NULL if the rule has a breach already. */
static struct buffer *begin_breach(struct history *history, enum watch watch,
                                   const struct finding *finding, struct block_evidence block)
{
    struct observation *observation = &history->tallies->of[watch].observation;

    if (observation->observed.length)
        return NULL;
    block.read = finding->read;
    block.lba = finding->lba;
    block.due = finding->newest;
    *observation = (struct observation){
        .outcome = OUTCOME_BROKEN, .evidence = finding->read->at[EVENT_ANSWER], .block = block};
    buffer_printf(&observation->observed, "%s's ", nexus_name(finding->read->nexus));
    describe_request(&observation->observed, finding->read);
    buffer_printf(&observation->observed, " found in block %" PRIu64 " ", finding->lba);
    return &observation->observed;
}

static void accuse_refused(struct history *history, const struct finding *finding,
                           struct write *author)
{
    struct buffer *text = begin_breach(history, life_of(history, author)->watch, finding,
                                       (struct block_evidence){.found = author->request});

    if (text) {
        buffer_printf(text, "the data of a write that was refused: ");
        describe_write(text, author->request);
    }
}

/* Which rule is broken, and by what. */
struct blame {
    enum watch watch;
    const char *found;
    const struct request *cause;         /* that should have stopped the author; may be NULL */
    const struct earlier_write *earlier; /* the author, if that is of an earlier round */
};

/* A unit that loses writes with no abort at all is not accused of more. */
static struct blame find_blame(struct history *history, const struct finding *finding,
                               struct write *author)
{
    const struct attempt *attempt = history->tallies->attempt;
    const struct earlier_write *earlier = author ? NULL : find_earlier_author(attempt, finding);
    struct blame blame = {WATCH_KEEPS_WRITES, "the data of an older write", NULL, NULL};

    if (!author && !finding->stamp)
        blame.found = "data that is no write's";
    if (attempt->loses_writes)
        return blame;
    if (earlier && earlier->was_cut_off)
        return (struct blame){WATCH_REINSTATEMENT,
                              "what a write leaves whose session ended in an earlier round", NULL,
                              earlier};
    if (earlier)
        return (struct blame){WATCH_WRITE_STAYS_OUT,
                              "what a write leaves that was aborted in an earlier round", NULL,
                              earlier};
    if (author && life_of(history, author)->cause &&
        !(request_succeeded(author->request) && request_precedes(author->request, finding->newest)))
        return (struct blame){author->life.watch, blame.found, author->life.cause, NULL};
    return blame;
}

static void accuse(struct history *history, const struct finding *finding, struct write *author)
{
    struct blame blame = find_blame(history, finding, author);
    struct block_evidence block = {.found = author ? author->request : NULL,
                                   .cause = blame.cause,
                                   .was_due_before = !finding->newest,
                                   .earlier =
                                       blame.earlier ? *blame.earlier : (struct earlier_write){0}};
    struct buffer *text = begin_breach(history, blame.watch, finding, block);
    const struct request *deferred = text ? find_deferred_error(finding) : NULL;

    history->is_decided = true;
    if (!text)
        return;
    if (finding->newest) {
        buffer_printf(text, "%s, though a newer one had ended: ", blame.found);
        describe_write(text, finding->newest);
    } else {
        buffer_printf(text, "%s, though a newer one had since ended, and been read back",
                      blame.found);
    }
    if (author) {
        buffer_printf(text, ". The older one: ");
        describe_write(text, author->request);
    }
    if (blame.cause) {
        buffer_printf(text, ". Between them, ");
        describe_exchange(text, blame.cause);
    }
    if (deferred) {
        history->tallies->of[blame.watch].observation.outcome = OUTCOME_UNCLEAR;
        buffer_printf(text, ". But a deferred error may be about the newer one: ");
        describe_exchange(text, deferred);
    }
}

/* Of a block that this round has not written to. */
static uint64_t find_stamp_before(const struct history *history, const struct finding *finding)
{
    const uint64_t *stamps = history->tallies->attempt->stamps_before;

    return stamps && !finding->latest ? stamps[finding->lba - history->extent.lba] : 0;
}

static void judge_block(struct history *history, struct finding *finding)
{
    uint64_t due = find_stamp_before(history, finding);

    for (uint32_t entry = finding->latest; entry; entry = history->entries[entry].earlier) {
        struct write *write = write_of(history, entry);

        if (request_precedes(write->request, finding->read) && request_succeeded(write->request)) {
            finding->newest = write->request;
            due = write->request->command.stamp;
            break;
        }
    }
    if (due && due == finding->stamp) {
        if (finding->newest)
            note_match(history, finding);
        return;
    }

    struct write *author = find_author(history, finding);
    if (author && request_ended_with(author->request, STATUS_RESERVATION_CONFLICT) &&
        life_of(history, author)->is_refused)
        accuse_refused(history, finding, author);
    else if (due && !history->is_decided && !is_explained(history, finding))
        accuse(history, finding, author);
}

static void judge_read(struct history *history, const struct request *read)
{
    struct extent extent = command_extent(&read->command);

    if (!request_succeeded(read) || (!read->stamps && read->in.length != read->command.in_length))
        return;
    for (uint32_t i = 0; i < extent.blocks; i++) {
        struct finding finding = {.read = read, .lba = extent.lba + i};

        if (!extent_has(history->extent, finding.lba))
            continue;
        finding.stamp = load_stamp_read(read, i);
        finding.latest = history->latest[finding.lba - history->extent.lba];
        judge_block(history, &finding);
    }
}

void watch_block_history(struct tallies *tallies)
{
    const struct trace *trace = tallies->trace;
    struct history history = {.tallies = tallies,
                              .actions = load_find_actions(trace),
                              .extent = tallies->attempt->scratch,
                              .entry_count = 1,
                              .write_count = 1};

    /* Entry 0 stands for none, and its write for no request. */
    history.entries = xcalloc(1, sizeof *history.entries);
    history.writes = xcalloc(1, sizeof *history.writes);
    history.latest = xcalloc(history.extent.blocks, sizeof *history.latest);
    for (moment when = 1; when <= trace->event_count; when++) {
        const struct request *request = trace->events[when - 1].request;

        if (!request || request->function || request->lun != OWN_LUN)
            continue;
        if (when == request->at[EVENT_SENT] && command_is_write(&request->command))
            add_write(&history, request);
        else if (when == request->at[EVENT_ANSWER] && command_is_read(&request->command))
            judge_read(&history, request);
    }
    free(history.latest);
    free(history.entries);
    free(history.writes);
    free(history.actions.all);
}

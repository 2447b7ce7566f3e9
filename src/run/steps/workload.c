#include "run/steps/workload.h"

#include "trace/load.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>

/* A slow unit gets the whole depth in only some rounds. In the others, it gets a queue that takes
 * it about this long. */
#define SHORT_QUEUE_TIME (30 * MILLISECOND)
#define LONGEST_COUNTED_RUN (250 * MILLISECOND)

enum {
    USUAL_DEPTH = 32,
    DEEP_ROUNDS = 2,
    SLOW_DEEP_ROUNDS = 16,
    LONG_ROUNDS = 7,
    PARKING_ROUNDS = 3,
    FEW_PARKED = 2,
    RESERVED_PLACES = 3, /* in the command window, for the last write and the other steps */
    MOST_RUN_IN = 16,
    MOST_BEFORE_ACTION = 512,
    MOST_AFTER_ACTION = 12,
};

static void add_command(struct load *load, struct workload *workload, struct request *request)
{
    request->in_workload = true;
    /* Another write may get between a COMPARE AND WRITE and the data that it expects. */
    request->may_miscompare = true;
    request->auxiliary = true;
    workload->outstanding[workload->count++] = request;
    area_note_sent(&load->mix.area, request);
}

/* Sends those that have been added since it had `first`, all in one go. */
static void send_from(struct load *load, const struct workload *workload, unsigned first)
{
    struct link *link = load->mix.unit->nexuses[workload->step->nexus].link;

    for (unsigned i = first; i < workload->count; i++) {
        link->expects_more = i + 1 < workload->count;
        unit_send(load->mix.unit, workload->outstanding[i]);
    }
}

/* As a host does, it takes TASK SET FULL for the depth of the unit's queue. */
static void collect(struct load *load, struct workload *workload)
{
    unsigned kept = 0;
    bool is_full = false;

    for (unsigned i = 0; i < workload->count; i++) {
        struct request *request = workload->outstanding[i];

        if (!request_is_over(request)) {
            workload->outstanding[kept++] = request;
            continue;
        }
        is_full |= request_ended_with(request, STATUS_TASK_SET_FULL);
        workload->ended++;
        area_note_end(&load->mix.area, &workload->lane, request);
        load_drop_data(request);
    }
    workload->count = kept;
    if (is_full)
        workload->depth = MAX(1, MIN(workload->depth - 1, kept));
}

struct link *workload_link(const struct unit *unit, const struct workload *workload)
{
    const struct nexus *nexus = &unit->nexuses[workload->step->nexus];

    return unit_is_up(unit, workload->step->nexus) && !nexus->stuck &&
                   nexus->link->number == workload->link
               ? nexus->link
               : NULL;
}

static void fill(struct load *load, struct workload *workload)
{
    struct link *link = workload_link(load->mix.unit, workload);
    unsigned first = workload->count;

    while (link && workload->left && workload->count < workload->depth) {
        struct request *request = (workload->awaits_action ? mix_next_write : mix_next)(
            &load->mix, workload->step, &workload->lane);

        if (!request)
            break;
        workload->left--;
        add_command(load, workload, request);
    }
    send_from(load, workload, first);
}

/* Parked writes must not fill the unit's queue, and keep a step's command out for good. */
static void make_room(struct load *load)
{
    const struct trace *trace = load->mix.unit->trace;
    const struct request *last = trace->requests[trace->request_count - 1];

    if (!last->in_workload && request_meaning(last) == MEANING_BUSY && ++load->refusals > 1)
        wait_release(load->mix.unit, NULL);
}

static void tend(void *subject)
{
    struct load *load = subject;

    if (load->mix.unit->trace->request_count)
        make_room(load);
    for (size_t i = 0; i < load->count; i++) {
        collect(load, &load->workloads[i]);
        fill(load, &load->workloads[i]);
    }
}

struct load *workload_load(struct step_context *context)
{
    unsigned round = context->timing.round;

    if (!context->load) {
        bool may_use_all =
            context->unit->settings->hazardous || scenario_is_control(context->attempt->scenario);

        context->load = xcalloc(1, sizeof *context->load);
        context->load->mix =
            (struct mix){.repertoire = context->repertoire,
                         .unit = context->unit,
                         .scratch = context->scratch,
                         .area = area_make(context->scratch),
                         .random = {(unsigned short)(round >> 16), 1, (unsigned short)round},
                         .may_compare = may_use_all,
                         .may_copy = may_use_all || unit_can(context->unit, CAN_END_SESSIONS),
                         .has_long_transfers = round % LONG_ROUNDS == 1};
        context->load->overwritten = area_spare(&context->load->mix.area);
        context->unit->after_poll = (struct after_poll){tend, context->load};
    }
    return context->load;
}

struct lane workload_lane(struct step_context *context, size_t index)
{
    return area_lane(&workload_load(context)->mix.area, (unsigned)index,
                     (unsigned)scenario_workload_count(context->attempt->scenario),
                     context->timing.round);
}

static unsigned find_most(const struct step_context *context, const struct step *step)
{
    const struct link *link = context->unit->nexuses[step->nexus].link;
    unsigned most = step->depth ? (unsigned)step->depth : USUAL_DEPTH;
    unsigned places = unit_can(context->unit, CAN_SEE_WINDOW) ? link->window : link->max_commands;

    return link->max_commands ? MIN(most, MAX(places, RESERVED_PLACES + 1) - RESERVED_PLACES)
                              : most;
}

/* Parked data may hold the action up until the queue is empty, so most rounds go without. */
static unsigned choose_parked(const struct step_context *context, const struct step *step)
{
    unsigned round = context->timing.round;
    unsigned most = MIN((unsigned)step->parked, find_most(context, step) - 1);

    if (!context->repertoire->parks || (round % PARKING_ROUNDS && !step->parks_long))
        return 0;
    return round % (2 * PARKING_ROUNDS) && !step->parks_long ? MIN(most, FEW_PARKED) : most;
}

static unsigned choose_depth(struct step_context *context, const struct step *step)
{
    unsigned most = find_most(context, step) - choose_parked(context, step);
    int64_t affordable = SHORT_QUEUE_TIME / MAX(1, ways_medium_time(context->ways));
    unsigned period = affordable < most ? SLOW_DEEP_ROUNDS : DEEP_ROUNDS;

    if (step->commands || context->timing.round % period == 0)
        return most;
    return 1 + mix_choose(&context->load->mix, (unsigned)MAX(1, MIN(affordable, most / 2)));
}

struct progress_goal {
    const struct workload *workload;
    unsigned ended;
};

static bool has_got_there(const void *subject)
{
    const struct progress_goal *goal = subject;

    return goal->workload->ended >= goal->ended || !goal->workload->count;
}

/* The action is to meet commands at every stage, and not a queue that has just been sent. */
static void run_in(struct step_context *context, struct workload *workload)
{
    unsigned commands = (unsigned)workload->step->commands;
    struct progress_goal goal = {
        workload, commands
                      ? commands
                      : mix_choose(&context->load->mix, MIN(workload->depth, MOST_RUN_IN) + 1)};

    workload->left = commands ? commands : MOST_BEFORE_ACTION;
    fill(context->load, workload);
    wait_until(context->unit, has_got_there, &goal,
               clock_now() + (commands ? LONGEST_COUNTED_RUN : wait_grace(context->unit)));
}

static bool awaits_no_r2t(const void *subject)
{
    const struct workload *workload = subject;

    for (unsigned i = 0; i < workload->count; i++)
        if (workload->outstanding[i]->parked && !workload->outstanding[i]->at[EVENT_DATA_ASKED])
            return false;
    return true;
}

/* Returns one that is proved to be in flight, or NULL. */
static struct request *park_writes(struct step_context *context, struct workload *workload)
{
    struct load *load = context->load;
    const struct step *step = workload->step;
    struct request *placed = NULL;
    unsigned first = workload->count;

    for (unsigned i = 0; i < workload->parked; i++) {
        bool is_long = step->parks_long || (!i && mix_choose(&load->mix, 2));
        struct request *write = mix_next_parked(&load->mix, step->nexus, &workload->lane, is_long);

        if (write) {
            add_command(load, workload, write);
            workload->depth++;
        }
    }
    send_from(load, workload, first);
    wait_until(context->unit, awaits_no_r2t, workload, clock_now() + wait_grace(context->unit));
    for (unsigned i = 0; i < workload->count; i++) {
        if (workload->outstanding[i]->parked && workload->outstanding[i]->at[EVENT_DATA_ASKED]) {
            placed = workload->outstanding[i];
            request_note(placed, EVENT_PLACED,
                         xstrdup("the unit waits for data that is kept back"));
        }
    }
    return placed;
}

/* So that a write is outstanding when the next step begins, however fast the unit is. If the lane
 * has no room for it, returns the last command that is using the lane. */
static struct request *send_last_write(struct load *load, struct workload *workload,
                                       const char *label)
{
    struct request *write = mix_next_write(&load->mix, workload->step, &workload->lane);

    if (write) {
        write->label = label;
        add_command(load, workload, write);
        send_from(load, workload, workload->count - 1);
    }
    return workload->count ? workload->outstanding[workload->count - 1] : NULL;
}

static const char *find_lack(struct step_context *context, const struct step *step)
{
    const struct mix *mix = &context->load->mix;
    const struct data_command *write = data_command_usual(BLOCKS_WRITTEN, mix->area.extent);

    if (step->parks_long && !context->repertoire->parks)
        return "no write can be parked while other commands go on";
    if (step->parks_long &&
        scratch_most_blocks(context->unit, write) < mix_blocks_beyond_burst(mix, step->nexus))
        return "the unit takes no write that is longer than one burst";
    return NULL;
}

void workload_start(struct step_context *context, const struct step *step, struct record *record)
{
    struct load *load = workload_load(context);
    struct workload *workload = &load->workloads[load->count];

    if (!unit_is_up(context->unit, step->nexus)) {
        record_give_up(record, STEP_NOT_POSSIBLE,
                       xasprintf("%s is not logged in", nexus_name(step->nexus)));
        return;
    }

    const char *lack = find_lack(context, step);
    if (lack) {
        record_give_up(record, STEP_UNSUPPORTED, xstrdup(lack));
        return;
    }
    *workload = (struct workload){.step = step,
                                  .lane = workload_lane(context, load->count++),
                                  .link = context->unit->nexuses[step->nexus].link->number,
                                  .window = context->unit->nexuses[step->nexus].link->window,
                                  .depth = choose_depth(context, step),
                                  .parked = choose_parked(context, step)};
    run_in(context, workload);

    struct request *parked = park_writes(context, workload);
    /* A host learns the tag of a command as it sends it, and only if it has a label by then. */
    struct request *last =
        send_last_write(load, workload, step->name[0] && !parked ? step->name : NULL);
    struct request *named = parked ? parked : last;
    if (step->name[0] && named)
        named->label = step->name;
}

void workload_stop(struct step_context *context, unsigned nexuses)
{
    for (size_t i = 0; context->load && i < context->load->count; i++)
        if (nexuses & NEXUS_BIT(context->load->workloads[i].step->nexus))
            context->load->workloads[i].left = 0;
}

void workload_stop_all(struct step_context *context)
{
    workload_stop(context, ~0U);
    if (context->load)
        load_set_aside(&context->attempt->trace);
}

static bool is_far(const struct unit *unit, int nexus)
{
    return unit_is_up(unit, nexus) && unit->nexuses[nexus].link->far_host;
}

static void meet_action(const struct unit *unit, struct workload *workload, const struct step *step)
{
    workload->awaits_action = !workload->awaits_action && workload->left && step_meets_load(step) &&
                              is_far(unit, step->nexus) && !is_far(unit, workload->step->nexus);
    workload->has_met_action = !workload->awaits_action;
    workload->left = workload->awaits_action
                         ? MOST_BEFORE_ACTION
                         : MIN(workload->left, MIN(workload->depth, MOST_AFTER_ACTION));
}

struct withheld_writes {
    const struct workload *workload;
    size_t shortest;
};

static bool are_over(const void *subject)
{
    const struct withheld_writes *writes = subject;

    for (unsigned i = 0; i < writes->workload->count; i++)
        if (!request_is_over(writes->workload->outstanding[i]) &&
            writes->workload->outstanding[i]->command.out.length >= writes->shortest)
            return false;
    return true;
}

/* A target must wait for the data that it has asked the issuer for. If the host keeps that back,
 * the reset gets no answer, and the host drops its connection. */
static void finish_withheld_writes(struct unit *unit, struct workload *workload)
{
    const struct link *link = workload_link(unit, workload);

    if (!link || !link->shortest_withheld || workload->has_met_action)
        return;
    workload->left = 0;
    wait_until(unit, are_over, &(struct withheld_writes){workload, link->shortest_withheld},
               clock_now() + unit->settings->timeout);
}

void workload_note_step(struct step_context *context, const struct step *step)
{
    /* This comes first, so that the other workloads keep their queues full meanwhile. */
    for (size_t i = 0; step->verb == VERB_TMF && context->load && i < context->load->count; i++)
        if (context->load->workloads[i].step->nexus == step->nexus)
            finish_withheld_writes(context->unit, &context->load->workloads[i]);
    for (size_t i = 0; context->load && i < context->load->count; i++) {
        struct workload *workload = &context->load->workloads[i];

        if (workload->awaits_action || (!workload->has_met_action && step_is_action(step)))
            meet_action(context->unit, workload, step);
    }
    if (function_ends_own_session(step->function))
        workload_stop(context, NEXUS_BIT(step->nexus));
}

void workload_free_all(struct step_context *context)
{
    if (!context->load)
        return;
    workload_stop_all(context);
    context->unit->after_poll = (struct after_poll){0};
    free(context->load->mix.area.blocks);
    free(context->load);
    context->load = NULL;
}

#include "run/steps/aftermath.h"

#include "run/steps/outcome.h"
#include "run/steps/workload.h"
#include "trace/load.h"
#include "unit/exchange.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    SEVERAL_BLOCKS = 32,
    PASS_SIZES = 13, /* up to 4,096 blocks */
    MOST_PASSES = 3 * PASS_SIZES,
};

static struct request *exchange(struct load *load, struct request *request)
{
    area_note_sent(&load->mix.area, request);
    request = exchange_request(load->mix.unit, request,
                               RETRY_ON_ATTENTION | RETRY_WHILE_BUSY | RETRY_IF_NOT_RUN);
    area_note_end(&load->mix.area, NULL, request);
    return request;
}

/* In as many commands as it takes. Returns the last, or `last` if there was nothing to do. */
static const struct request *transfer(struct load *load, int nexus, enum block_use use,
                                      struct extent extent, const struct request *last)
{
    const struct data_command *kind = data_command_usual(use, load->mix.area.extent);

    while (extent.blocks && (!last || request_succeeded(last))) {
        struct request *request = exchange(load, mix_request(&load->mix, nexus, kind, extent));
        uint32_t done = command_extent(&request->command).blocks;

        load_drop_data(request);
        extent = (struct extent){extent.lba + done, extent.blocks - done};
        last = request;
    }
    return last;
}

static struct extent join(struct extent one, struct extent other)
{
    uint64_t first = one.blocks ? MIN(one.lba, other.lba) : other.lba;
    uint64_t end = MAX(one.lba + one.blocks, other.lba + other.blocks);

    return (struct extent){first, (uint32_t)(end - first)};
}

/* The blocks of the writes that an action may have aborted, in the last workload of the nexus. */
static struct extent find_blocks_at_stake(const struct load *load, int nexus)
{
    const struct trace *trace = load->mix.unit->trace;
    struct actions actions = load_find_actions(trace);
    struct extent lane = {0};
    struct extent blocks = {0};

    for (size_t i = 0; i < load->count; i++)
        if (load->workloads[i].step->nexus == nexus)
            lane = load->workloads[i].lane.extent;
    TRACE_EACH (write, trace)
        if (write->in_workload && command_is_write(&write->command) &&
            extent_has(lane, command_extent(&write->command).lba) &&
            load_find_cause(&actions, write))
            blocks = join(blocks, command_extent(&write->command));
    free(actions.all);
    return blocks.blocks ? blocks : area_spare(&load->mix.area);
}

/* After a reset, the nexus has the value that the unit starts with. */
static bool has_qerr(const struct unit *unit, int nexus)
{
    int qerr = unit->nexuses[nexus].control_page.value[FIELD_QERR];

    return (qerr == UNKNOWN ? unit->claims.initial.value[FIELD_QERR] : qerr) > QERR_RESUME;
}

/* Under QERR, the unit attention that one command meets would abort this write too. */
const struct request *aftermath_overwrite(struct step_context *context, const struct step *step)
{
    struct load *load = workload_load(context);
    struct unit *unit = context->unit;

    workload_stop(context, NEXUS_BIT(step->key));
    if (has_qerr(unit, step->nexus))
        outcome_settle(context);
    load->overwritten = find_blocks_at_stake(load, step->key);

    const struct request *last =
        transfer(load, step->nexus, BLOCKS_WRITTEN, load->overwritten, NULL);
    for (size_t i = 0; i < unit->trace->request_count; i++)
        if (unit->trace->requests[i]->nexus == step->key)
            unit_release(unit, unit->trace->requests[i]);
    return last;
}

/* In pass 0, the usual write is long, and each other kind is in some rounds. The later passes go
 * through the powers of two. */
static uint32_t choose_long_size(struct step_context *context, const struct step *step,
                                 unsigned index, unsigned pass)
{
    struct mix *mix = &context->load->mix;
    const struct repertoire *repertoire = context->repertoire;
    bool is_usual =
        repertoire->writes[index] == data_command_usual(BLOCKS_WRITTEN, mix->area.extent);

    if (pass % PASS_SIZES)
        return 1U << pass % PASS_SIZES;
    /* A host does not tell how long a burst is. */
    if (is_usual && mix->has_long_transfers && !unit_can(mix->unit, CAN_PARK))
        return scratch_most_blocks(mix->unit, repertoire->writes[index]);
    if (is_usual || index == context->timing.round % repertoire->write_count)
        return mix_blocks_beyond_burst(mix, step->nexus);
    return 2 + mix_choose(mix, SEVERAL_BLOCKS);
}

/* It covers the first block that was last overwritten, where the judge knows what must be. */
static struct extent place_try(const struct load *load, const struct data_command *kind,
                               uint32_t blocks)
{
    struct extent area = load->mix.area.extent;
    uint64_t end = area.lba + area.blocks;
    uint64_t lba = load->overwritten.lba;

    blocks = MIN(blocks, scratch_most_blocks(load->mix.unit, kind));
    /* One whose effect depends on what blocks held may be cut short at its end. */
    if (kind->effect < EFFECT_SWAPS)
        lba = MIN(lba, end - blocks);
    return (struct extent){lba, (uint32_t)MIN(blocks, end - lba)};
}

static struct request *make_try(struct step_context *context, const struct step *step, unsigned try,
                                unsigned pass)
{
    struct load *load = context->load;
    const struct data_command *kind = context->repertoire->writes[try / 2];
    struct extent extent =
        place_try(load, kind, try % 2 ? choose_long_size(context, step, try / 2, pass) : 1);

    /* COMPARE AND WRITE must be able to succeed, also after an UNMAP that has. */
    if (kind->effect == EFFECT_SWAPS &&
        !area_stamp_of(&load->mix.area, &(struct extent){extent.lba, 1}))
        transfer(load, step->nexus, BLOCKS_WRITTEN, (struct extent){extent.lba, 1}, NULL);

    struct request *request = mix_request(&load->mix, step->nexus, kind, extent);
    request->immediate = (try + pass + context->timing.round) % 2;
    if (context->unit->claims.takes_fua && mix_choose(&load->mix, 2))
        command_set_fua(&request->command);
    return request;
}

/* A unit may look at a command's fields before it looks at the reservation, or the other way round.
 * So only GOOD and RESERVATION CONFLICT show what it makes of the initiator. */
static bool is_telling(const struct request *request)
{
    return request_succeeded(request) || request_ended_with(request, STATUS_RESERVATION_CONFLICT);
}

static bool is_expected(const struct step *step, const struct request *request)
{
    return is_telling(request) &&
           (!step->expectation.subject ||
            expectation_allows(&step->expectation, request->code, request->sense));
}

static const struct request *write_each(struct step_context *context, const struct step *step,
                                        unsigned pass)
{
    struct load *load = workload_load(context);
    const struct request *unexpected = NULL;
    const struct request *telling = NULL;
    struct request *last = NULL;

    for (unsigned try = 0; try < 2 * context->repertoire->write_count; try++) {
        last = exchange(load, make_try(context, step, try, pass));
        load_drop_data(last);
        if (!last->answers || request_was_put_off(last))
            return unexpected ? unexpected : last;
        last->auxiliary = !is_telling(last);
        telling = last->auxiliary ? telling : last;
        if (!unexpected && !last->auxiliary && !is_expected(step, last))
            unexpected = last;
    }
    return unexpected ? unexpected : telling ? telling : last;
}

const struct request *aftermath_write_each(struct step_context *context, const struct step *step)
{
    return write_each(context, step, 0);
}

/* The second half of the timeout is for a unit that forgets an idle initiator. */
const struct request *aftermath_keep_writing(struct step_context *context, const struct step *step)
{
    struct unit *unit = context->unit;
    int64_t half = unit->settings->timeout / 2;
    int64_t start = clock_now();

    for (unsigned pass = 0; pass < MOST_PASSES && clock_now() < start + half; pass++) {
        const struct request *request = write_each(context, step, pass);

        if (!is_expected(step, request) || unit_is_interrupted(unit))
            return request;
        wait_until(unit, NULL, NULL, start + half * (pass + 1) / MOST_PASSES);
    }
    wait_lingering(unit, NULL, NULL, half);
    return write_each(context, step, 0);
}

const struct request *aftermath_read_back(struct step_context *context, const struct step *step)
{
    struct load *load = workload_load(context);
    const struct area *area = &load->mix.area;
    const struct request *last = NULL;

    outcome_settle(context);
    for (size_t i = 0; i < load->count; i++)
        last = transfer(load, step->nexus, BLOCKS_READ,
                        area_written(area, load->workloads[i].lane.extent), last);
    return transfer(load, step->nexus, BLOCKS_READ,
                    last ? area_written(area, area_spare(area)) : area_spare(area), last);
}

void aftermath_read_before_reuse(struct step_context *context, const struct step *step)
{
    const struct scenario *scenario = context->attempt->scenario;
    struct load *load = workload_load(context);
    struct trace *trace = context->unit->trace;
    size_t first = trace->request_count;

    if (load->count || scenario_is_control(scenario) || !unit_is_up(context->unit, step->nexus))
        return;
    for (size_t i = 0; i < scenario_workload_count(scenario); i++)
        transfer(load, step->nexus, BLOCKS_READ, workload_lane(context, i).first_part, NULL);
    while (first < trace->request_count)
        trace->requests[first++]->auxiliary = true;
}

#include "run/steps/blocks.h"

#include "judge/block.h"

#include <string.h>

/* Each has a bit for each scratch block. */
struct occupancy {
    unsigned followed; /* a later step looks at its data */
    unsigned pending;  /* a write to it is in flight */
    unsigned
        aborted; /* a write to it has ended in silence, and the monitors will look for its data */
};

static bool is_followed(const struct attempt *attempt, const char *label)
{
    for (size_t i = 0; label && label[0] && i < attempt->scenario->step_count; i++)
        if (attempt->records[i].progress == STEP_NOT_REACHED &&
            step_follows_data(&attempt->scenario->steps[i], label))
            return true;
    return false;
}

static struct occupancy find_occupancy(const struct step_context *context)
{
    struct occupancy occupancy = {0};

    TRACE_EACH (write, &context->attempt->trace) {
        if (!command_is_write(&write->command) || write->resent)
            continue;

        unsigned block = scratch_block_bit(context->scratch, command_extent(&write->command).lba);
        occupancy.followed |= is_followed(context->attempt, write->label) ? block : 0;
        occupancy.pending |= request_is_pending(write) ? block : 0;
        occupancy.aborted |= write->answers ? 0 : block;
    }
    return occupancy;
}

/* Where blocks run short, that of an aborted write is taken first. Last, a write whose data no step
 * looks at may share one with a write in flight. */
static bool choose_last_block(struct step_context *context, const char *label, uint64_t *lba,
                              struct record *record)
{
    const struct scratch *scratch = context->scratch;
    struct occupancy taken = find_occupancy(context);

    if (scratch_choose_block(scratch, taken.followed | taken.pending | taken.aborted, lba) ||
        scratch_choose_block(scratch, taken.followed | taken.pending, lba) ||
        (!is_followed(context->attempt, label) &&
         scratch_choose_block(scratch, taken.followed, lba)))
        return true;
    record_give_up(record, STEP_NOT_POSSIBLE,
                   xasprintf("the scenario needs more than the %d scratch blocks at once, for "
                             "writes that are in flight or that a later step looks at",
                             SCRATCH_BLOCKS));
    return false;
}

struct request *blocks_write(struct step_context *context, int nexus, struct record *record)
{
    struct extent block = {.blocks = 1};

    if (!choose_last_block(context, NULL, &block.lba, record))
        return NULL;
    return scratch_request(context->scratch, context->unit, nexus,
                           data_command_usual(BLOCKS_WRITTEN, block), block, 0);
}

/* Like a host, COMPARE AND WRITE expects what was last read from each block, or written to it. */
static void bring_comparison_up_to_date(const struct step_context *context, struct extent extent,
                                        struct command *command)
{
    size_t size = context->unit->claims.block_size;

    for (uint32_t i = 0; i < extent.blocks; i++) {
        uint8_t *expected = command->out.bytes + i * size;
        struct block seen;

        TRACE_EACH (earlier, &context->attempt->trace) {
            if (block_find(earlier, extent.lba + i, &seen) && seen.size == size)
                memcpy(expected, seen.bytes, size);
            else if (request_succeeded(earlier))
                command_apply(&earlier->command, context->scratch->run, extent.lba + i, expected,
                              size);
        }
    }
}

static uint32_t index_of(const struct step *step, const char *label)
{
    uint32_t index = 0;

    while (step->verb == VERB_HOLD && strcmp(step->labels[index], label) != 0)
        index++;
    return index;
}

static const struct slot *slot_of(const struct step_context *context, const struct step *step)
{
    return &context->layout.slots[step - context->attempt->scenario->steps];
}

static struct request *make_request(struct step_context *context, const struct step *step,
                                    const char *label, struct extent extent)
{
    const struct layout *layout = &context->layout;
    const struct slot *slot = slot_of(context, step);
    const struct data_command *kind = step_kind(step);
    uint32_t index = index_of(step, label);
    struct request *request;

    if (!kind)
        kind = data_command_usual(step->block_use ? step->block_use : BLOCKS_WRITTEN, extent);
    if (kind->effect == EFFECT_COPIES)
        request = scratch_copy(context->scratch, context->unit, step->nexus, kind, extent,
                               layout->lba + slot->source_at + (uint64_t)index * slot->blocks);
    else
        request = scratch_request(context->scratch, context->unit, step->nexus, kind, extent,
                                  kind->effect > EFFECT_REPEATS ? layout->stamp : 0);
    if (kind->effect == EFFECT_COPIES)
        request->command.copied = slot->copied + index;
    if (kind->effect == EFFECT_SWAPS)
        bring_comparison_up_to_date(context, extent, &request->command);
    request->immediate = step->immediate;
    request->bursts = (unsigned)step->bursts;
    return request;
}

/* The step's own CDB replaces the one that was built. The blocks stay as its data, unless the step
 * gives other data, or has an unknown command and asks for none. */
static void use_raw_cdb(const struct step *step, uint64_t lba, struct command *command)
{
    struct command raw = step_command_for(step, lba);

    if (raw.in_length || raw.out.length || (!step_kind(step) && !step->blocks)) {
        buffer_free(&command->out);
    } else {
        raw.in_length = command->in_length;
        raw.out = command->out;
        raw.held = command->held;
    }
    *command = raw;
}

struct request *blocks_request(struct step_context *context, const struct step *step,
                               const char *label, struct record *record)
{
    const struct request *over = context_find(context, step->over);
    const struct slot *slot = slot_of(context, step);
    struct extent extent = {context->scratch->lba, slot->blocks};

    if (over)
        extent.lba = command_extent(&over->command).lba;
    else if (slot->room)
        extent.lba = context->layout.lba + slot->at + (uint64_t)index_of(step, label) * slot->room;
    else if (step->block_use == BLOCKS_READ && extent.blocks > SCRATCH_BLOCKS)
        extent.lba -= extent.blocks - SCRATCH_BLOCKS;
    else if (step->block_use != BLOCKS_READ &&
             !choose_last_block(context, label, &extent.lba, record))
        return NULL;

    struct request *request = make_request(context, step, label, extent);
    if (step->verb == VERB_CDB)
        use_raw_cdb(step, extent.lba, &request->command);
    return request;
}

#include "run/steps/blocks.h"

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

static struct request *make_request(struct step_context *context, int nexus, enum block_use use,
                                    const struct data_command *kind, uint64_t lba)
{
    struct extent block = {lba, 1};

    return scratch_request(context->scratch, context->unit, nexus,
                           kind ? kind : data_command_usual(use, block), block, 0);
}

/* Where blocks run short, that of an aborted write is taken first. Last, a write whose data no step
 * looks at may share one with a write in flight. */
struct request *blocks_write(struct step_context *context, int nexus,
                             const struct data_command *kind, const char *label,
                             struct record *record)
{
    const struct scratch *scratch = context->scratch;
    struct occupancy taken = find_occupancy(context);
    uint64_t lba = 0;

    if (scratch_choose_block(scratch, taken.followed | taken.pending | taken.aborted, &lba) ||
        scratch_choose_block(scratch, taken.followed | taken.pending, &lba) ||
        (!is_followed(context->attempt, label) &&
         scratch_choose_block(scratch, taken.followed, &lba)))
        return make_request(context, nexus, BLOCKS_WRITTEN, kind, lba);
    record_give_up(record, STEP_NOT_POSSIBLE,
                   xasprintf("the scenario needs more than the %d scratch blocks at once, for "
                             "writes that are in flight or that a later step looks at",
                             SCRATCH_BLOCKS));
    return NULL;
}

struct request *blocks_request(struct step_context *context, const struct step *step,
                               struct record *record)
{
    const struct request *over = context_find(context, step->over);

    if (!over && step_writes(step))
        return blocks_write(context, step->nexus, step->data_command, step->name, record);
    return make_request(context, step->nexus, step->block_use, step->data_command,
                        over ? command_extent(&over->command).lba : context->scratch->lba);
}

#include "run/steps/blocks.h"

#include <inttypes.h>

/* Each has a bit for each scratch block. */
struct occupancy {
    unsigned followed; /* a later step looks at its data */
    unsigned open;     /* a write to it has had no status, and may yet land */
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
        occupancy.open |= write->answers ? 0 : block;
    }
    return occupancy;
}

static struct request *make_request(struct step_context *context, int nexus, enum block_use use,
                                    const struct data_command *kind, uint64_t lba,
                                    struct record *record)
{
    struct extent extent = {lba, 1};

    kind = kind ? kind : data_command_usual(use, extent);
    if (data_command_fits(kind, extent))
        return scratch_request(context->scratch, context->unit, nexus, kind, lba);
    record_give_up(record, STEP_UNSUPPORTED,
                   xasprintf("%s cannot address the scratch block %" PRIu64, kind->word, lba));
    return NULL;
}

/* Writes whose data no step looks at may share a block, once each block has one in flight. */
struct request *blocks_write(struct step_context *context, int nexus,
                             const struct data_command *kind, const char *label,
                             struct record *record)
{
    struct occupancy occupancy = find_occupancy(context);
    uint64_t lba = 0;

    if (scratch_choose_block(context->scratch, occupancy.followed | occupancy.open, &lba) ||
        (!is_followed(context->attempt, label) &&
         scratch_choose_block(context->scratch, occupancy.followed, &lba)))
        return make_request(context, nexus, BLOCKS_WRITTEN, kind, lba, record);
    record_give_up(record, STEP_NOT_POSSIBLE,
                   xasprintf("the scenario needs more than the %d scratch blocks at once; look at "
                             "the data of earlier writes sooner",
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
                        over ? command_extent(&over->command).lba : context->scratch->lba, record);
}

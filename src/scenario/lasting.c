#include "scenario/lasting.h"

#include "util/words.h"

#include <inttypes.h>

static bool is_undone(const struct command *command)
{
    switch (command->cdb[0]) {
    case OP_SYNCHRONIZE_CACHE_10:
    case OP_SYNCHRONIZE_CACHE_16:
    case OP_RESERVE_6:
    case OP_RESERVE_10:
    case OP_RELEASE_6:
    case OP_RELEASE_10:
    case OP_PREVENT_ALLOW:
        return true;
    default:
        return command_only_reads(command);
    }
}

/* From a scratch block on, all are scratch blocks. */
static bool writes_only_scratch(const struct step *step)
{
    return step_effect(step) == EFFECT_WRITES && !step->command.out.length;
}

static void describe_blocks(struct buffer *text, struct extent extent)
{
    buffer_printf(text, " for %" PRIu32 " block%s from block %" PRIu64, extent.blocks,
                  word_plural(extent.blocks), extent.lba);
}

char *lasting_describe(const struct scenario *scenario, const struct step *step)
{
    struct buffer text = {0};

    /* A line with several initiators is a step for each. */
    if (step->verb != VERB_CDB || is_undone(&step->command) || writes_only_scratch(step) ||
        (step > scenario->steps && step[-1].line == step->line))
        return NULL;
    buffer_printf(&text, "%s, line %d, sends ", scenario->id, step->line);
    describe_command(&text, &step->command);
    if (command_is_write(&step->command) && !step->lba_size &&
        command_extent(&step->command).blocks)
        describe_blocks(&text, command_extent(&step->command));
    buffer_printf(&text, "; what a cdb step changes may not be put back");
    return buffer_take(&text);
}

#include "run/steps/layout.h"

#include <stdlib.h>
#include <sys/param.h>

static uint32_t command_count(const struct step *step)
{
    return step->verb == VERB_HOLD ? (uint32_t)step->label_count : 1;
}

/* Enough for the bursts that go, and one block that stays. Immediate data is at most a burst. */
static uint32_t blocks_for_bursts(const struct step *step, const struct unit *unit)
{
    const struct link *link = unit->nexuses[step->nexus].link;
    uint64_t bytes = (uint64_t)(step->bursts + step->immediate) * (link ? link->burst_length : 0);

    return (uint32_t)(howmany(bytes, unit->claims.block_size) + 1);
}

/* Where a command cannot be that long, the target may still take only a part as immediate data. */
static uint32_t blocks_beyond_immediate(const struct step *step, const struct unit *unit)
{
    struct extent last = {unit->claims.block_count - 1, 1};
    const struct data_command *kind =
        step->data_command ? step->data_command : data_command_usual(BLOCKS_WRITTEN, last);

    if (kind->effect != EFFECT_WRITES)
        return 1;
    return MIN(blocks_for_bursts(step, unit), scratch_most_blocks(unit, kind));
}

static uint32_t find_size(const struct layout *layout, const struct scenario *scenario,
                          const struct step *step, const struct unit *unit)
{
    const struct step *under = scenario_find_giver(scenario, step->over);

    if (step->blocks)
        return step->blocks;
    if (step->bursts)
        return blocks_for_bursts(step, unit);
    if (step->verb == VERB_HOLD && step->immediate)
        return blocks_beyond_immediate(step, unit);
    return under ? layout->slots[under - scenario->steps].blocks : 1;
}

/* The step that chose the blocks which this one addresses. */
static const struct step *find_root(const struct scenario *scenario, const struct step *step)
{
    while (step->over[0])
        step = scenario_find_giver(scenario, step->over);
    return step;
}

static bool needs_room(const struct step *step, uint32_t blocks)
{
    if (step->verb == VERB_CDB)
        return step->lba_size;
    if (step->verb != VERB_HOLD && step->verb != VERB_WRITE && !step->over[0])
        return false;
    return blocks > 1 || step_effect(step) > EFFECT_WRITES;
}

struct layout layout_plan(const struct scenario *scenario, const struct unit *unit)
{
    struct layout layout = {.slots = xcalloc(scenario->step_count + 1, sizeof *layout.slots)};

    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];
        struct slot *root = &layout.slots[find_root(scenario, step) - scenario->steps];

        layout.slots[i].blocks = find_size(&layout, scenario, step, unit);
        if (needs_room(step, layout.slots[i].blocks))
            root->room = MAX(root->room, layout.slots[i].blocks);
    }
    for (size_t i = 0; i < scenario->step_count; i++) {
        const struct step *step = &scenario->steps[i];
        struct slot *slot = &layout.slots[i];

        slot->at = layout.blocks;
        layout.blocks += slot->room * command_count(step);
        slot->source_at = layout.blocks;
        if (step_effect(step) == EFFECT_COPIES && !step_loads(step))
            layout.blocks += slot->blocks * command_count(step);
    }
    return layout;
}

static bool depends_on_blocks(const struct step *step)
{
    return step_effect(step) > EFFECT_REPEATS;
}

/* A stamp that no other source has shows where a copy has landed. */
static char *stamp_sources(const struct layout *layout, struct slot *slot, uint32_t count,
                           struct scratch *scratch, struct unit *unit)
{
    struct extent source = {layout->lba + slot->source_at, slot->blocks};
    char *error = NULL;

    slot->copied = scratch->writes + 1;
    for (uint32_t i = 0; !error && i < count; i++, source.lba += source.blocks)
        error = scratch_stamp_extent(scratch, unit, source);
    return error;
}

/* Attempts take the blocks in turn, so that a write that lands late does not disturb the next. */
char *layout_prepare(struct layout *layout, const struct scenario *scenario,
                     struct scratch *scratch, struct unit *unit)
{
    char *error =
        scenario_any_step(scenario, step_loads) ? scratch_stamp_source(scratch, unit) : NULL;

    if (error || !layout->blocks)
        return error;
    if (layout->blocks > scratch->area.blocks)
        return xstrdup("the scenario's commands no longer fit the scratch area");
    if (scratch->area_used + layout->blocks > scratch->area.blocks)
        scratch->area_used = 0;
    layout->lba = scratch->area.lba + scratch->area_used;
    scratch->area_used += layout->blocks;
    if (!scenario_any_step(scenario, depends_on_blocks))
        return NULL;

    error = scratch_stamp_extent(scratch, unit, (struct extent){layout->lba, layout->blocks});
    layout->stamp = scratch->writes;
    for (size_t i = 0; !error && i < scenario->step_count; i++)
        if (step_effect(&scenario->steps[i]) == EFFECT_COPIES)
            error = stamp_sources(layout, &layout->slots[i], command_count(&scenario->steps[i]),
                                  scratch, unit);
    return error;
}

void layout_free(struct layout *layout)
{
    free(layout->slots);
}

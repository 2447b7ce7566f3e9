#include "run/steps/mix.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    KIB = 1024,
    USUAL_BURST = 256 * KIB,
    LONG_READ = 128 * KIB, /* such a read stays long enough in a fast unit to be aborted there */
    PERCENT = 100,
    FUA_RARITY = 8,
    LONG_READ_RARITY = 8,
    MOST_BURSTS_BEFORE_PARKING = 3,
};

/* Most writes are small, so that a deep queue is soon filled. The last two rows are only for rounds
 * with long transfers. */
static const struct {
    unsigned percent;
    uint32_t most_bytes; /* 0 for more than one burst */
} sizes[] = {{70, 4 * KIB}, {22, 16 * KIB}, {7, 128 * KIB}, {1, 0}};

unsigned mix_choose(struct mix *mix, unsigned count)
{
    return (unsigned)nrand48(mix->random) % count;
}

static uint32_t blocks_of(const struct mix *mix, size_t bytes)
{
    return (uint32_t)howmany(bytes, mix->unit->claims.block_size);
}

uint32_t mix_blocks_beyond_burst(const struct mix *mix, int nexus)
{
    const struct link *link = mix->unit->nexuses[nexus].link;

    return blocks_of(mix, link && link->burst_length ? link->burst_length : USUAL_BURST) + 1;
}

static uint32_t choose_blocks(struct mix *mix, const struct step *step)
{
    unsigned share = mix->has_long_transfers ? PERCENT : sizes[0].percent + sizes[1].percent;
    size_t row = 0;

    if (step->size)
        return blocks_of(mix, (size_t)step->size);
    for (unsigned left = mix_choose(mix, share); left >= sizes[row].percent; row++)
        left -= sizes[row].percent;
    return sizes[row].most_bytes ? 1 + mix_choose(mix, blocks_of(mix, sizes[row].most_bytes))
                                 : mix_blocks_beyond_burst(mix, step->nexus);
}

struct request *mix_request(struct mix *mix, int nexus, const struct data_command *kind,
                            struct extent extent)
{
    if (!kind)
        kind = data_command_usual(BLOCKS_WRITTEN, mix->area.extent);
    extent.blocks = MIN(extent.blocks, scratch_most_blocks(mix->unit, kind));
    if (kind->effect == EFFECT_COPIES)
        extent.blocks = MIN(extent.blocks, SCRATCH_BLOCKS);

    uint64_t held = kind->effect == EFFECT_SWAPS ? area_stamp_of(&mix->area, &extent) : 0;
    struct request *request = scratch_request(mix->scratch, mix->unit, nexus, kind, extent, held);
    command_clear_fua(&request->command);
    return request;
}

static struct request *make_read(struct mix *mix, const struct step *step, const struct lane *lane)
{
    const struct repertoire *repertoire = mix->repertoire;
    struct extent extent = lane_find_written(lane, &mix->area, mix_choose(mix, LANE_MEMORY));

    if (!extent.blocks)
        return NULL;
    if (step->size)
        return mix_request(mix, step->nexus, data_command_usual(BLOCKS_READ, mix->area.extent),
                           extent);
    if (mix->has_long_transfers && !mix_choose(mix, LONG_READ_RARITY))
        extent.blocks = (uint32_t)MIN(blocks_of(mix, LONG_READ),
                                      lane->extent.lba + lane->extent.blocks - extent.lba);
    return mix_request(mix, step->nexus, repertoire->reads[mix_choose(mix, repertoire->read_count)],
                       extent);
}

/* Half of a mix are the writes that hosts send most. */
static const struct data_command *choose_write(struct mix *mix, const struct step *step)
{
    if (step->data_command || step->size || mix_choose(mix, 2))
        return step->data_command;

    const struct data_command *kind =
        mix->repertoire->writes[mix_choose(mix, mix->repertoire->write_count)];
    bool is_allowed = kind->effect == EFFECT_SWAPS ? mix->may_compare
                                                   : kind->effect != EFFECT_COPIES || mix->may_copy;

    return is_allowed ? kind : NULL;
}

struct request *mix_next_write(struct mix *mix, const struct step *step, struct lane *lane)
{
    const struct data_command *kind = choose_write(mix, step);
    struct extent extent = {0};

    if (kind && kind->effect == EFFECT_SWAPS) {
        extent = lane_find_written(lane, &mix->area, mix_choose(mix, LANE_MEMORY));
        kind = extent.blocks ? kind : NULL;
    }
    if (!extent.blocks)
        extent = lane_take_free(lane, &mix->area, choose_blocks(mix, step));
    if (!extent.blocks)
        return NULL;

    struct request *request = mix_request(mix, step->nexus, kind, extent);
    request->immediate = step->size || mix_choose(mix, 2);
    if (!step->size && mix->unit->claims.takes_fua && !mix_choose(mix, FUA_RARITY))
        command_set_fua(&request->command);
    return request;
}

struct request *mix_next(struct mix *mix, const struct step *step, struct lane *lane)
{
    struct request *read = mix_choose(mix, 2) ? make_read(mix, step, lane) : NULL;

    return read ? read : mix_next_write(mix, step, lane);
}

struct request *mix_next_parked(struct mix *mix, int nexus, struct lane *lane, bool is_long)
{
    uint32_t burst = mix_blocks_beyond_burst(mix, nexus) - 1;
    unsigned bursts = is_long && mix->has_long_transfers
                          ? 1 + mix_choose(mix, MOST_BURSTS_BEFORE_PARKING)
                          : is_long;
    struct extent extent = lane_take_free(lane, &mix->area, bursts * burst + 1);
    struct request *request = extent.blocks ? mix_request(mix, nexus, NULL, extent) : NULL;

    if (request) {
        request->way = WAY_PARKED;
        request->parked = true;
        request->bursts = (command_extent(&request->command).blocks - 1) / burst;
    }
    return request;
}

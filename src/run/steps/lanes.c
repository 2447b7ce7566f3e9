#include "run/steps/lanes.h"

#include <sys/param.h>

enum {
    SPARE_BLOCKS = 16,
    LANE_PARTS = 5,
};

static struct area_block *block_at(const struct area *area, uint64_t lba)
{
    return &area->blocks[lba - area->extent.lba];
}

struct area area_make(const struct scratch *scratch)
{
    return (struct area){scratch->area, xcalloc(scratch->area.blocks, sizeof(struct area_block))};
}

struct extent area_spare(const struct area *area)
{
    return (struct extent){area->extent.lba, MIN(SPARE_BLOCKS, (area->extent.blocks + 1) / 2)};
}

/* So that writes can be aligned. */
static uint32_t align(const struct area *area, uint32_t blocks)
{
    uint32_t spare = area_spare(area).blocks;

    return blocks > spare ? blocks - blocks % spare : blocks;
}

/* Each round begins one part further back. So it leaves most blocks of the last rounds alone, and
 * if it outgrows its part, it takes those that a late write has had the least time to reach. No
 * round begins in the last part, which is there to grow into. */
struct lane area_lane(const struct area *area, unsigned index, unsigned count, unsigned round)
{
    uint32_t spare = area_spare(area).blocks;
    uint32_t blocks = align(area, (area->extent.blocks - spare) / count);
    uint32_t part = align(area, blocks / LANE_PARTS);
    uint32_t parts_before = (LANE_PARTS - 2) * round % (LANE_PARTS - 1);
    uint64_t lba = area->extent.lba + spare + (uint64_t)index * blocks;

    return (struct lane){.extent = {lba, blocks},
                         .first_part = {lba + (uint64_t)parts_before * part, part},
                         .next = parts_before * part};
}

uint64_t area_stamp_of(const struct area *area, struct extent *extent)
{
    const struct area_block *first = block_at(area, extent->lba);
    uint32_t alike = 1;

    while (alike < extent->blocks && first[alike].stamp == first->stamp)
        alike++;
    extent->blocks = alike;
    return first->stamp;
}

struct extent area_written(const struct area *area, struct extent within)
{
    while (within.blocks && !block_at(area, within.lba)->is_written) {
        within.lba++;
        within.blocks--;
    }
    while (within.blocks && !block_at(area, within.lba + within.blocks - 1)->is_written)
        within.blocks--;
    return within;
}

void area_note_sent(struct area *area, const struct request *request)
{
    struct extent extent = command_extent(&request->command);
    struct area_block *blocks = block_at(area, extent.lba);

    for (uint32_t i = 0; i < extent.blocks; i++)
        blocks[i].users++;
}

void area_note_end(struct area *area, struct lane *lane, const struct request *request)
{
    struct extent extent = command_extent(&request->command);
    struct area_block *blocks = block_at(area, extent.lba);
    bool writes = command_is_write(&request->command) && !request_was_put_off(request) &&
                  !request_ended_with(request, STATUS_RESERVATION_CONFLICT);
    bool succeeded = request_succeeded(request);

    for (uint32_t i = 0; i < extent.blocks; i++) {
        blocks[i].users--;
        if (writes) {
            blocks[i].stamp = succeeded ? request->command.stamp : 0;
            blocks[i].is_written = true;
            blocks[i].is_evidence |= !succeeded;
        }
    }
    if (lane && succeeded && request->command.stamp)
        lane->written[lane->written_count++ % LANE_MEMORY] = extent;
}

static uint32_t count_free(const struct area *area, uint64_t lba, uint32_t most)
{
    const struct area_block *blocks = block_at(area, lba);
    uint32_t count = 0;

    while (count < most && !blocks[count].users && !blocks[count].is_evidence)
        count++;
    return count;
}

struct extent lane_take_free(struct lane *lane, const struct area *area, uint32_t blocks)
{
    uint32_t size = lane->extent.blocks;

    blocks = MIN(blocks, size);
    for (uint32_t passed = 0; passed < size; passed++, lane->next++) {
        if (lane->next + blocks > size)
            lane->next = 0;

        uint64_t lba = lane->extent.lba + lane->next;
        struct extent extent = {lba, count_free(area, lba, blocks)};
        if (extent.blocks) {
            lane->next += extent.blocks;
            return extent;
        }
    }
    return (struct extent){0};
}

struct extent lane_find_written(const struct lane *lane, const struct area *area, unsigned choice)
{
    unsigned count = MIN(lane->written_count, LANE_MEMORY);

    for (unsigned i = 0; i < count; i++) {
        struct extent extent = lane->written[(choice + i) % count];

        extent.blocks = count_free(area, extent.lba, extent.blocks);
        if (extent.blocks && block_at(area, extent.lba)->stamp)
            return extent;
    }
    return (struct extent){0};
}

#include "judge/block.h"

uint32_t block_count_of(const struct request *read)
{
    if (!command_is_read(&read->command) || !request_succeeded(read) ||
        read->in.length != read->command.in_length)
        return 0;

    /* A raw CDB may ask for blocks that its buffer has no room for. */
    uint32_t count = command_extent(&read->command).blocks;
    return count && read->in.length >= count && read->in.length % count == 0 ? count : 0;
}

struct block block_at(const struct request *read, uint32_t index)
{
    struct extent extent = command_extent(&read->command);
    size_t size = read->in.length / extent.blocks;

    return (struct block){read, extent.lba + index, read->in.bytes + index * size, size};
}

bool block_find(const struct request *read, uint64_t lba, struct block *block)
{
    struct extent extent = {command_extent(&read->command).lba, block_count_of(read)};

    if (extent_has(extent, lba))
        *block = block_at(read, (uint32_t)(lba - extent.lba));
    return extent_has(extent, lba);
}

bool block_is_target_of(const struct block *block, const struct request *write)
{
    return command_is_write(&write->command) && write->lun == block->read->lun &&
           extent_has(command_extent(&write->command), block->lba);
}

bool write_may_have_run(const struct request *write)
{
    return write->at[EVENT_SENT] && !request_has_key(write, KEY_UNIT_ATTENTION) &&
           !request_ended_with(write, STATUS_RESERVATION_CONFLICT) &&
           !request_ended_with(write, STATUS_ACA_ACTIVE) && !request_was_put_off(write);
}

/* An UNMAP leaves nothing of its own, and a write that did not end well may leave anything (SBC-4
 * 4.14). */
static bool has_other_eraser(const struct block *block, const struct request *unmap)
{
    TRACE_EACH (other, unmap->trace)
        if (other != unmap && block_is_target_of(block, other) && write_may_have_run(other) &&
            !request_precedes(block->read, other) &&
            (command_effect(&other->command) == EFFECT_UNMAPS || !request_succeeded(other)))
            return true;
    return false;
}

enum sighting block_sight(const struct block *block, const struct request *write)
{
    const struct command *command = &write->command;

    if (!block_is_target_of(block, write))
        return SIGHTING_ABSENT;
    if (!command_is_traceable(command))
        return SIGHTING_UNCLEAR;
    if (!command_leaves(command, block->lba, block->bytes, block->size))
        return SIGHTING_ABSENT;
    if (command_effect(command) != EFFECT_UNMAPS)
        return SIGHTING_FOUND;
    if (request_precedes(block->read, write))
        return SIGHTING_ABSENT;
    return has_other_eraser(block, write) ? SIGHTING_UNCLEAR : SIGHTING_FOUND;
}

/* Data-Out goes in order, so whatever went ahead, the last block did not. */
bool block_was_kept_back(const struct block *block, const struct request *write)
{
    struct extent extent = command_extent(&write->command);

    return (!write->bursts && !write->immediate) || block->lba == extent.lba + extent.blocks - 1;
}

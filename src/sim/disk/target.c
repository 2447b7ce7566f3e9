#include "sim/disk/target.h"

#define NAA_LOCALLY_ASSIGNED UINT64_C(0x3746d66300000000)

bool has_defect(const struct target *target, enum defect defect)
{
    return target->options.defects[defect];
}

bool has_personality(const struct target *target, enum personality personality)
{
    return target->options.personalities[personality];
}

uint32_t target_new_transfer_tag(struct target *target)
{
    if (++target->transfer_tags == UINT32_MAX)
        target->transfer_tags = 0;
    return target->transfer_tags;
}

bool target_has_alua(const struct target *target)
{
    return has_personality(target, PERSONALITY_TRANSITIONING) ||
           has_personality(target, PERSONALITY_STANDBY) ||
           (has_personality(target, PERSONALITY_MIXED) &&
            !has_personality(target, PERSONALITY_SAM_2));
}

/* A linear congruential generator, of which only the high bits are any good. */
uint32_t target_random(struct target *target, uint32_t limit)
{
    target->random = target->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(target->random >> 32) % limit;
}

uint32_t unit_identity(const struct unit *unit)
{
    return (uint32_t)unit->target->identity << 16 | (uint32_t)unit->number;
}

uint64_t unit_naa(const struct unit *unit)
{
    return NAA_LOCALLY_ASSIGNED | unit_identity(unit);
}

bool extents_overlap(struct extent one, struct extent other)
{
    return one.lba < other.lba + other.blocks && other.lba < one.lba + one.blocks;
}

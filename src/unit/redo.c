#include "unit/redo.h"

#include "unit/login.h"
#include "unit/wait.h"

struct redo redo_start(const struct unit *unit)
{
    return (struct redo){.losses = unit->links_lost - !unit_is_sound(unit),
                         .stalls = unit->absences.stalls};
}

/* The round trips find the other connections that the same mishap has ended. */
static bool start_again(struct unit *unit, struct redo *redo)
{
    int count = redo->count + 1;

    if (count > REDO_LIMIT || unit_is_interrupted(unit))
        return false;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        wait_round_trip(unit, nexus);

    bool is_back = unit_recover(unit);
    *redo = redo_start(unit);
    redo->count = count;
    return is_back;
}

bool redo_after_loss(struct unit *unit, struct redo *redo)
{
    return unit->links_lost != redo->losses && start_again(unit, redo);
}

bool redo_after_stall(struct unit *unit, struct redo *redo)
{
    return unit->absences.stalls != redo->stalls && start_again(unit, redo);
}

bool redo_must_reopen(const struct unit *unit)
{
    return unit->absences.stalls || (unit->settings->persists && unit->links_lost);
}

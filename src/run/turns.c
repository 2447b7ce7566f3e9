#include "run/turns.h"

#include "safety/mode_pages.h"
#include "unit/login.h"
#include "unit/other_hosts.h"

#include <stdlib.h>

/* The POWER LOSS TIMEOUT field belongs to a port, and not to one unit. */
static bool leaves_unit(const struct step *step)
{
    return step->lun != LUN_OWN || step->field == FIELD_POWER_LOSS_TIMEOUT;
}

bool turns_are_needed(const struct scenario *scenario, const struct unit *unit)
{
    if (unit->settings->dataloss && claims_shares_state(&unit->claims))
        return true;
    for (enum function function = 1; function < SCSI_EVENT_LIMIT; function++)
        if ((scenario_functions(scenario) & 1U << function) &&
            (function_resets_target(function) || function_is_lab_event(function) ||
             (function == SCSI_EVENT_LOGOUT && !unit_can(unit, CAN_END_SESSIONS))))
            return true;
    /* A target that crashes takes all its units with it. */
    return scenario_any_step(scenario, leaves_unit) ||
           (scenario->hazardous && unit->settings->hazardous);
}

/* A session that stayed would miss the target's pings, and after a power cycle would look alive.
 * Nor can what another unit's reset does to it end up in this unit's traces. */
void turns_wait(struct unit *unit, const struct turns *turns, enum turn turn,
                const struct mode_pages *pages)
{
    bool was_in_clean_up = unit->in_clean_up;

    unit->in_clean_up = true;
    unit_log_out(unit);
    turns->wait(turns->context, turn);
    /* Pages that cannot be set are reported by the scenario that needs them, or at the end. */
    if (unit_recover(unit)) {
        free(mode_pages_restore(unit, pages));
        other_hosts_check(unit);
    }
    unit->in_clean_up = was_in_clean_up;
}

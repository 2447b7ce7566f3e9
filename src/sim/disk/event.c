#include "sim/disk/event.h"

#include "sim/disk/abort.h"
#include "sim/disk/aca.h"
#include "sim/disk/attention.h"
#include "sim/disk/function.h"
#include "sim/disk/nexus_loss.h"
#include "sim/disk/reservation.h"
#include "sim/disk/reset.h"

#include <strings.h>

static void tell_of_power_loss(const struct abort *abort, const struct unit *unit)
{
    bool misses_idle = has_defect(unit->target, DEFECT_POWER_LOSS_MISSES_IDLE);

    for (size_t i = 0; i < unit->itls.count; i++)
        if (!misses_idle || abort_took_from(abort, unit->itls.items[i]))
            attention_establish(unit->itls.items[i], ASC_CLEARED_BY_POWER_LOSS);
}

static void lose_state(struct unit *unit)
{
    if (has_defect(unit->target, DEFECT_POWER_LOSS_RESETS_MODE))
        unit_restore_mode_values(unit);
    if (has_defect(unit->target, DEFECT_POWER_LOSS_DROPS_KEYS))
        reservation_clear(unit);
    for (size_t i = 0;
         has_defect(unit->target, DEFECT_POWER_LOSS_CLEARS_ACA) && i < unit->itls.count; i++)
        aca_drop(unit->itls.items[i]);
}

static void expect_power_loss(struct target *target, size_t port)
{
    struct abort abort = {
        .cause = CAUSE_POWER_LOSS,
        .target = target,
        .arrival = ++target->arrivals,
    };

    (void)port;
    function_end_all(target);
    abort_perform(&abort);
    for (size_t i = 0;
         i < (has_defect(target, DEFECT_POWER_LOSS_ONE_UNIT) ? 1 : target->unit_count); i++) {
        lose_state(&target->units[i]);
        tell_of_power_loss(&abort, &target->units[i]);
    }
}

static void cycle_power(struct target *target, size_t port)
{
    (void)port;
    for (size_t i = 0; i < target->nexuses.count; i++)
        nexus_loss_before_reset(target->nexuses.items[i], false);
    reset_power_on(target);
}

static void reset_port(struct target *target, size_t port)
{
    for (size_t i = 0; i < target->nexuses.count; i++) {
        struct nexus *nexus = target->nexuses.items[i];

        nexus_loss_before_reset(nexus, !nexus_sees_hard_reset(nexus, port));
    }
    reset_hard(target, port);
}

/* Another controller takes over, which the initiators see as a hard reset. */
static void fail_over(struct target *target, size_t port)
{
    for (struct unit *unit = target->units; !unit->absent; unit++) {
        if (has_defect(target, unit->survives_power_loss ? DEFECT_FAILOVER_DROPS_KEYS
                                                         : DEFECT_FAILOVER_NEEDS_APTPL))
            reservation_clear(unit);
        if (unit->survives_power_loss && has_defect(target, DEFECT_FAILOVER_DROPS_RESERVATION))
            reservation_drop(unit);
    }
    reset_port(target, port);
}

static const struct {
    const char *name;
    void (*happen)(struct target *target, size_t port);
} events[] = {
    {"power-loss", expect_power_loss},
    {"power-cycle", cycle_power},
    {"hard-reset", reset_port},
    {"failover", fail_over},
};

const char *event_name(size_t index)
{
    return index < COUNT_OF(events) ? events[index].name : NULL;
}

const char *event_raise(struct target *target, size_t port, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        if (strcasecmp(name, events[i].name) == 0) {
            events[i].happen(target, port);
            return events[i].name;
        }
    }
    return NULL;
}

#include "explore/health.h"

#include "run/steps/event.h"
#include "unit/exchange.h"
#include "unit/inquiry.h"
#include "unit/login.h"
#include "unit/other_hosts.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <string.h>

#define BOOT_PAUSE (100 * MILLISECOND)

/* A broken rule outranks an error in the verdict, so the attempts are asked too. */
const char *health_failure(const struct campaign *campaign, const struct result *result)
{
    if (result->verdict == VERDICT_ERROR)
        return result->reason;
    for (size_t i = 0; i < result->attempt_count; i++)
        if (result->attempts[i]->error)
            return result->attempts[i]->error;
    return campaign->unit.lost ? campaign->unit.lost : campaign->runner.unready;
}

void health_forget_failures(struct campaign *campaign)
{
    free(campaign->unit.lost);
    campaign->unit.lost = NULL;
    campaign->runner.failed_set_ups = 0;
}

void health_reset(struct campaign *campaign)
{
    struct unit *unit = &campaign->unit;

    if (!campaign->safety.armed || !unit_can_send(unit, FUNCTION_LU_RESET) || !unit_recover(unit))
        return;
    exchange_function(unit, NEXUS_A, FUNCTION_LU_RESET, NULL);
    campaign->safety.changes.modes = true;
}

/* A power cycle may remove other hosts' keys. */
bool health_can_cycle_power(const struct campaign *campaign)
{
    return events_command(&campaign->unit.settings->events, event_word(SCSI_EVENT_POWER_CYCLE)) &&
           campaign->safety.armed && !campaign->unit.claims.foreign_keys;
}

static bool await_boot(struct campaign *campaign)
{
    struct unit *unit = &campaign->unit;
    int64_t deadline = clock_now() + unit->settings->ready_timeout;

    for (;;) {
        health_forget_failures(campaign);
        if (unit_recover(unit))
            return true;
        if (clock_now() >= deadline || unit_is_interrupted(unit))
            return false;
        wait_until(unit, NULL, NULL, clock_now() + BOOT_PAUSE);
    }
}

/* A target that starts afresh may give the address to another unit, which must not be written. */
static char *check_identity(struct unit *unit)
{
    struct buffer page = inquiry_vpd(unit, NEXUS_A, VPD_IDENTIFICATION);
    char *designators = designators_as_hex(&page, OF_LOGICAL_UNIT);
    bool same = strcmp(designators, unit->claims.designators) == 0;

    free(designators);
    return same ? NULL : xstrdup("VPD page 83h does not show it to be the same unit as before");
}

char *health_cycle_power(struct campaign *campaign)
{
    struct unit *unit = &campaign->unit;

    /* A unit that has died cannot be asked, and then the look after its last history stands. */
    other_hosts_check(unit);
    if (unit->others.intrusion || unit->claims.foreign_keys)
        return xstrdup("a power cycle could remove other hosts' keys");

    char *error = event_bring_about(unit, &(struct request){.function = SCSI_EVENT_POWER_CYCLE});
    if (error)
        return error;
    unit_log_out(unit);
    unit->stays_unready = false;
    campaign->safety.changes.modes = campaign->safety.changes.registrations = true;
    if (await_boot(campaign))
        unit->lost = check_identity(unit);
    return unit->lost ? xasprintf("after the power cycle, %s", unit->lost) : NULL;
}

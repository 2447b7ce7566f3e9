#include "unit/kernel.h"

#include "unit/exchange.h"
#include "unit/wait.h"

#include <sys/param.h>

enum {
    /* The host's own timeout, and its error handling after that, take several of the tester's. */
    RECLAIM_TIMEOUTS = 8,
};

#define RECLAIM_MARGIN (60 * SECOND)

static struct link *link_by_host(const struct unit *unit, int nexus)
{
    struct link *link = unit->nexuses[nexus].link;

    return unit_is_up(unit, nexus) && link->ops->audit ? link : NULL;
}

static bool has_no_pings(const void *subject)
{
    const struct link *link = subject;

    return link->state != LINK_UP || !link->pings;
}

static bool is_idle(const void *subject)
{
    const struct link *link = subject;

    return link->state != LINK_UP || !link->outstanding;
}

/* The reset that frees a silent command also ends the listening for it, so one that is merely late
 * gets as long again first. Its silence is the unit's only if the path still carries others. */
static void gather_evidence(struct unit *unit, struct link *link)
{
    bool was_in_clean_up = unit->in_clean_up;
    int64_t now = clock_now();

    wait_until(unit, is_idle, link, now + MIN(now - link->busy_since, unit->settings->timeout));
    unit->in_clean_up = true;
    /* An idle path may have lost its connection unnoticed. Under an ACA it would answer BUSY. */
    if (!is_idle(link) || !unit_can_send(unit, FUNCTION_CLEAR_ACA)) {
        unit_ping(unit, link);
        wait_until(unit, has_no_pings, link, clock_now() + unit->settings->timeout);
    }
    if (link->needs_witness && !link->pings)
        exchange_attentions(unit, link->nexus, OWN_LUN);
    unit->in_clean_up = was_in_clean_up;
}

static void note_removal(const struct unit *unit, int nexus, struct doubt *doubt)
{
    const struct link *link = unit->nexuses[nexus].link;

    if (link && link->ops->audit && link->state == LINK_DOWN)
        doubt_raise(doubt, DOUBT_LINK_LOST,
                    xasprintf("the link of %s went down, which nobody asked for: %s",
                              device_path(unit->device, nexus)->name, link->failure));
}

void kernel_audit_path(struct unit *unit, int nexus, struct doubt *doubt)
{
    struct link *link = link_by_host(unit, nexus);
    bool was_in_clean_up = unit->in_clean_up;

    if (link && !link->pings) {
        unit->in_clean_up = true;
        link->ops->count_losses(link);
        wait_until(unit, has_no_pings, link, clock_now() + unit->settings->timeout);
        unit->in_clean_up = was_in_clean_up;
    }
    if (link && link->state == LINK_UP)
        link->ops->audit(link, doubt);
    else if (doubt)
        note_removal(unit, nexus, doubt);
}

void kernel_audit(struct unit *unit, struct doubt *doubt)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        struct link *link = link_by_host(unit, nexus);

        if (link && doubt)
            gather_evidence(unit, link);
        kernel_audit_path(unit, nexus, doubt);
    }
}

bool kernel_loss_is_over(const struct unit *unit, const struct trace *trace,
                         const struct doubt *doubt)
{
    TRACE_EACH (request, trace)
        if (function_is_scsi_event(request->function) && !request->answers)
            return false;
    return doubt->kind == DOUBT_LINK_LOST && !unit->lost && !unit_is_interrupted(unit);
}

/* Left alone, the host would time out in some later scenario, and reset whatever it saw fit.
 * Where no logical unit reset can free the commands, that timeout is awaited here. */
bool kernel_reclaim(struct unit *unit)
{
    int64_t limit = RECLAIM_TIMEOUTS * unit->settings->timeout + RECLAIM_MARGIN;
    unsigned holding = 0;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        struct link *link = link_by_host(unit, nexus);

        if (link && link->ops->disown(link))
            holding |= NEXUS_BIT(nexus);
    }
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        struct link *link = link_by_host(unit, nexus);

        if (!link)
            continue;
        unit->nexuses[nexus].stuck = false;
        if ((holding & NEXUS_BIT(nexus)) && unit->settings->dataloss && link->can_reclaim)
            exchange_function(unit, nexus, FUNCTION_LU_RESET, NULL);
        unit->nexuses[nexus].stuck = !wait_until(unit, is_idle, link, clock_now() + limit);
    }
    return holding;
}

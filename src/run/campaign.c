#include "run/campaign.h"

#include "run/load.h"
#include "run/skip.h"
#include "run/variant.h"
#include "safety/killed_run.h"
#include "unit/login.h"
#include "unit/other_hosts.h"
#include "unit/probe.h"
#include "unit/wait.h"

#include <stdlib.h>

enum {
    STAGE_COUNT = BASICS_STAGES + 3,
};

char *campaign_open(struct campaign *campaign, const struct library *library, struct device *device,
                    const struct settings *settings)
{
    struct unit *unit = &campaign->unit;
    unsigned nexuses = 0;

    *campaign = (struct campaign){
        .library = library,
        .runner = {.catalogue = &library->catalogue, .unit = unit, .safety = &campaign->safety}};
    for (size_t i = 0; i < library->count; i++) {
        nexuses |= scenario_nexuses(&library->scenarios[i]);
        campaign->planned_count += scenario_variant_count(&library->scenarios[i]);
    }
    char *error = safety_lock(&campaign->safety, device, settings);
    if (!error)
        error = unit_open(unit, device, settings);
    if (!error)
        error = device_blame(device, safety_refuse_other_run(&campaign->safety, unit));
    if (!error)
        error = unit_log_in(unit, nexuses & ~NEXUS_BIT(NEXUS_A2));
    if (error)
        return error;
    campaign->found_remains = killed_run_is_found(&campaign->safety, unit);
    if (campaign->found_remains && settings->dataloss)
        error = killed_run_undo(&campaign->safety, unit);
    return device_blame(device, error ? error : safety_admit(&campaign->safety, unit));
}

static void run_scenario(struct campaign *campaign, const struct scenario *scenario,
                         struct load_run *load, const struct observer *observer)
{
    for (size_t i = 0; i < scenario_variant_count(scenario); i++) {
        if (unit_is_interrupted(&campaign->unit))
            return;

        struct result *result = &campaign->results[campaign->result_count++];
        *result = (struct result){.scenario = scenario, .variant = scenario_variant(scenario, i)};
        if (observer)
            observer->starting(observer->context, result);
        if (scenario->rounds) {
            load_add(load, &campaign->runner, result, observer);
            continue;
        }
        variant_run(&campaign->runner, result);
        basics_note(&campaign->runner.basics, result);
        if (observer)
            observer->finished(observer->context, result);
    }
}

/* The caller frees. nrand48() gives the same numbers on every system. */
static size_t *choose_order(size_t count, long seed)
{
    unsigned short state[] = {1, (unsigned short)seed, (unsigned short)(seed >> 16)};
    size_t *order = xcalloc(count, sizeof *order);

    for (size_t i = 0; i < count; i++) {
        size_t place = seed == UNKNOWN ? i : (size_t)nrand48(state) % (i + 1);

        order[i] = order[place];
        order[place] = i;
    }
    return order;
}

void campaign_linger(struct campaign *campaign)
{
    struct unit *unit = &campaign->unit;

    wait_lingering(unit, NULL, NULL, wait_grace(unit) + ways_medium_time(&campaign->runner.ways));
}

static bool must_wait(const struct campaign *campaign, const struct scenario *scenario)
{
    if (!campaign->turns.wait || !turns_are_needed(scenario, &campaign->unit))
        return false;

    char *skip = skip_scenario(&campaign->runner, scenario).reason;
    bool may_run = !skip;
    free(skip);
    return may_run;
}

/* The rounds come last, and their controls first among them. */
static int stage_of(const struct scenario *scenario)
{
    return basics_stage(scenario) + (!scenario->rounds ? 0 : scenario_is_control(scenario) ? 1 : 2);
}

static void run_in_stages(struct campaign *campaign, const struct scenario *const *cast,
                          const size_t *order, size_t count, struct load_run *load,
                          const struct observer *observer)
{
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        for (size_t i = 0; i < count; i++)
            if (stage_of(cast[order[i]]) == stage)
                run_scenario(campaign, cast[order[i]], load, observer);
    load_complete(load);
}

static void run_scenarios(struct campaign *campaign, const struct observer *observer)
{
    const struct library *library = campaign->library;
    struct unit *unit = &campaign->unit;
    size_t *order = choose_order(library->count, unit->settings->shuffle);
    size_t *waiting = xcalloc(library->count, sizeof *waiting);
    size_t own_count = 0;
    size_t waiting_count = 0;
    const struct scenario **cast = xcalloc(library->count, sizeof(struct scenario *));
    struct load_run load = {0};

    for (size_t i = 0; i < library->count; i++) {
        cast[order[i]] = casting_choose(&campaign->casting, &library->scenarios[order[i]],
                                        &library->catalogue, unit);
        if (must_wait(campaign, cast[order[i]]))
            waiting[waiting_count++] = order[i];
        else
            order[own_count++] = order[i];
    }
    run_in_stages(campaign, cast, order, own_count, &load, observer);
    if (waiting_count && !unit_is_interrupted(unit) && !unit->lost) {
        campaign_linger(campaign);
        turns_wait(unit, &campaign->turns, TURN_TARGET, &campaign->safety.pages);
    }
    run_in_stages(campaign, cast, waiting, waiting_count, &load, observer);
    free(cast);
    free(waiting);
    free(order);
}

void campaign_run(struct campaign *campaign, const struct observer *observer)
{
    campaign->results = xcalloc(campaign->planned_count, sizeof *campaign->results);
    campaign->runner.measures_rates = true;
    run_scenarios(campaign, observer);
    campaign_finish(campaign, observer);
}

/* A node that has died must not leave the disk reserved, with the tester's data on it. But one
 * that has only stalled may yet carry out what it was sent, so the work is not over. */
static void put_back_by_other_hosts(struct campaign *campaign)
{
    const struct device *device = campaign->unit.device;
    bool has_lost_host = false;

    for (int nexus = 0; nexus < (int)device_usable_paths(device); nexus++)
        has_lost_host |= device_host_failure(device, nexus) != NULL;
    if (!has_lost_host || !campaign->left_behind || campaign->unit.others.intrusion)
        return;

    char *error = killed_run_undo_by_rest(&campaign->safety, &campaign->unit);

    if (!error) {
        free(campaign->left_behind);
        campaign->left_behind = xstrdup("the paths that are left have put the disk back, but the "
                                        "lost host may yet send it writes that it was given");
    }
    free(error);
}

void campaign_finish(struct campaign *campaign, const struct observer *observer)
{
    const struct library *library = campaign->library;
    struct unit *unit = &campaign->unit;

    campaign->interrupted = unit_is_interrupted(unit);
    unit->in_clean_up = true;
    campaign_linger(campaign);
    if (campaign->turns.wait && campaign->safety.armed && !unit->lost)
        turns_wait(unit, &campaign->turns, TURN_END, &campaign->safety.pages);
    campaign->left_behind = safety_put_back(&campaign->safety, unit);
    other_hosts_conclude(unit);
    campaign->interrupted |= unit->others.intrusion != NULL;
    unit_log_out(unit);
    put_back_by_other_hosts(campaign);
    for (size_t i = 0; i < campaign->result_count; i++) {
        struct result *result = &campaign->results[i];

        if (result_has_late_events(result) && result_revise(result, &library->catalogue) &&
            observer)
            observer->revised(observer->context, result);
    }
}

void campaign_close(struct campaign *campaign)
{
    /* The links go first, because they point into the traces. */
    if (campaign->unit.settings)
        unit_close(&campaign->unit);
    for (size_t i = 0; i < campaign->result_count; i++)
        result_free(&campaign->results[i]);
    free(campaign->results);
    casting_free(&campaign->casting);
    free(campaign->runner.overdue.rules);
    free(campaign->runner.unready);
    free(campaign->left_behind);
    ways_free(&campaign->runner.ways);
    basics_free(&campaign->runner.basics);
    safety_free(&campaign->safety);
}

#include "run/casting.h"

#include "run/event_sources.h"
#include "scenario/recast.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* What speaks against a cast. Each outweighs all that follow. Two ports or two hosts may fail to
 * share their state, so the first two parts should lie as far apart as they can. */
enum cost {
    COST_CANNOT = 4096,
    COST_SHARES_LOST_LINK = 256,
    COST_FAR_WORKLOAD = 64,
    COST_FIRST_SHARE_PORT = 32,
    COST_FIRST_SHARE_HOST = 16,
    COST_LATER_SHARE_PORT = 1,
};

struct search {
    const struct scenario *scenario;
    const struct unit *unit;
    struct path_links links;
    int paths;
    int parts; /* the first so many get a choice of path */
    unsigned players;
    struct cast cast, best;
    int least_cost;
};

static const struct host *host_of_part(const struct search *search, int part)
{
    return part < search->parts ? device_path(search->unit->device, search->cast.nexus[part])->host
                                : NULL;
}

/* Only on its own host can the tester keep a queue full until another host's action arrives. */
static int cost_of_workload(const struct search *search, const struct step *workload)
{
    const struct step *end = search->scenario->steps + search->scenario->step_count;
    const struct host *host = host_of_part(search, workload->nexus);
    const struct step *action = workload;

    while (action < end && !step_meets_load(action))
        action++;
    return action < end && host && *host->name && host != host_of_part(search, action->nexus)
               ? COST_FAR_WORKLOAD
               : 0;
}

static int cost_of_step(const struct search *search, struct step step, unsigned players)
{
    if (!step.function || step.nexus >= search->parts)
        return 0;
    step.nexus = search->cast.nexus[step.nexus];
    if (!function_is_scsi_event(step.function))
        return unit_refusal(search->unit, step.function, NEXUS_BIT(step.nexus)).reason ? COST_CANNOT
                                                                                       : 0;

    char *obstacle = event_sources_check_step(&step, search->unit, &search->links, players).reason;
    int cost = obstacle ? COST_CANNOT : 0;

    free(obstacle);
    if (step.function == SCSI_EVENT_LOGOUT &&
        path_links_fellows(&search->links, step.nexus, players))
        cost += COST_SHARES_LOST_LINK;
    return cost;
}

/* Of a part and the one before it. */
static int cost_of_pair(const struct search *search, int part)
{
    const struct unit *unit = search->unit;
    int one = search->cast.nexus[part - 1];
    int other = search->cast.nexus[part];
    const char *port = unit->nexuses[one].target_port;
    const char *other_port = unit->nexuses[other].target_port;
    bool shares_port = port && other_port && strcmp(port, other_port) == 0;
    bool shares_host = host_of_part(search, part - 1) == host_of_part(search, part);

    if (part > NEXUS_B)
        return shares_port * COST_LATER_SHARE_PORT;
    return shares_port * COST_FIRST_SHARE_PORT + shares_host * COST_FIRST_SHARE_HOST;
}

static void weigh(struct search *search)
{
    unsigned players = 0;
    int cost = 0;

    for (int part = 0; part < search->parts; part++) {
        players |= search->players & NEXUS_BIT(part) ? NEXUS_BIT(search->cast.nexus[part]) : 0;
        cost += part ? cost_of_pair(search, part) : 0;
    }
    for (size_t i = 0; i < search->scenario->step_count && cost < search->least_cost; i++) {
        const struct step *step = &search->scenario->steps[i];

        cost += step->verb == VERB_WORKLOAD ? cost_of_workload(search, step)
                                            : cost_of_step(search, *step, players);
    }
    if (cost < search->least_cost) {
        search->least_cost = cost;
        search->best = search->cast;
    }
}

/* Of casts that cost the same, the one nearest to the order of the command line comes first. */
/* NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than there are paths. */
static void try_casts(struct search *search, int part)
{
    struct cast start = search->cast;

    if (part == search->parts) {
        weigh(search);
        return;
    }
    for (int choice = part; choice < search->paths && search->least_cost; choice++) {
        search->cast = start;
        memmove(&search->cast.nexus[part + 1], &start.nexus[part],
                (size_t)(choice - part) * sizeof(int));
        search->cast.nexus[part] = start.nexus[choice];
        try_casts(search, part + 1);
    }
}

const struct scenario *casting_choose(struct casting *casting, const struct scenario *scenario,
                                      const struct catalogue *catalogue, const struct unit *unit)
{
    struct search search = {.scenario = scenario,
                            .unit = unit,
                            .paths = (int)device_usable_paths(unit->device),
                            .players = scenario_players(scenario),
                            .least_cost = INT_MAX};

    if (unit_can(unit, CAN_SHARE_PATH) || search.paths < 2)
        return scenario;
    for (int part = 0; part < NEXUS_COUNT; part++) {
        search.cast.nexus[part] = part;
        if (part < search.paths && (search.players & NEXUS_BIT(part)))
            search.parts = part + 1;
    }

    struct cast own = search.cast;

    search.links = path_links_find(scenario, unit);
    try_casts(&search, 0);
    path_links_free(&search.links);
    if (memcmp(&search.best, &own, sizeof own) == 0)
        return scenario;
    casting->scenarios = array_grow(casting->scenarios, casting->count, sizeof(struct scenario *));
    return casting->scenarios[casting->count++] =
               scenario_recast(scenario, catalogue, &search.best);
}

void casting_free(struct casting *casting)
{
    for (size_t i = 0; i < casting->count; i++) {
        scenario_free(casting->scenarios[i]);
        free(casting->scenarios[i]);
    }
    free(casting->scenarios);
    *casting = (struct casting){0};
}

#include "run/event_sources.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NO_OBSTACLE ((struct event_obstacle){0})

static struct event_obstacle obstacle(const char *remedy, char *reason)
{
    return (struct event_obstacle){.reason = reason, .remedy = remedy};
}

static bool holds(const struct step *step)
{
    return step->verb == VERB_HOLD;
}

static bool loses_link(const struct step *step, const struct unit *unit)
{
    return step->function == SCSI_EVENT_LOGOUT && !unit_can(unit, CAN_END_SESSIONS);
}

static bool may_use_link(const struct step *step)
{
    return step->function == SCSI_EVENT_LOGOUT || step->function == SCSI_EVENT_HARD_RESET;
}

struct path_links path_links_find(const struct scenario *scenario, const struct unit *unit)
{
    struct path_links links = {0};

    if (!unit_can(unit, CAN_WATCH_PORT) || !scenario_any_step(scenario, may_use_link))
        return links;
    for (int nexus = 0; nexus < (int)device_usable_paths(unit->device); nexus++) {
        struct host_reply reply = {0};

        links.lacks[nexus] = device_ask_host(unit->device, nexus,
                                             (struct host_call){.kind = HOST_FIND_PORT}, &reply);
        links.ports[nexus] = reply.port;
        reply.port = (struct port_facts){0};
        host_reply_free(&reply);
    }
    return links;
}

void path_links_free(struct path_links *links)
{
    for (int nexus = 0; nexus < NEXUS_A2; nexus++) {
        port_facts_free(&links->ports[nexus]);
        free(links->lacks[nexus]);
    }
}

/* That may be another adapter on the same expander, or the same NPIV port with another of the
 * target's. */
unsigned path_links_fellows(const struct path_links *links, int nexus, unsigned nexuses)
{
    const char *far_end = links->ports[nexus].far_end;
    unsigned fellows = 0;

    for (int other = 0; far_end && other < NEXUS_A2; other++)
        if (other != nexus && links->ports[other].far_end &&
            strcmp(links->ports[other].far_end, far_end) == 0)
            fellows |= NEXUS_BIT(other);
    return fellows & nexuses;
}

static struct event_obstacle check_permission(const struct port_facts *port,
                                              const struct step *step,
                                              const struct settings *settings)
{
    if (!settings->use_adapter)
        return obstacle("--adapter", xasprintf("needs --adapter, to bring it about through %s, or "
                                               "--event %s=COMMAND",
                                               port->name, step_event(step)));
    if (!settings->dataloss)
        return obstacle("--dataloss", xstrdup("needs --dataloss"));
    if (settings->force)
        return NO_OBSTACLE;
    if (port->other_disk)
        return obstacle("--force",
                        xasprintf("%s carries another disk too, at %s; --force allows it",
                                  port->name, port->other_disk));
    if (step->function == SCSI_EVENT_LOGOUT && port->is_saved)
        return obstacle("--force",
                        xasprintf("%s is the adapter's own, whose driver writes to its flash that "
                                  "a phy is disabled; --force allows it",
                                  port->name));
    return NO_OBSTACLE;
}

static struct event_obstacle check_port(const struct step *step, const struct unit *unit,
                                        const struct path_links *links, unsigned players)
{
    const struct port_facts *port = &links->ports[step->nexus];
    const char *lack = links->lacks[step->nexus];
    unsigned fellows = path_links_fellows(links, step->nexus, players);

    if (!lack && !port->name)
        lack = "its host names no link for it";
    if (!lack && !port->is_sas && step->function == SCSI_EVENT_HARD_RESET)
        lack = "Fibre Channel has no hard reset of one port";
    if (lack)
        return obstacle("--event",
                        xasprintf("needs --event %s=COMMAND, since %s", step_event(step), lack));
    if (step->function == SCSI_EVENT_LOGOUT && fellows)
        return obstacle(NULL, xasprintf("%s carries %s too, so one nexus cannot be lost alone",
                                        port->name,
                                        device_path(unit->device, ffs((int)fellows) - 1)->name));
    return check_permission(port, step, unit->settings);
}

struct event_obstacle event_sources_check_step(const struct step *step, const struct unit *unit,
                                               const struct path_links *links, unsigned players)
{
    if (!loses_link(step, unit) && !function_is_lab_event(step->function))
        return NO_OBSTACLE;
    if (!unit_can(unit, CAN_END_SESSIONS) && !unit_can(unit, CAN_WATCH_PORT))
        return obstacle(NULL, xstrdup("this path cannot show what an event does to its link"));
    if (events_command(&unit->settings->events, step_event(step)))
        return loses_link(step, unit) && !unit->settings->dataloss
                   ? obstacle("--dataloss", xstrdup("needs --dataloss"))
                   : NO_OBSTACLE;
    if (unit_can(unit, CAN_WATCH_PORT) && may_use_link(step) && step->nexus < NEXUS_A2)
        return check_port(step, unit, links, players);
    return obstacle("--event",
                    xasprintf("needs --event %s=COMMAND, since no initiator can bring it about",
                              step_event(step)));
}

bool event_sources_ask_operator(const struct scenario *scenario, const struct unit *unit)
{
    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++)
        if ((loses_link(step, unit) || function_is_lab_event(step->function)) &&
            events_ask_operator(&unit->settings->events, step_event(step)))
            return true;
    return false;
}

/* They would end by themselves, and so pass for aborted, or show nothing. */
static bool holds_across_loss(const struct scenario *scenario, const struct unit *unit)
{
    return (scenario_functions(scenario) & 1U << SCSI_EVENT_LOGOUT) &&
           !unit_can(unit, CAN_END_SESSIONS) && scenario_any_step(scenario, holds);
}

static bool keeps_link_down(const struct scenario *scenario, const struct unit *unit)
{
    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++)
        if (loses_link(step, unit) && scenario_stays_away(scenario, step))
            return true;
    return false;
}

struct event_obstacle event_sources_check(const struct scenario *scenario, const struct unit *unit)
{
    if (holds_across_loss(scenario, unit))
        return (struct event_obstacle){
            .reason = xstrdup("the host owns the nexus, and a link takes longer to lose than "
                              "commands can be held"),
            .is_hidden = true};
    if (scenario->rounds && keeps_link_down(scenario, unit))
        return (struct event_obstacle){
            .reason =
                xstrdup("the host owns the nexus, and a link takes too long to lose in each round"),
            .is_hidden = true};
    if (scenario->rounds && event_sources_ask_operator(scenario, unit))
        return obstacle("--event", xstrdup("needs --event with a command, since the operator is "
                                           "not asked in each round of load"));

    if (scenario_any_step(scenario, holds) && !unit_can(unit, CAN_PARK) &&
        event_sources_ask_operator(scenario, unit))
        return obstacle("--event", xstrdup("needs --event with a command, since a host cannot hold "
                                           "a command until the operator has acted"));

    struct path_links links = path_links_find(scenario, unit);
    struct event_obstacle found = NO_OBSTACLE;

    for (size_t i = 0; !found.reason && i < scenario->step_count; i++)
        found =
            event_sources_check_step(&scenario->steps[i], unit, &links, scenario_players(scenario));
    path_links_free(&links);
    return found;
}

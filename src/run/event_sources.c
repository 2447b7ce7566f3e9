#include "run/event_sources.h"

#include "host/port.h"

#include <stdlib.h>

#define NO_OBSTACLE ((struct event_obstacle){0})

static struct event_obstacle obstacle(const char *remedy, char *reason)
{
    return (struct event_obstacle){reason, remedy};
}

static bool holds(const struct step *step)
{
    return step->verb == VERB_HOLD;
}

static struct event_obstacle check_reach(const struct port *port, const struct step *step,
                                         const struct unit *unit)
{
    const struct local_path *path = device_local_path(unit->device, step->nexus);
    const char *fellow = device_fellow_node(unit->device, step->nexus, port);
    bool disables = step->function == SCSI_EVENT_LOGOUT;

    if (disables && fellow)
        return obstacle(NULL, xasprintf("%s carries %s too, so one nexus cannot be lost alone",
                                        port_name(port), fellow));
    if (!unit->settings->use_adapter)
        return obstacle("--adapter", xasprintf("needs --adapter, to bring it about through %s, or "
                                               "--event %s=COMMAND",
                                               port_name(port), event_word(step->function)));
    if (!unit->settings->dataloss)
        return obstacle("--dataloss", xstrdup("needs --dataloss"));
    if (unit->settings->force)
        return NO_OBSTACLE;

    char *other = port_other_disk(port, path, "");
    char *reason = NULL;

    if (other)
        reason = xasprintf("%s carries another disk too, at %s; --force allows it", port_name(port),
                           other);
    else if (disables && port->is_saved)
        reason =
            xasprintf("%s is the adapter's own, whose driver writes to its flash that a phy is "
                      "disabled; --force allows it",
                      port_name(port));
    free(other);
    return obstacle("--force", reason);
}

static struct event_obstacle check_port(const struct step *step, const struct unit *unit)
{
    struct port port;
    char *lack = port_find(&port, device_local_path(unit->device, step->nexus));

    if (!lack && !port.is_sas && step->function == SCSI_EVENT_HARD_RESET)
        lack = xstrdup("Fibre Channel has no hard reset of one port");

    struct event_obstacle found =
        lack ? obstacle("--event", xasprintf("needs --event %s=COMMAND, since %s",
                                             event_word(step->function), lack))
             : check_reach(&port, step, unit);

    free(lack);
    port_free(&port);
    return found;
}

static struct event_obstacle check_step(const struct scenario *scenario, const struct step *step,
                                        const struct unit *unit)
{
    bool loses_link = step->function == SCSI_EVENT_LOGOUT && !unit_can(unit, CAN_END_SESSIONS);

    if (!loses_link && !function_is_lab_event(step->function))
        return NO_OBSTACLE;
    if (!unit_can(unit, CAN_END_SESSIONS) && !unit_can(unit, CAN_WATCH_PORT))
        return obstacle(NULL, xstrdup("this path cannot show what an event does to its link"));
    /* They would end by themselves, and so pass for aborted, or show nothing. */
    if (loses_link && scenario_any_step(scenario, holds))
        return obstacle(NULL, xstrdup("the host owns the nexus, and a link takes longer to lose "
                                      "than commands can be held"));
    if (unit->settings->events[step->function])
        return loses_link && !unit->settings->dataloss
                   ? obstacle("--dataloss", xstrdup("needs --dataloss"))
                   : NO_OBSTACLE;
    if (loses_link || (unit_can(unit, CAN_WATCH_PORT) && step->function == SCSI_EVENT_HARD_RESET))
        return check_port(step, unit);
    return obstacle("--event",
                    xasprintf("needs --event %s=COMMAND, since no initiator can bring it about",
                              event_word(step->function)));
}

struct event_obstacle event_sources_check(const struct scenario *scenario, const struct unit *unit)
{
    struct event_obstacle found = NO_OBSTACLE;

    for (size_t i = 0; !found.reason && i < scenario->step_count; i++)
        found = check_step(scenario, &scenario->steps[i], unit);
    return found;
}

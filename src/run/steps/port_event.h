/* Brings about a hard reset or a nexus loss through the link next to a host's disk. */
#ifndef RUN_STEPS_PORT_EVENT_H
#define RUN_STEPS_PORT_EVENT_H

#include "unit/unit.h"

/* The caller frees both messages. */
struct port_event {
    char *obstacle;  /* why the event did not take place, or NULL */
    char *error;     /* why the link is still down, or NULL */
    bool logged_out; /* the nexus is surely lost, whatever the disk reports */
};

/* The host keeps a record of a link that it has disabled, until the caller releases the port. */
struct port_event port_event_run(struct unit *unit, struct request *event);
/* The same, but it is the lab that acts. */
struct port_event port_event_await(struct unit *unit, struct request *event);

#endif

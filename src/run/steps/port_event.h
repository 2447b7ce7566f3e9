/* Brings about a hard reset or a nexus loss through the link next to a local disk. */
#ifndef RUN_STEPS_PORT_EVENT_H
#define RUN_STEPS_PORT_EVENT_H

#include "safety/links.h"
#include "unit/unit.h"

/* The caller frees both messages, and closes the records. */
struct port_event {
    char *obstacle;  /* why the event did not take place, or NULL */
    char *error;     /* why the link is still down, or NULL */
    bool logged_out; /* the nexus is surely lost, whatever the disk reports */
    struct link_records records;
};

struct port_event port_event_run(struct unit *unit, struct request *event);

#endif

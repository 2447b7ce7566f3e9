/* Brings about an event that takes a host's disk away: through the link next to the disk, or with
 * --event by the lab. */
#ifndef RUN_STEPS_PORT_EVENT_H
#define RUN_STEPS_PORT_EVENT_H

#include "run/steps/event.h"

/* Start from the first two members. It must not move until it is finished. */
struct port_event {
    struct unit *unit;
    struct request *event;
    /* The caller frees both messages. */
    char *obstacle;  /* why the event did not take place, or NULL */
    char *error;     /* why the link is still down, or NULL */
    bool logged_out; /* the nexus is surely lost, whatever the disk reports */

    bool must_enable;
    struct lab_event by_lab; /* it has no name if the tester acts itself */
    int64_t sas_loss_time;   /* 0 for any other link */

    const struct request *work; /* the last command that has kept the path busy */
    int64_t work_sent;
};

void port_event_begin(struct port_event *port);
/* Waits until the link of a nexus that is to be lost is down, if that is ever seen. */
void port_event_await_loss(struct port_event *port);
bool port_event_is_down(const struct port_event *port);
/* The host keeps a record of a link that it has disabled, until the caller releases the port. */
void port_event_finish(struct port_event *port);

#endif

/* Whether anybody can bring about a scenario's events: the lab, or a host through the link next to
 * its disk. There a logout is such an event too. */
#ifndef RUN_EVENT_SOURCES_H
#define RUN_EVENT_SOURCES_H

#include "scenario/scenario.h"
#include "unit/unit.h"

struct event_obstacle {
    char *reason;       /* NULL if there is none; the caller frees */
    const char *remedy; /* the option that would lift it, or NULL */
    bool is_hidden;     /* no cabling would lift it either, as long as a host stands between */
};

/* The link of each path, as its host describes it. End with path_links_free(). */
struct path_links {
    struct port_facts ports[NEXUS_A2];
    char *lacks[NEXUS_A2]; /* why one cannot be switched, or NULL */
};

/* It asks the hosts only if the scenario has an event that a link can bring about. */
struct path_links path_links_find(const struct scenario *scenario, const struct unit *unit);
void path_links_free(struct path_links *links);
/* Those of the `nexuses`, but for this one, that would lose their link together with it. */
unsigned path_links_fellows(const struct path_links *links, int nexus, unsigned nexuses);

/* For one step of a scenario in which the `players` have parts. */
struct event_obstacle event_sources_check_step(const struct step *step, const struct unit *unit,
                                               const struct path_links *links, unsigned players);
struct event_obstacle event_sources_check(const struct scenario *scenario, const struct unit *unit);
/* Whether each attempt at the scenario would make work for the operator. */
bool event_sources_ask_operator(const struct scenario *scenario, const struct unit *unit);

#endif

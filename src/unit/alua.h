/* Asymmetric access states (SPC-3 5.8), and the paths that they make useless. */
#ifndef UNIT_ALUA_H
#define UNIT_ALUA_H

#include "unit/unit.h"

/* Asks each of several paths for its state, in a session of its own, and leaves out those that
 * cannot reach the medium, unless that is all of them. NULL, or a message that the caller frees. */
char *alua_choose_paths(struct device *device, const struct settings *settings);
/* Notes the state of the path that the nexus takes. Returns whether it can reach the medium. */
bool alua_read_state(struct unit *unit, int nexus, struct path *path);
/* Adds the ports of each group to the claims, with its state. */
void alua_read_ports(struct unit *unit);

#endif

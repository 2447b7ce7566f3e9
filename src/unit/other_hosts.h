/* Watches for a host that starts to use the unit during a run. When the run must stop for one,
 * unit_is_interrupted() says so, and nothing more is sent outside a clean-up. With --force the
 * host's keys are only added to the claims, unless one may have been removed. */
#ifndef UNIT_OTHER_HOSTS_H
#define UNIT_OTHER_HOSTS_H

#include "unit/unit.h"

/* Sends READ KEYS, holds the keys and PRGENERATION against the ledger, and returns the command. */
const struct request *other_hosts_look(struct unit *unit, int nexus);
/* The same through A, if the unit has persistent reservations. */
void other_hosts_check(struct unit *unit);
/* Call this just before an action that could remove any host's key. NULL if it may be taken, or
 * else why not, which the caller frees. */
char *other_hosts_forbid(struct unit *unit, int nexus);
/* Whether the keys that outlast the unregistering of all nexuses, and look like the tester's, are
 * another host's. If so, the run must stop. */
bool other_hosts_own_leftovers(struct unit *unit);
/* The last look of a run. A suspicion that no repeat has cleared counts as an intrusion. */
void other_hosts_conclude(struct unit *unit);

#endif

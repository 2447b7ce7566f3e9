/* What the tester's own PERSISTENT RESERVE OUT commands may have done to a unit, across all traces.
 * Whatever else happens to the keys, or to PRGENERATION, is another host's doing. */
#ifndef TRACE_LEDGER_H
#define TRACE_LEDGER_H

#include "scsi/command.h"

enum {
    ODD_KEY_LIMIT = 16,
};

/* Each counts the commands that were sent, less those that surely did nothing. */
struct ledger_counts {
    uint32_t generations; /* all but RESERVE and RELEASE */
    uint32_t registrations;
    uint32_t preempts;     /* of a key other than 0 */
    uint32_t sweeps;       /* CLEAR, and preempts of key 0, which take any host's key */
    uint32_t reservations; /* of a type that belongs to all registrants */
};

struct ledger {
    struct ledger_counts counts;
    uint64_t odd_keys[ODD_KEY_LIMIT]; /* those of cdb steps, which do not look like the tester's */
    size_t odd_key_count;
};

/* Each of these ignores any other command. */
void ledger_enter(struct ledger *ledger, const struct command *command);
void ledger_strike(struct ledger *ledger, const struct command *command);

bool ledger_has_odd_key(const struct ledger *ledger, uint64_t key);

#endif

/* Removes the tester's registrations. It touches only its own keys, never sends CLEAR, and looks
 * for other hosts before and after. */
#ifndef SAFETY_KEYS_H
#define SAFETY_KEYS_H

#include "unit/unit.h"

/* `blindly` if it does not know which nexus has which key. Returns NULL, or a message that the
 * caller frees. */
char *keys_remove(struct unit *unit, bool blindly);

#endif

/* The transports that there are, and which of them a word is a path of. */
#ifndef TRANSPORT_TRANSPORTS_H
#define TRANSPORT_TRANSPORTS_H

#include "transport/transport.h"

/* By how the word starts, in either case. NULL if it is no path. */
const struct transport *transport_of(const char *word);
/* The same for the command line, where any name that starts with a dot is a file's. */
const struct transport *transport_of_argument(const char *argument);
/* By the name that a report has for it. NULL if this release has none of that name. */
const struct transport *transport_named(const char *name);
/* The word with its scheme in lower case. The caller frees. */
char *transport_normalise(const char *word);
/* `complaint`, and then how to write a path. The caller frees. */
char *transport_advise(const char *complaint);

#endif

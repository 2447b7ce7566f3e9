/* How the lab brings about each event, as --event says. Start from {0}. */
#ifndef UNIT_EVENTS_H
#define UNIT_EVENTS_H

#include "util/strings.h"

struct events {
    struct strings names; /* in lower case */
    struct strings commands;
};

/* Takes NAME=COMMAND. Returns NULL, or a message that the caller frees. */
char *events_add(struct events *events, const char *option);
void events_free(struct events *events);

/* NULL if none was given, or if `name` is NULL. */
const char *events_command(const struct events *events, const char *name);
/* Whether its command is "ask". */
bool events_ask_operator(const struct events *events, const char *name);

#endif

/* The printable names of SCSI's numbers. Each describe_*() appends to `text`. */
#ifndef SCSI_NAMES_H
#define SCSI_NAMES_H

#include "scsi/command.h"
#include "scsi/sense.h"

enum {
    EVENT_NAME_SIZE = 32,
};

bool status_is_defined(int status);
/* Responses 0 and 1 both stand for FUNCTION COMPLETE (RFC 7143 11.6.1). */
bool response_is_complete(int response);

/* The word that users type ("lu-reset"). */
const char *function_word(enum function function);
const char *function_name(enum function function);
/* Whether it is sent only to see how an iSCSI target refuses it. Only a scenario can name one. */
bool function_is_protocol_probe(enum function function);
/* Finds the function that `word` names. Failing that, returns a message that the caller frees. */
char *function_from_word(const char *word, enum function *function);
/* The same for a NAME of --event, in lower case. The loss of a nexus stands in for a logout, where
 * the host owns the nexus. A name that the standards do not have gives SCSI_EVENT_OWN. */
char *event_from_word(const char *word, enum function *event);
const char *event_word(enum function event);
bool function_is_scsi_event(enum function function);
bool function_is_lab_event(enum function function);
bool function_ends_own_session(enum function function);
bool function_ends_all_sessions(enum function function);
bool function_is_query(enum function function);
bool function_names_task(enum function function);
/* Whether the function leaves other hosts' commands, and the unit's state, alone. */
bool function_is_harmless(enum function function);
bool function_resets_target(enum function function);
/* Whether it may end in a power on, which only keys with APTPL outlast. */
bool function_powers_on(enum function function);
bool function_resets(enum function function);

const char *attribute_word(enum attribute attribute);

void describe_command(struct buffer *text, const struct command *command);
void describe_status(struct buffer *text, int status, struct sense sense);
void describe_sense(struct buffer *text, struct sense sense);
void describe_sense_code(struct buffer *text, uint16_t code);
void describe_response(struct buffer *text, int response);

#endif

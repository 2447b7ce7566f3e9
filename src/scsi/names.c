#include "scsi/names.h"

#include "util/words.h"

#include <ctype.h>
#include <scsi/sg_lib.h>
#include <string.h>
#include <strings.h>

enum {
    NAME_LIMIT = 128,
    DEVICE_TYPE_DISK = 0,
    NEAR_MISS = 2,
};

static const struct {
    const char *word;
    const char *name;
} functions[SCSI_EVENT_LIMIT] = {
    [FUNCTION_ABORT_TASK] = {"abort-task", "ABORT TASK"},
    [FUNCTION_ABORT_TASK_SET] = {"abort-task-set", "ABORT TASK SET"},
    [FUNCTION_CLEAR_ACA] = {"clear-aca", "CLEAR ACA"},
    [FUNCTION_CLEAR_TASK_SET] = {"clear-task-set", "CLEAR TASK SET"},
    [FUNCTION_LU_RESET] = {"lu-reset", "LOGICAL UNIT RESET"},
    [FUNCTION_WARM_RESET] = {"target-warm-reset", "TARGET WARM RESET"},
    [FUNCTION_COLD_RESET] = {"target-cold-reset", "TARGET COLD RESET"},
    [FUNCTION_TASK_REASSIGN] = {"task-reassign", "TASK REASSIGN"},
    [FUNCTION_UNASSIGNED] = {"unassigned", "function with the unassigned code 13"},
    [FUNCTION_QUERY_TASK] = {"query-task", "QUERY TASK"},
    [FUNCTION_QUERY_TASK_SET] = {"query-task-set", "QUERY TASK SET"},
    [FUNCTION_NEXUS_RESET] = {"it-nexus-reset", "I_T NEXUS RESET"},
    [FUNCTION_QUERY_EVENT] = {"query-async-event", "QUERY ASYNCHRONOUS EVENT"},
    [SCSI_EVENT_LOGOUT] = {"logout", "logout"},
    [SCSI_EVENT_REINSTATE] = {"reinstate", "session reinstatement"},
    [SCSI_EVENT_DISCONNECT] = {"disconnect", "dropped connection"},
    [SCSI_EVENT_REMOVAL] = {"removal", "loss by REMOVE I_T NEXUS"},
    [SCSI_EVENT_POWER_LOSS] = {"power-loss", "power loss notification"},
    [SCSI_EVENT_POWER_CYCLE] = {"power-cycle", "power cycle"},
    [SCSI_EVENT_HARD_RESET] = {"hard-reset", "hard reset"},
    [SCSI_EVENT_OWN] = {"event", "event"},
};

bool status_is_defined(int status)
{
    switch (status) {
    case STATUS_GOOD:
    case STATUS_CHECK_CONDITION:
    case STATUS_CONDITION_MET:
    case STATUS_BUSY:
    case STATUS_INTERMEDIATE:
    case STATUS_INTERMEDIATE_CONDITION_MET:
    case STATUS_RESERVATION_CONFLICT:
    case STATUS_COMMAND_TERMINATED:
    case STATUS_TASK_SET_FULL:
    case STATUS_ACA_ACTIVE:
    case STATUS_TASK_ABORTED:
        return true;
    default:
        return false;
    }
}

bool response_is_complete(int response)
{
    return response == RESPONSE_COMPLETE || response == RESPONSE_NO_SUCH_TASK;
}

const char *function_word(enum function function)
{
    return functions[function].word;
}

const char *function_name(enum function function)
{
    return functions[function].name;
}

bool function_is_protocol_probe(enum function function)
{
    return function == FUNCTION_TASK_REASSIGN || function == FUNCTION_UNASSIGNED;
}

static bool is_offered(enum function function)
{
    return functions[function].word && !function_is_protocol_probe(function);
}

char *function_from_word(const char *word, enum function *function)
{
    struct suggestion suggestion = {.typed = word};

    for (enum function known = 0; known < FUNCTION_LIMIT; known++) {
        if (is_offered(known) && strcasecmp(word, functions[known].word) == 0) {
            *function = known;
            return NULL;
        }
    }
    for (enum function known = 0; known < FUNCTION_LIMIT; known++)
        if (is_offered(known))
            suggestion_offer(&suggestion, functions[known].word);
    return suggestion_message(&suggestion, "function");
}

const char *event_word(enum function event)
{
    return event == SCSI_EVENT_LOGOUT ? "nexus-loss" : function_word(event);
}

/* A near miss of a standard event's name is a mistake, and no event of the lab's own. */
char *event_from_word(const char *word, enum function *event)
{
    struct suggestion suggestion = {.typed = word};
    size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789-_");

    for (*event = SCSI_EVENT_LOGOUT; *event < SCSI_EVENT_OWN; ++*event) {
        if (*event != SCSI_EVENT_LOGOUT && !function_is_lab_event(*event))
            continue;
        if (strcmp(word, event_word(*event)) == 0)
            return NULL;
        suggestion_offer(&suggestion, event_word(*event));
    }
    if (suggestion.best && suggestion.distance <= NEAR_MISS)
        return suggestion_message(&suggestion, "event");
    if (!length || word[length] || length >= EVENT_NAME_SIZE)
        return xasprintf("the name of an event has up to %d letters, digits and hyphens",
                         EVENT_NAME_SIZE - 1);
    return NULL;
}

bool function_is_scsi_event(enum function function)
{
    return function >= FUNCTION_LIMIT;
}

bool function_is_lab_event(enum function function)
{
    return function >= SCSI_EVENT_POWER_LOSS;
}

bool function_ends_own_session(enum function function)
{
    return function == FUNCTION_NEXUS_RESET || function == SCSI_EVENT_LOGOUT ||
           function == SCSI_EVENT_REINSTATE || function == SCSI_EVENT_DISCONNECT ||
           function == SCSI_EVENT_REMOVAL || function_ends_all_sessions(function);
}

bool function_ends_all_sessions(enum function function)
{
    return function_powers_on(function) || function == SCSI_EVENT_HARD_RESET;
}

bool function_is_query(enum function function)
{
    return function == FUNCTION_QUERY_TASK || function == FUNCTION_QUERY_TASK_SET ||
           function == FUNCTION_QUERY_EVENT;
}

bool function_names_task(enum function function)
{
    return function == FUNCTION_ABORT_TASK || function == FUNCTION_QUERY_TASK ||
           function == FUNCTION_TASK_REASSIGN;
}

bool function_is_harmless(enum function function)
{
    return function != FUNCTION_CLEAR_TASK_SET && function != FUNCTION_NEXUS_RESET &&
           !function_resets(function) && !function_is_lab_event(function);
}

bool function_powers_on(enum function function)
{
    return function == FUNCTION_COLD_RESET || function == SCSI_EVENT_POWER_CYCLE ||
           function == SCSI_EVENT_OWN;
}

bool function_resets_target(enum function function)
{
    return function == FUNCTION_WARM_RESET || function_ends_all_sessions(function);
}

bool function_resets(enum function function)
{
    return function == FUNCTION_LU_RESET || function_resets_target(function);
}

const char *attribute_word(enum attribute attribute)
{
    static const char *const words[] = {"untagged", "simple", "ordered", "head-of-queue", "aca"};

    return words[attribute];
}

/* The standards write these names in capitals, and libsgutils2 does not. */
static void append_capitals(struct buffer *text, char *name)
{
    for (char *letter = name; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    buffer_printf(text, "%s", name);
}

void describe_command(struct buffer *text, const struct command *command)
{
    char name[NAME_LIMIT];

    sg_get_command_name(command->cdb, DEVICE_TYPE_DISK, sizeof name, name);
    append_capitals(text, name);
}

void describe_sense_code(struct buffer *text, uint16_t code)
{
    static const char label[] = "Additional sense: ";
    char name[NAME_LIMIT];

    buffer_printf(text, "%02X/%02X", code >> 8, code & 0xff);
    sg_get_asc_ascq_str(code >> 8, code & 0xff, sizeof name, name);
    if (strncmp(name, label, strlen(label)) == 0)
        buffer_printf(text, " (%s)", name + strlen(label));
}

void describe_sense(struct buffer *text, struct sense sense)
{
    char name[NAME_LIMIT];

    buffer_printf(text, "%s", sense.deferred ? "deferred " : "");
    append_capitals(text, sg_get_sense_key_str(sense.key, sizeof name, name));
    buffer_printf(text, ", ");
    describe_sense_code(text, sense.code);
    if (sense.overflow)
        buffer_printf(text, ", with OVERFLOW");
}

void describe_status(struct buffer *text, int status, struct sense sense)
{
    char name[NAME_LIMIT];

    if (!status_is_defined(status)) {
        buffer_printf(text, "the undefined status %02Xh", status);
        return;
    }
    sg_get_scsi_status_str(status, sizeof name, name);
    append_capitals(text, name);
    if (status != STATUS_CHECK_CONDITION)
        return;
    if (!sense.valid) {
        buffer_printf(text, " without sense data");
        return;
    }
    buffer_printf(text, ", ");
    describe_sense(text, sense);
}

void describe_response(struct buffer *text, int response)
{
    static const char *const names[] = {
        [RESPONSE_COMPLETE] = "function complete",
        [RESPONSE_NO_SUCH_TASK] = "task does not exist",
        [RESPONSE_NO_SUCH_LUN] = "LUN does not exist",
        [RESPONSE_STILL_ALLEGIANT] = "task still allegiant",
        [RESPONSE_NO_REASSIGNMENT] = "reassignment not supported",
        [RESPONSE_NOT_SUPPORTED] = "function not supported",
        [RESPONSE_NOT_AUTHORIZED] = "authorization failed",
        [RESPONSE_SUCCEEDED] = "function succeeded",
    };
    const char *name = response == RESPONSE_REJECTED ? "function rejected" : "undefined";

    if (response >= 0 && (size_t)response < COUNT_OF(names))
        name = names[response];
    buffer_printf(text, "%s (response %d)", name, response);
}

/* The commands that the tester sends, but for those in data_command.h. A command owns its Data-Out,
 * and a trace takes it over. */
#ifndef SCSI_COMMAND_H
#define SCSI_COMMAND_H

#include "scsi/codes.h"
#include "scsi/keys.h"
#include "util/buffer.h"

enum {
    CDB_LIMIT = 16,
    /* Some targets mishandle a long allocation, so a first request stays within one byte. */
    SHORT_ALLOCATION = 252,
};

struct command {
    uint8_t cdb[CDB_LIMIT];
    size_t cdb_length;
    size_t in_length;
    struct buffer out;
    /* Each is the number of a stamp, or 0 if there is none or it is not known. */
    uint64_t stamp;  /* in every block of its extent, once it has ended GOOD */
    uint64_t held;   /* in those blocks before it, as far as the tester knows */
    uint64_t copied; /* in the source of a copy */
};

struct pr_out {
    enum pr_out_action action;
    int type;
    uint64_t key;
    uint64_t action_key;
    bool aptpl;
};

/* A CDB with nothing in it but the operation code. */
struct command command_plain(enum opcode opcode);
struct command command_copy(const struct command *command);
bool command_equals(const struct command *one, const struct command *other);

struct command command_inquiry(size_t length);
struct command command_vpd(enum page page, size_t length);
struct command command_request_sense(void);
struct command command_report_luns(size_t length);
struct command command_report_functions(void);
struct command command_report_port_groups(size_t length);
struct command command_copy_parameters(void);
struct command command_read_capacity(bool long_form);
/* `page` has a subpage's number in its high byte. */
struct command command_mode_sense(bool long_form, int page, enum page_control values,
                                  size_t length);
/* Sets the current values of one page, and saves nothing. */
struct command command_mode_select(bool long_form, const uint8_t *page, size_t length);
struct command command_pr_in(enum pr_in_action action, size_t length);
struct command command_pr_out(const struct pr_out *fields);
struct command command_register_and_move(const struct pr_out *fields,
                                         const struct registrant *destination);

struct command command_remove_nexus(const struct registrant *nexus);
struct command command_prevent(bool prevent);
/* Loads the medium, or ejects it. */
struct command command_load(bool load);
struct command command_start(bool immediate);
bool command_moves_medium(const struct command *command);

void command_set_naca(struct command *command);
bool command_has_naca(const struct command *command);
/* Whether it is a PERSISTENT RESERVE OUT. If so, fills in the fields. */
bool command_read_pr_out(const struct command *command, struct pr_out *fields);
/* REGISTER, or REGISTER AND IGNORE EXISTING KEY. */
bool pr_out_registers(const struct pr_out *fields);
bool pr_out_preempts(const struct pr_out *fields);
/* RESERVE(6) or RESERVE(10). */
bool command_is_reserve(const struct command *command);
bool command_is_mode_select(const struct command *command);
/* Whether it only asks about the unit's state. */
bool command_only_reports(const struct command *command);

#endif

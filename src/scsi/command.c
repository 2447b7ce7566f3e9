#include "scsi/command.h"

#include <scsi/sg_lib.h>
#include <scsi/sg_unaligned.h>
#include <string.h>

enum {
    INQUIRY_EVPD = 0x01,
    MODE_SENSE_DBD = 0x08,
    MODE_SELECT_PF = 0x10,
    PAGE_CONTROL_SHIFT = 6,
    PAGE_SAVEABLE = 0x80,
    START_STOP_START = 0x01,
    START_STOP_LOAD_EJECT = 0x02,
    PR_OUT_LIST_SIZE = 24,
    PR_OUT_AT_FLAGS = 20,
    PR_OUT_APTPL = 0x01,
    REMOVE_HEADER_SIZE = 4,
    REMOVE_AT_LENGTH = 2,
    MOVE_AT_FLAGS = 17,
    MOVE_AT_TARGET_PORT = 18,
    MOVE_AT_ID_LENGTH = 20,
};

struct command command_plain(enum opcode opcode)
{
    return (struct command){.cdb = {opcode}, .cdb_length = (size_t)sg_get_command_size(opcode)};
}

struct command command_copy(const struct command *command)
{
    struct command copy = *command;

    copy.out = (struct buffer){0};
    if (command->out.length)
        buffer_append(&copy.out, command->out.bytes, command->out.length);
    return copy;
}

bool command_equals(const struct command *one, const struct command *other)
{
    return memcmp(one->cdb, other->cdb, sizeof one->cdb) == 0 &&
           one->out.length == other->out.length &&
           (!one->out.length || memcmp(one->out.bytes, other->out.bytes, one->out.length) == 0);
}

/* The allocation length or parameter list length ends at the same place in all CDBs of a size. */
static void put_length(struct command *command, size_t length)
{
    if (command->cdb[0] == OP_INQUIRY)
        sg_put_unaligned_be16((uint16_t)length, command->cdb + 3);
    else if (command->cdb_length == 6)
        command->cdb[4] = (uint8_t)length;
    else if (command->cdb_length == 10)
        sg_put_unaligned_be16((uint16_t)length, command->cdb + 7);
    else
        sg_put_unaligned_be32((uint32_t)length, command->cdb + command->cdb_length - 6);
}

static struct command asking(enum opcode opcode, uint8_t byte_1, uint8_t byte_2, size_t length)
{
    struct command command = command_plain(opcode);

    command.cdb[1] = byte_1;
    command.cdb[2] = byte_2;
    command.in_length = length;
    put_length(&command, length);
    return command;
}

struct command command_inquiry(size_t length)
{
    return asking(OP_INQUIRY, 0, 0, length);
}

struct command command_vpd(enum page page, size_t length)
{
    return asking(OP_INQUIRY, INQUIRY_EVPD, page, length);
}

struct command command_request_sense(void)
{
    return asking(OP_REQUEST_SENSE, 0, 0, SHORT_ALLOCATION);
}

struct command command_report_luns(size_t length)
{
    return asking(OP_REPORT_LUNS, 0, 0, length);
}

struct command command_report_functions(void)
{
    return asking(OP_MAINTENANCE_IN, SA_REPORT_FUNCTIONS, 0, 4);
}

struct command command_report_port_groups(size_t length)
{
    return asking(OP_MAINTENANCE_IN, SA_REPORT_PORT_GROUPS, 0, length);
}

struct command command_copy_parameters(void)
{
    return asking(OP_RECEIVE_COPY_RESULTS, SA_COPY_PARAMETERS, 0, SHORT_ALLOCATION);
}

struct command command_read_capacity(bool long_form)
{
    if (long_form)
        return asking(OP_SERVICE_ACTION_IN_16, SA_READ_CAPACITY_16, 0, 32);

    struct command command = command_plain(OP_READ_CAPACITY_10);
    command.in_length = 8;
    return command;
}

struct command command_mode_sense(bool long_form, int page, enum page_control values, size_t length)
{
    struct command command =
        asking(long_form ? OP_MODE_SENSE_10 : OP_MODE_SENSE_6, MODE_SENSE_DBD,
               (uint8_t)(values << PAGE_CONTROL_SHIFT | (page & PAGE_ALL)), length);

    command.cdb[3] = (uint8_t)(page >> 8);
    return command;
}

struct command command_mode_select(bool long_form, const uint8_t *page, size_t length)
{
    static const uint8_t header[8];
    size_t header_size = long_form ? 8 : 4;
    struct command command = command_plain(long_form ? OP_MODE_SELECT_10 : OP_MODE_SELECT_6);

    command.cdb[1] = MODE_SELECT_PF;
    buffer_append(&command.out, header, header_size);
    buffer_append(&command.out, page, length);
    command.out.bytes[header_size] &= (uint8_t)~PAGE_SAVEABLE;
    put_length(&command, command.out.length);
    return command;
}

struct command command_pr_in(enum pr_in_action action, size_t length)
{
    return asking(OP_PERSISTENT_RESERVE_IN, action, 0, length);
}

struct command command_pr_out(const struct pr_out *fields)
{
    struct command command = command_plain(OP_PERSISTENT_RESERVE_OUT);
    uint8_t list[PR_OUT_LIST_SIZE] = {[PR_OUT_AT_FLAGS] = fields->aptpl ? PR_OUT_APTPL : 0};

    command.cdb[1] = fields->action;
    command.cdb[2] = (uint8_t)fields->type;
    put_length(&command, sizeof list);
    sg_put_unaligned_be64(fields->key, list);
    sg_put_unaligned_be64(fields->action_key, list + 8);
    buffer_append(&command.out, list, sizeof list);
    return command;
}

struct command command_register_and_move(const struct pr_out *fields,
                                         const struct registrant *destination)
{
    struct command command = command_pr_out(fields);
    uint8_t *list = command.out.bytes;

    list[MOVE_AT_FLAGS] = fields->aptpl ? PR_OUT_APTPL : 0;
    sg_put_unaligned_be16(destination->target_port, list + MOVE_AT_TARGET_PORT);
    sg_put_unaligned_be32((uint32_t)destination->length, list + MOVE_AT_ID_LENGTH);
    buffer_append(&command.out, destination->transport_id, destination->length);
    put_length(&command, command.out.length);
    return command;
}

/* The list, and its one descriptor, each start with two bytes and a length. */
struct command command_remove_nexus(const struct registrant *nexus)
{
    struct command command = command_plain(OP_MAINTENANCE_OUT);
    uint8_t headers[2 * REMOVE_HEADER_SIZE] = {0};

    sg_put_unaligned_be16((uint16_t)(REMOVE_HEADER_SIZE + nexus->length),
                          headers + REMOVE_AT_LENGTH);
    sg_put_unaligned_be16(nexus->target_port, headers + REMOVE_HEADER_SIZE);
    sg_put_unaligned_be16((uint16_t)nexus->length, headers + REMOVE_HEADER_SIZE + REMOVE_AT_LENGTH);
    buffer_append(&command.out, headers, sizeof headers);
    buffer_append(&command.out, nexus->transport_id, nexus->length);
    command.cdb[1] = SA_REMOVE_NEXUS;
    put_length(&command, command.out.length);
    return command;
}

struct command command_prevent(bool prevent)
{
    struct command command = command_plain(OP_PREVENT_ALLOW);

    command.cdb[4] = prevent;
    return command;
}

struct command command_load(bool load)
{
    struct command command = command_plain(OP_START_STOP_UNIT);

    command.cdb[4] = START_STOP_LOAD_EJECT | load;
    return command;
}

struct command command_start(bool immediate)
{
    struct command command = command_plain(OP_START_STOP_UNIT);

    command.cdb[1] = immediate;
    command.cdb[4] = START_STOP_START;
    return command;
}

bool command_moves_medium(const struct command *command)
{
    return command->cdb[0] == OP_START_STOP_UNIT && (command->cdb[4] & START_STOP_LOAD_EJECT);
}

void command_set_naca(struct command *command)
{
    command->cdb[command->cdb_length - 1] |= CONTROL_BYTE_NACA;
}

bool command_has_naca(const struct command *command)
{
    return command->cdb_length && (command->cdb[command->cdb_length - 1] & CONTROL_BYTE_NACA);
}

bool command_read_pr_out(const struct command *command, struct pr_out *fields)
{
    if (command->cdb[0] != OP_PERSISTENT_RESERVE_OUT || command->out.length < PR_OUT_LIST_SIZE)
        return false;
    *fields = (struct pr_out){.action = command->cdb[1] & SERVICE_ACTION_MASK,
                              .type = command->cdb[2],
                              .key = sg_get_unaligned_be64(command->out.bytes),
                              .action_key = sg_get_unaligned_be64(command->out.bytes + 8),
                              .aptpl = command->out.bytes[PR_OUT_AT_FLAGS] & PR_OUT_APTPL};
    return true;
}

bool pr_out_registers(const struct pr_out *fields)
{
    return fields->action == PR_REGISTER || fields->action == PR_REGISTER_AND_IGNORE;
}

bool pr_out_preempts(const struct pr_out *fields)
{
    return fields->action == PR_PREEMPT || fields->action == PR_PREEMPT_AND_ABORT;
}

bool command_is_reserve(const struct command *command)
{
    return command->cdb[0] == OP_RESERVE_6 || command->cdb[0] == OP_RESERVE_10;
}

bool command_is_mode_select(const struct command *command)
{
    return command->cdb[0] == OP_MODE_SELECT_6 || command->cdb[0] == OP_MODE_SELECT_10;
}

bool command_only_reports(const struct command *command)
{
    switch (command->cdb[0]) {
    case OP_TEST_UNIT_READY:
    case OP_REQUEST_SENSE:
    case OP_INQUIRY:
    case OP_MODE_SENSE_6:
    case OP_MODE_SENSE_10:
    case OP_READ_CAPACITY_10:
    case OP_PERSISTENT_RESERVE_IN:
    case OP_SERVICE_ACTION_IN_16:
    case OP_REPORT_LUNS:
    case OP_MAINTENANCE_IN:
        return true;
    default:
        return false;
    }
}

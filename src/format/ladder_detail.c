#include "format/ladder_detail.h"

#include "scsi/keys.h"
#include "util/hex.h"

#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

enum {
    MOST_KEYS = 8,
};

static struct command read_command(const struct event_view *sent)
{
    struct command command = {0};
    struct buffer cdb = {0};

    hex_parse(sent->cdb, &cdb);
    command.cdb_length = MIN(cdb.length, sizeof command.cdb);
    if (cdb.length)
        memcpy(command.cdb, cdb.bytes, command.cdb_length);
    hex_parse(js_text(sent->json, "data_out"), &command.out);
    buffer_free(&cdb);
    return command;
}

/* The tester's keys are named after their nexuses. */
static void add_key(struct buffer *text, const char *lead, uint64_t key, unsigned *named)
{
    int nexus = key_nexus(key);

    if (nexus != NOT_OUR_KEY && nexus < NEXUS_COUNT) {
        buffer_printf(text, "%s%s", lead, nexus_name(nexus));
        *named |= NEXUS_BIT(nexus);
    } else {
        buffer_printf(text, key ? "%s%016" PRIX64 "h" : "%s%" PRIu64, lead, key);
    }
}

static void add_pr_out(struct buffer *text, const struct pr_out *fields, unsigned *named)
{
    if (!pr_out_registers(fields) && fields->action != PR_CLEAR)
        buffer_printf(text, ", type %d", fields->type);
    if (fields->key || !pr_out_registers(fields))
        add_key(text, ", key ", fields->key, named);
    if (pr_out_registers(fields) || fields->action == PR_REGISTER_AND_MOVE)
        add_key(text, ", new key ", fields->action_key, named);
    else if (pr_out_preempts(fields))
        add_key(text, ", against key ", fields->action_key, named);
    if (fields->aptpl)
        buffer_printf(text, ", APTPL=1");
}

static void add_pr_in(struct buffer *text, int action, const struct buffer *data, unsigned *named)
{
    if (!pr_in_is_whole(data))
        return;
    if (action == PR_READ_KEYS) {
        buffer_printf(text, "%s", keys_count(data) ? "" : ", no keys");
        for (size_t i = 0; i < MIN(keys_count(data), MOST_KEYS); i++)
            add_key(text, i ? ", " : ", keys ", keys_get(data, i), named);
        buffer_printf(text, "%s", keys_count(data) > MOST_KEYS ? ", ..." : "");
    } else if (action == PR_READ_RESERVATION && reservation_parse(data).exists) {
        buffer_printf(text, ", type %d", reservation_parse(data).type);
        add_key(text, ", key ", reservation_parse(data).key, named);
    } else if (action == PR_READ_RESERVATION) {
        buffer_printf(text, ", no reservation");
    }
}

/* Reports of format 1.1 and before lack the parameter list, so this goes by the CDB. */
static enum purpose purpose_of(const struct command *command)
{
    static const uint8_t asking[] = {OP_MODE_SENSE_6, OP_MODE_SENSE_10, OP_READ_CAPACITY_10,
                                     OP_SERVICE_ACTION_IN_16};
    struct pr_out fields = {.action = command->cdb[1] & SERVICE_ACTION_MASK};
    uint8_t opcode = command->cdb[0];

    if (opcode == OP_PERSISTENT_RESERVE_OUT && pr_out_preempts(&fields))
        return PURPOSE_PREEMPTS;
    if (opcode == OP_PERSISTENT_RESERVE_OUT)
        return pr_out_registers(&fields) ? PURPOSE_REGISTERS : PURPOSE_SETS_STATE;
    if (command_is_reserve(command) || opcode == OP_RELEASE_6 || opcode == OP_RELEASE_10 ||
        command_is_mode_select(command) || command_has_naca(command))
        return PURPOSE_SETS_STATE;
    return memchr(asking, opcode, sizeof asking) ? PURPOSE_ASKS : PURPOSE_OTHER;
}

struct request_detail detail_make(const struct event_view *sent, const struct event_view *answer,
                                  bool is_load)
{
    struct command command = read_command(sent);
    struct request_detail detail = {.purpose =
                                        command.cdb_length ? purpose_of(&command) : PURPOSE_OTHER};
    struct buffer sending = {0};
    struct buffer answering = {0};
    struct buffer data = {0};
    struct pr_out fields;

    if (command_read_pr_out(&command, &fields))
        add_pr_out(&sending, &fields, &detail.keys);
    if (answer && command.cdb[0] == OP_PERSISTENT_RESERVE_IN &&
        js_number(answer->json, "status") == STATUS_GOOD &&
        hex_parse(js_text(answer->json, "data_in"), &data))
        add_pr_in(&answering, command.cdb[1] & SERVICE_ACTION_MASK, &data, &detail.keys);
    if (is_load && js_get(sent->json, "lba"))
        buffer_printf(&sending, ", LBA %" PRId64 "+%" PRId64, js_number(sent->json, "lba"),
                      js_number(sent->json, "blocks"));
    if (is_load && sent->tag != UNKNOWN && detail.purpose == PURPOSE_OTHER && command.cdb_length) {
        buffer_printf(&sending, ", tag %08" PRIX32 "h", (uint32_t)sent->tag);
        buffer_printf(&answering, ", tag %08" PRIX32 "h", (uint32_t)sent->tag);
    }
    if (is_load && js_get(sent->json, "referenced_tag"))
        buffer_printf(&sending, ", of tag %08" PRIX32 "h",
                      (uint32_t)js_number(sent->json, "referenced_tag"));
    detail.of_sending = buffer_take(&sending);
    detail.of_answer = buffer_take(&answering);
    buffer_free(&data);
    buffer_free(&command.out);
    return detail;
}

void detail_explain_keys(struct buffer *text, unsigned keys)
{
    const char *joint = "Key ";

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        if (keys & NEXUS_BIT(nexus)) {
            buffer_printf(text, "%s%s is %016" PRIX64 "h", joint, nexus_name(nexus),
                          key_of_nexus(nexus));
            joint = ", ";
        }
    }
    buffer_printf(text, "%s", keys ? "." : "");
}

#include "run/steps/fill.h"

#include "unit/wait.h"

enum {
    FILL_LIMIT = 160, /* a SAS hard disk queues 128 */
    FILL_BURST = 8,
};

static bool is_full(const struct trace *trace, size_t first)
{
    for (size_t i = first; i < trace->request_count; i++)
        if (request_ended_with(trace->requests[i], STATUS_TASK_SET_FULL))
            return true;
    return false;
}

/* False if the target's command window keeps it back. */
static bool send_read(struct unit *unit, int nexus)
{
    struct request *read =
        unit_command(unit, nexus, command_read(unit->readable_lba, 1, unit->claims.block_size));

    command_clear_fua(&read->command);
    read->attribute = ATTRIBUTE_SIMPLE;
    read->auxiliary = true;
    unit_send(unit, read);
    return read->at[EVENT_SENT];
}

void fill_task_set(struct step_context *context, const struct step *step, struct record *record)
{
    struct unit *unit = context->unit;
    size_t first = unit->trace->request_count;
    int sent = 0;

    while (sent < FILL_LIMIT && !is_full(unit->trace, first) && send_read(unit, step->nexus))
        if (++sent % FILL_BURST == 0 && !wait_round_trip(unit, step->nexus))
            break;
    if (is_full(unit->trace, first))
        return;
    record_give_up(
        record, STEP_UNSUPPORTED,
        xasprintf(
            "needs a full task set, and the unit has answered TASK SET FULL to none of %d commands",
            sent));
}

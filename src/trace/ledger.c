#include "trace/ledger.h"

#include "scsi/keys.h"

static bool gives_key(const struct pr_out *fields)
{
    return fields->action_key &&
           (pr_out_registers(fields) || fields->action == PR_REGISTER_AND_MOVE);
}

static void count(struct ledger_counts *counts, const struct pr_out *fields, int step)
{
    bool preempts = pr_out_preempts(fields);

    if (fields->action != PR_RESERVE && fields->action != PR_RELEASE)
        counts->generations += step;
    if (gives_key(fields))
        counts->registrations += step;
    if (preempts && fields->action_key)
        counts->preempts += step;
    if (fields->action == PR_CLEAR || (preempts && !fields->action_key))
        counts->sweeps += step;
    if ((preempts || fields->action == PR_RESERVE) &&
        fields->type >= PR_WRITE_EXCLUSIVE_ALL_REGISTRANTS)
        counts->reservations += step;
}

void ledger_enter(struct ledger *ledger, const struct command *command)
{
    struct pr_out fields;

    if (!command_read_pr_out(command, &fields))
        return;
    count(&ledger->counts, &fields, 1);
    if (gives_key(&fields) && key_nexus(fields.action_key) == NOT_OUR_KEY &&
        !ledger_has_odd_key(ledger, fields.action_key) && ledger->odd_key_count < ODD_KEY_LIMIT)
        ledger->odd_keys[ledger->odd_key_count++] = fields.action_key;
}

void ledger_strike(struct ledger *ledger, const struct command *command)
{
    struct pr_out fields;

    if (command_read_pr_out(command, &fields))
        count(&ledger->counts, &fields, -1);
}

bool ledger_has_odd_key(const struct ledger *ledger, uint64_t key)
{
    for (size_t i = 0; i < ledger->odd_key_count; i++)
        if (ledger->odd_keys[i] == key)
            return true;
    return false;
}

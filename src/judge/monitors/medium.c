/* Monitors of what each read finds: some legal order of the writes must leave that. */
#include "judge/monitors/tally.h"
#include "judge/proof.h"

/* A write that was refused and sent again has the same data each time, so only the last counts. */
static bool is_write_to(const struct request *write, const struct request *read)
{
    if (!command_is_write(&write->command) || write->lun != read->lun ||
        command_extent(&write->command).lba != command_extent(&read->command).lba)
        return false;
    TRACE_EACH (again, write->trace)
        if (again->index > write->index && command_equals(&again->command, &write->command))
            return false;
    return true;
}

/* Whether the write's data had reached the medium before `read` was sent. */
static bool had_landed(const struct request *write, const struct request *read)
{
    TRACE_EACH (earlier, read->trace)
        if (request_precedes(earlier, read) && proof_read_back(earlier, write))
            return true;
    return request_succeeded(write) && request_precedes(write, read);
}

/* `author` wrote what was read. If it is NULL, nothing in the trace did. */
static void watch_overwrite(struct tallies *tallies, const struct request *read,
                            const struct request *author, const struct request *later)
{
    if (later == author || !had_landed(later, read))
        return;
    if (!author || request_precedes(author, later))
        tally_note(tallies, WATCH_MEDIUM, false, read, ", with data older than that of {request}",
                   later);
    else if (!author->answers && proof_was_gone(tallies->attempt, author, later))
        tally_note(tallies, WATCH_WRITE_STAYS_OUT, false, author,
                   ", yet its data replaced that of {request}, sent after it was aborted", later);
}

/* No "shall" makes a reinstatement abort the write, so its data shows just that it went on. */
static void watch_aborted_write(struct tallies *tallies, const struct request *write, bool landed)
{
    const struct request *cause = tallies->fates[write->index].cause;
    bool reinstated = cause->function == SCSI_EVENT_REINSTATE;

    if (landed || !reinstated)
        tally_note(
            tallies, reinstated ? WATCH_REINSTATEMENT : WATCH_WRITE_STAYS_OUT, !landed, write,
            ", yet the medium holds its data, first sent after the answer to {request}", cause);
}

/* Whether the read found a write that may have replaced what reached the block from `since` on. */
static bool may_hide(const struct request *read, moment since)
{
    TRACE_EACH (other, read->trace)
        if (proof_read_back(read, other) && !moment_before(other->at[EVENT_ANSWER], since))
            return true;
    return false;
}

static void watch_stray_write(struct tallies *tallies, const struct request *read,
                              const struct request *write)
{
    bool landed = proof_read_back(read, write);

    if (proof_data_followed_abort(tallies->attempt, write) &&
        (landed || (read->at[EVENT_SENT] > write->at[EVENT_DATA_SENT] &&
                    !may_hide(read, write->at[EVENT_DATA_SENT]))))
        watch_aborted_write(tallies, write, landed);
    if (request_has_key(write, KEY_UNIT_ATTENTION) &&
        (landed || (request_precedes(write, read) && !may_hide(read, write->at[EVENT_SENT]))))
        tally_note(tallies, WATCH_NOT_EXECUTED, !landed, write, ", yet {request} found its data",
                   read);
    if (landed &&
        (request_ended_with(write, STATUS_RESERVATION_CONFLICT) || proof_was_put_off(write)))
        tally_note(tallies, WATCH_MEDIUM, false, write, ", yet {request} found its data", read);
}

/* The judge cannot tell what a raw CDB does to a block, or what a loss of power leaves of it. */
static bool hides_writes(const struct step *step)
{
    return step->verb == VERB_CDB || step->verb == VERB_EVENT || step->verb == VERB_EJECT ||
           step->function == FUNCTION_COLD_RESET;
}

void watch_medium(struct tallies *tallies, const struct request *read)
{
    const struct request *author = NULL;
    bool may_be_torn = false;

    if (tallies->attempt->scratch.blocks || !command_is_read(&read->command) ||
        !request_succeeded(read) || read->in.length != read->command.in_length)
        return;
    TRACE_EACH (write, tallies->trace) {
        if (!is_write_to(write, read))
            continue;
        watch_stray_write(tallies, read, write);
        author = proof_read_back(read, write) ? write : author;
        may_be_torn |= write->at[EVENT_DATA_SENT] && !request_precedes(read, write) &&
                       !(request_succeeded(write) && request_precedes(write, read));
    }
    if ((may_be_torn && !author) || scenario_any_step(tallies->attempt->scenario, hides_writes))
        return;
    if (author)
        tally_note(tallies, WATCH_MEDIUM, true, read, "", NULL);
    TRACE_EACH (write, tallies->trace)
        if (is_write_to(write, read))
            watch_overwrite(tallies, read, author, write);
}

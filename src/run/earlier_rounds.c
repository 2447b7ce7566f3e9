#include "run/earlier_rounds.h"

#include "judge/block.h"
#include "judge/pending.h"
#include "judge/strays.h"
#include "scsi/data_command.h"
#include "trace/load.h"

#include <stdlib.h>

enum {
    REMEMBERED_WRITES = 16384,
};

static struct earlier_request remember(const struct request *request)
{
    if (!request)
        return (struct earlier_request){0};
    return (struct earlier_request){true,
                                    request->nexus,
                                    request->function,
                                    {request->command.cdb[0], request->command.cdb[1]},
                                    request->tag};
}

/* `cause` may be NULL. */
static void put_write(struct earlier_writes *writes, size_t place, const struct request *write,
                      const struct request *cause)
{
    if (place == writes->count)
        writes->all = array_grow(writes->all, writes->count++, sizeof *writes->all);
    writes->all[place] =
        (struct earlier_write){.stamp = write->command.stamp,
                               .extent = command_extent(&write->command),
                               .was_cut_off = write->at[EVENT_DROPPED] && !write->host_aborted,
                               .copies = command_effect(&write->command) == EFFECT_COPIES,
                               .got_task_aborted = request_ended_with(write, STATUS_TASK_ABORTED),
                               .request = remember(write),
                               .cause = remember(cause)};
}

static bool may_land_until_its_status(const struct request *write)
{
    return command_is_write(&write->command) && write->code != STATUS_TASK_ABORTED;
}

static bool is_straggler(const struct attempt *round, const struct request *write)
{
    return may_land_until_its_status(write) && write->at[EVENT_ANSWER] > round->end;
}

void earlier_rounds_find_stragglers(const struct attempt *round, struct earlier_writes *stragglers)
{
    TRACE_EACH (write, &round->trace)
        if (is_straggler(round, write))
            put_write(stragglers, stragglers->count, write, NULL);
}

/* A deferred error, or a reset that nobody asked for, may mean that a cache has lost its data. */
static bool may_tell_of_loss(const struct attempt *round, const struct request *report)
{
    if (request_stray_sense(report).deferred)
        return true;
    if (!strays_reports_own_reset(report))
        return false;
    if (report->trace == &round->trace || request_attention(report).code == ASC_POWER_ON)
        return true;
    TRACE_EACH (cause, &round->trace)
        if (pending_may_raise_reset(cause, report->nexus))
            return false;
    return true;
}

/* Whether the round's own writes are all that can have changed the blocks. */
static bool is_accounted_for(const struct attempt *round, const struct trace *between)
{
    TRACE_EACH (request, between)
        if (command_is_write(&request->command) || may_tell_of_loss(round, request))
            return false;
    TRACE_EACH (request, &round->trace)
        if (may_tell_of_loss(round, request))
            return false;
    return round->scratch.blocks && !round->error && !round->doubt.kind &&
           !scenario_any_step(round->scenario, step_hides_writes);
}

void earlier_rounds_lend(struct earlier_rounds *earlier, struct attempt *attempt,
                         const struct trace *between)
{
    size_t count = attempt->scratch.blocks;

    attempt->aborted = &earlier->aborted;
    if (is_accounted_for(attempt, between))
        attempt->stamps_before =
            earlier->stamps ? earlier->stamps : xcalloc(count, sizeof *earlier->stamps);
    else
        free(earlier->stamps);
    earlier->stamps = NULL;
}

static void set_blocks(uint64_t *values, struct extent scratch, struct extent extent,
                       uint64_t value)
{
    for (uint64_t lba = extent.lba; lba < extent.lba + extent.blocks; lba++)
        if (extent_has(scratch, lba))
            values[lba - scratch.lba] = value;
}

/* A block's stamp is known once a step has read there the last write that was sent to it, and that
 * has ended GOOD. No older write may end after that read was sent. A workload's read does not do,
 * since older writes may still be in flight. */
static uint64_t *find_stamps_after(const struct attempt *round)
{
    const struct trace *trace = &round->trace;
    struct extent scratch = round->scratch;
    uint64_t *known = xmemdup(round->stamps_before, scratch.blocks * sizeof *known);
    uint64_t *due = xmemdup(known, scratch.blocks * sizeof *due);
    uint64_t *last_status = xcalloc(scratch.blocks, sizeof *last_status);

    for (moment when = 1; when <= trace->event_count; when++) {
        const struct request *request = trace->events[when - 1].request;

        if (!request || request->function || request->lun != OWN_LUN)
            continue;

        struct extent extent = command_extent(&request->command);
        if (when == request->at[EVENT_SENT] && command_is_write(&request->command) &&
            write_may_have_run(request)) {
            set_blocks(known, scratch, extent, 0);
            set_blocks(due, scratch, extent,
                       request_succeeded(request) ? request->command.stamp : 0);
        } else if (when == request->at[EVENT_ANSWER] && may_land_until_its_status(request) &&
                   write_may_have_run(request)) {
            set_blocks(known, scratch, extent, 0);
            set_blocks(last_status, scratch, extent, when);
        } else if (when == request->at[EVENT_ANSWER] && request->stamps) {
            for (uint32_t i = 0; i < extent.blocks; i++) {
                size_t block = extent.lba + i - scratch.lba;

                if (request->stamps[i] != due[block])
                    known[block] = 0;
                else if (!request->in_workload && last_status[block] < request->at[EVENT_SENT])
                    known[block] = due[block];
            }
        }
    }
    free(last_status);
    free(due);
    return known;
}

void earlier_rounds_add(struct earlier_rounds *earlier, const struct attempt *attempt)
{
    struct actions actions = load_find_actions(&attempt->trace);

    TRACE_EACH (write, &attempt->trace)
        if (command_is_write(&write->command) && write->at[EVENT_SENT] &&
            (!write->answers || write->code == STATUS_TASK_ABORTED))
            put_write(&earlier->aborted, earlier->aborted_so_far++ % REMEMBERED_WRITES, write,
                      load_find_cause(&actions, write));
    free(actions.all);
    if (attempt->stamps_before && !attempt->doubt.kind)
        earlier->stamps = find_stamps_after(attempt);
}

void earlier_rounds_take_back(struct earlier_rounds *earlier, struct attempt *attempt)
{
    TRACE_EACH (write, &attempt->trace)
        if (earlier->stamps && is_straggler(attempt, write))
            set_blocks(earlier->stamps, attempt->scratch, command_extent(&write->command), 0);
    attempt->aborted = NULL;
    free(attempt->stamps_before);
    attempt->stamps_before = NULL;
}

void earlier_rounds_forget_blocks(struct earlier_rounds *earlier)
{
    free(earlier->stamps);
    earlier->stamps = NULL;
}

void earlier_rounds_free(struct earlier_rounds *earlier)
{
    free(earlier->aborted.all);
    free(earlier->stamps);
}

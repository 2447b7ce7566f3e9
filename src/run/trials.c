#include "run/trials.h"

#include "trace/describe.h"
#include "trace/scope.h"
#include "unit/exchange.h"
#include "unit/other_hosts.h"
#include "unit/redo.h"
#include "unit/wait.h"

#include <stdlib.h>

/* The paths of a disk may go through different adapters. */
static int choose_sender(const struct unit *unit, enum function function)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus) && !unit_refusal(unit, function, NEXUS_BIT(nexus)).reason)
            return nexus;
    return NEXUS_A;
}

static const struct request *try_function(struct unit *unit, enum function function,
                                          struct request *finished)
{
    const struct request *trial = exchange_function(
        unit, finished->nexus, function, function_names_task(function) ? finished : NULL);

    /* A connection closes just after the response, and the next login must know of that. */
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (scope_may_end_session(trial, nexus))
            wait_round_trip(unit, nexus);
    return trial;
}

char *trials_refusal(struct trials *trials, struct unit *unit, enum function function)
{
    struct buffer reason = {0};

    /* The trial names a command that has ended, so there the scenario itself must show it. */
    if (function_names_task(function) && !unit_can(unit, CAN_NAME_ANY_TASK))
        return NULL;
    for (struct redo redo = redo_start(unit); !trials->of[function];) {
        /* A port in transition need not take functions (SPC-3 5.8.2.5), and this waits it out. */
        struct request *test = exchange_command(unit, choose_sender(unit, function),
                                                command_plain(OP_TEST_UNIT_READY));
        char *refusal = function_powers_on(function) ? other_hosts_forbid(unit, NEXUS_A) : NULL;

        if (refusal)
            return refusal;

        const struct request *trial = try_function(unit, function, test);
        trials->of[function] = redo_after_stall(unit, &redo) ? NULL : trial;
    }

    const struct request *trial = trials->of[function];
    if (trial->answers && (response_is_complete(trial->code) ||
                           (trial->code == RESPONSE_SUCCEEDED && function_is_query(function))))
        return NULL;
    /* That may be only because the tag has finished. */
    if (trial->answers && trial->referenced && trial->code == RESPONSE_REJECTED)
        return NULL;
    buffer_printf(&reason, trial->answers ? "the unit answers %s with " : "%s gets ",
                  function_name(function));
    describe_answer(&reason, trial);
    return buffer_take(&reason);
}

/* COMPARE AND WRITE must know what its block holds, so a plain write goes first. */
static const struct request *try_command(struct unit *unit, struct scratch *scratch,
                                         const struct data_command *kind)
{
    struct extent block = {scratch->lba - scratch->area.blocks, 1};

    if (kind->effect == EFFECT_SWAPS) {
        const struct request *write =
            exchange_request(unit,
                             scratch_request(scratch, unit, NEXUS_A,
                                             data_command_usual(BLOCKS_WRITTEN, block), block, 0),
                             RETRY_ALWAYS);

        if (!request_succeeded(write))
            return write;
    }

    uint64_t held = kind->effect == EFFECT_SWAPS ? scratch->writes : 0;
    return exchange_request(unit, scratch_request(scratch, unit, NEXUS_A, kind, block, held),
                            RETRY_ALWAYS);
}

/* A COMPARE AND WRITE that had to be sent again may find its own data. */
static bool is_taken(const struct request *trial)
{
    return request_succeeded(trial) || request_has_key(trial, KEY_MISCOMPARE);
}

char *trials_command_refusal(struct trials *trials, struct unit *unit, struct scratch *scratch,
                             const struct data_command *kind)
{
    const struct request *trial = trials->of_command[kind->opcode];

    if (!data_command_fits(kind, (struct extent){scratch->lba, SCRATCH_BLOCKS}))
        return xasprintf("%s cannot address the scratch blocks, which are the last of the unit",
                         kind->word);
    if (!scratch_most_blocks(unit, kind) || (kind->effect > EFFECT_WRITES && !scratch->area.blocks))
        return xasprintf("by its INQUIRY data and VPD pages, the unit does not take %s",
                         kind->word);
    if (!trial)
        trial = try_command(unit, scratch, kind);
    if (is_taken(trial) || request_meaning(trial) == MEANING_REFUSED)
        trials->of_command[kind->opcode] = trial;
    return is_taken(trial) ? NULL : exchange_complaint("the unit does not take the command", trial);
}

bool trials_has_command(struct trials *trials, struct unit *unit, struct scratch *scratch,
                        const struct data_command *kind)
{
    char *refusal = trials_command_refusal(trials, unit, scratch, kind);
    bool has = !refusal;

    free(refusal);
    return has;
}

#include "safety/clean_up.h"

#include "safety/keys.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/redo.h"
#include "util/error.h"

#include <stdlib.h>
#include <strings.h>

/* Whether its answer shows that the command has done nothing. */
static bool was_not_run(const struct request *request)
{
    return request_meaning(request) == MEANING_REFUSED ||
           request_has_key(request, KEY_UNIT_ATTENTION) || request_was_put_off(request);
}

static void note_request(struct changes *changes, const struct request *request)
{
    const struct command *command = &request->command;
    int opcode = request->function ? UNKNOWN : command->cdb[0];
    unsigned nexus = NEXUS_BIT(request->nexus);
    unsigned if_taken = was_not_run(request) ? 0 : nexus;

    changes->allegiances |= command_has_naca(command) ? nexus : 0;
    changes->reserves_6 |= opcode == OP_RESERVE_6 ? if_taken : 0;
    changes->reserves_10 |= opcode == OP_RESERVE_10 ? if_taken : 0;
    changes->preventions |= opcode == OP_PREVENT_ALLOW ? if_taken : 0;
    changes->ejected |= command_moves_medium(command) && if_taken;
    changes->registrations |= opcode == OP_PERSISTENT_RESERVE_OUT;
    changes->modes |= command_is_mode_select(command);
    if (function_resets(request->function) || function_ends_own_session(request->function)) {
        changes->resets |= 1U << request->function;
        changes->modes |= !request->answers || request->code != RESPONSE_COMPLETE;
    }
}

void changes_note(struct changes *changes, const struct trace *trace)
{
    for (size_t i = trace->request_count; i-- > 0;) {
        const struct request *request = trace->requests[i];

        note_request(changes, request);
        if (request_faulted(request))
            changes->faulted = request->nexus;
    }
}

static bool is_faulted(struct unit *unit, int nexus)
{
    return request_ended_with(exchange_command(unit, nexus, command_plain(OP_TEST_UNIT_READY)),
                              STATUS_ACA_ACTIVE);
}

/* Each way in turn, since the one under test may be broken. */
static char *clear_allegiance(struct changes *changes, struct unit *unit, int nexus)
{
    if (unit->claims.facts.value[FACT_NORMACA] == 1 || is_faulted(unit, nexus))
        exchange_function(unit, nexus, FUNCTION_CLEAR_ACA, NULL);
    if (!is_faulted(unit, nexus))
        return NULL;

    struct request *fault = unit_command(
        unit, nexus, command_read(unit->claims.block_count, 1, unit->claims.block_size));
    fault->attribute = ATTRIBUTE_ACA;
    exchange_request(unit, fault, RETRY_WHILE_BUSY);
    if (!is_faulted(unit, nexus))
        return NULL;
    exchange_function(unit, nexus, FUNCTION_LU_RESET, NULL);
    changes->modes = true;
    return is_faulted(unit, nexus)
               ? xasprintf("cannot clear the ACA of %s, even with a reset", nexus_name(nexus))
               : NULL;
}

static char *clear_allegiances(struct changes *changes, struct unit *unit)
{
    char *error = NULL;

    for (int i = 0; !error && i < NEXUS_COUNT; i++) {
        int nexus = (changes->faulted + i) % NEXUS_COUNT;

        if (changes->allegiances & NEXUS_BIT(nexus))
            error = clear_allegiance(changes, unit, nexus);
        if (!error)
            changes->allegiances &= ~NEXUS_BIT(nexus);
    }
    return error;
}

/* Takes each nexus on which the command is done out of the mask. So it does one on which the unit
 * turns out to lack the command, or with `may_be_idle`, refuses it in any way. */
static char *send_on_each(struct unit *unit, unsigned *nexuses, struct command command,
                          bool may_be_idle, const char *doing)
{
    char *error = NULL;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct request *last =
            *nexuses & NEXUS_BIT(nexus) ? exchange_command(unit, nexus, command) : NULL;

        if (!last || request_succeeded(last) ||
            request_was_refused_with(last, ASC_INVALID_OPCODE) ||
            (may_be_idle && request_meaning(last) == MEANING_REFUSED))
            *nexuses &= ~NEXUS_BIT(nexus);
        else
            error_keep_first(&error, exchange_complaint(doing, last));
    }
    return error;
}

/* With `no_keys`, a refusal may mean just that the nexus holds nothing. */
static char *release(struct changes *changes, struct unit *unit, bool no_keys)
{
    static const char doing[] = "cannot release the unit";
    char *error =
        send_on_each(unit, &changes->reserves_6, command_plain(OP_RELEASE_6), no_keys, doing);

    error_keep_first(&error, send_on_each(unit, &changes->reserves_10, command_plain(OP_RELEASE_10),
                                          no_keys, doing));
    return error;
}

static bool conflicts(struct unit *unit, int nexus, struct command command)
{
    return unit_is_up(unit, nexus) &&
           request_ended_with(exchange_command(unit, nexus, command), STATUS_RESERVATION_CONFLICT);
}

/* Whether it holds a RESERVE. That keeps out another nexus, and even the holder's PERSISTENT
 * RESERVE IN. Under another host's, its own TEST UNIT READY would conflict too. */
static bool holds_reserve(struct unit *unit, int nexus)
{
    struct command test = command_plain(OP_TEST_UNIT_READY);
    int other = ffs((int)(unit_nexuses(unit) & ~NEXUS_BIT(nexus))) - 1;
    bool is_reserved = other >= 0
                           ? conflicts(unit, other, test)
                           : conflicts(unit, nexus, command_pr_in(PR_READ_KEYS, SHORT_ALLOCATION));

    return is_reserved && unit_is_up(unit, nexus) && !conflicts(unit, nexus, test);
}

/* Whatever a RELEASE got, only its effect counts. A reset is the other way to end a RESERVE. */
static char *confirm_release(struct changes *changes, struct unit *unit, unsigned reservers)
{
    for (int nexus = 0; nexus < NEXUS_COUNT && !unit->claims.foreign_keys; nexus++) {
        if (!(reservers & NEXUS_BIT(nexus)) || !holds_reserve(unit, nexus))
            continue;
        exchange_function(unit, nexus, FUNCTION_LU_RESET, NULL);
        changes->modes = true;
        if (!holds_reserve(unit, nexus))
            return NULL;
        changes->reserves_6 |= NEXUS_BIT(nexus);
        return xstrdup("the unit stays reserved after RELEASE, and after a reset");
    }
    return NULL;
}

static char *remove_keys(struct changes *changes, struct unit *unit)
{
    char *error =
        changes->registrations && unit->claims.has_reservations ? keys_remove(unit, false) : NULL;

    changes->registrations = error;
    return error;
}

static char *load_medium(struct changes *changes, struct unit *unit)
{
    unsigned nexuses = changes->ejected ? NEXUS_BIT(NEXUS_A) : 0;
    char *error = send_on_each(unit, &nexuses, command_load(true), false, "cannot load the medium");

    changes->ejected = error;
    return error;
}

/* Most units are found with their saved values, and then there is no need to look again. */
static void restore_pages(struct changes *changes, struct unit *unit,
                          const struct mode_pages *pages)
{
    size_t first = unit->trace->request_count;

    if (changes->modes || (changes->resets & ~unit->resets_keeping_pages)) {
        char *error = mode_pages_restore(unit, pages);
        bool kept = !error && !changes->modes;

        for (size_t i = first; i < unit->trace->request_count; i++)
            kept &= !command_is_mode_select(&unit->trace->requests[i]->command);
        unit->resets_keeping_pages |= kept ? changes->resets : 0;
        free(error);
    }
    changes->modes = false;
    changes->resets = 0;
}

static char *undo_once(struct changes *changes, struct unit *unit, const struct mode_pages *pages)
{
    unsigned reservers = changes->reserves_6 | changes->reserves_10;
    char *error = unit_log_in(unit, changes->allegiances | reservers | changes->preventions);

    error_keep_first(&error, clear_allegiances(changes, unit));
    /* A RESERVE keeps the keys from being removed, and a key may keep RELEASE from being taken. */
    if (changes->registrations)
        free(release(changes, unit, false));
    error_keep_first(&error, remove_keys(changes, unit));
    error_keep_first(&error, release(changes, unit, !changes->registrations));
    if (!error)
        error = confirm_release(changes, unit, reservers);
    error_keep_first(&error, send_on_each(unit, &changes->preventions, command_prevent(false),
                                          false, "cannot allow the medium's removal"));
    error_keep_first(&error, load_medium(changes, unit));
    restore_pages(changes, unit, pages);
    return error;
}

/* After a loss all is undone again: a nexus that was down has passed for one with nothing to undo.
 */
char *changes_undo(struct changes *changes, struct unit *unit, const struct mode_pages *pages)
{
    struct redo redo = redo_start(unit);
    struct changes all = *changes;
    char *error = undo_once(changes, unit, pages);

    while (redo_after_loss(unit, &redo)) {
        free(error);
        all.modes |= changes->modes;
        *changes = all;
        error = undo_once(changes, unit, pages);
    }
    return error;
}

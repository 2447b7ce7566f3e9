#include "safety/safety.h"

#include "safety/dead_sessions.h"
#include "safety/mode_pages.h"
#include "unit/login.h"
#include "unit/redo.h"
#include "util/error.h"

#include <stdlib.h>
#include <string.h>

/* A journal that cannot be read is reported when it is to be applied. */
static char *follow_killed_run(const struct journal *journal, struct device *device,
                               const struct settings *settings)
{
    struct undo undo = {0};
    char *unreadable = journal_read(journal, &undo);
    char *error = NULL;

    if (!unreadable && !settings->visitor)
        device->isid = undo.isid;
    if (!unreadable && settings->dataloss)
        error = dead_sessions_take_over(&undo, device, settings);
    free(unreadable);
    undo_free(&undo);
    return error;
}

char *safety_lock(struct safety *safety, struct device *device, const struct settings *settings)
{
    bool busy = false;

    *safety = (struct safety){.journal.lock = -1};
    if (device->simulated)
        return NULL;

    char *error = device_secure(device, settings->force);
    if (!error)
        error = device_blame(device, locks_take(&safety->locks, device));
    if (error)
        return error;
    if (!settings->visitor)
        device->isid = locks_choose_isid(&safety->locks);
    error = journal_open(&safety->journal, device->paths[0].address, &busy);
    if (error && (busy || settings->dataloss))
        return device_blame(device, error);
    free(error);
    return journal_exists(&safety->journal) ? follow_killed_run(&safety->journal, device, settings)
                                            : NULL;
}

char *safety_refuse_other_run(const struct safety *safety, struct unit *unit)
{
    if (unit->settings->force || journal_exists(&safety->journal))
        return NULL;

    struct redo redo = redo_start(unit);
    enum stamp stamp = scratch_find_stamp(unit);

    while (stamp == STAMP_UNKNOWN && redo_after_loss(unit, &redo))
        stamp = scratch_find_stamp(unit);
    if (stamp == STAMP_NONE || (stamp == STAMP_UNKNOWN && !unit->claims.own_keys))
        return NULL;
    return xasprintf(
        "%s of another tmfcheck, which is still at work or was killed, and there is no journal for "
        "this address; let it end, restore as its user and with its URL, or pass --force",
        stamp == STAMP_FOUND ? "the last blocks hold the data" : "the unit has the keys");
}

void safety_free(struct safety *safety)
{
    journal_close(&safety->journal);
    scratch_free(&safety->scratch);
    mode_pages_free(&safety->pages);
    locks_free(&safety->locks);
}

char *safety_refuse_if_in_use(const struct unit *unit)
{
    const struct claims *claims = &unit->claims;

    if (unit->others.intrusion)
        return xstrdup(unit->others.intrusion);
    if (unit->settings->force)
        return NULL;
    if (claims->unread_reservations)
        return xasprintf("%s; so the unit may be in use. Pass --force if it is not",
                         claims->unread_reservations);
    if (claims->foreign_keys)
        return xasprintf("the unit has %zu registration%s of other hosts, so it may be in use; "
                         "remove them, or pass --force",
                         claims->foreign_keys, claims->foreign_keys > 1 ? "s" : "");
    if (claims->reserved_by_other)
        return xstrdup("another host has reserved the unit; release it, or pass --force");
    return NULL;
}

char *safety_journal(const struct safety *safety, const struct unit *unit)
{
    if (!safety->journal.path)
        return NULL;

    struct undo undo = {.identity = claims_identity(&unit->claims),
                        .nexuses = unit_nexuses(unit),
                        .isid = unit->device->isid,
                        .lba = safety->scratch.lba,
                        .blocks = safety->scratch.original,
                        .area = safety->scratch.area_original,
                        .pages = safety->pages};
    char *error = journal_write(&safety->journal, &undo);

    free(undo.identity);
    return error;
}

static char *save_state(struct safety *safety, struct unit *unit)
{
    scratch_find_readable_block(unit);
    if (!unit->settings->dataloss)
        return NULL;
    buffer_free(&safety->scratch.original);
    mode_pages_free(&safety->pages);

    char *error = scratch_save(&safety->scratch, unit);
    return error ? error : mode_pages_save(unit, &safety->pages);
}

char *safety_admit(struct safety *safety, struct unit *unit)
{
    char *error = safety_refuse_if_in_use(unit);

    if (!error)
        error = scratch_locate(&safety->scratch, unit);
    if (error)
        return error;

    struct redo redo = redo_start(unit);
    do {
        free(error);
        error = save_state(safety, unit);
    } while (redo_after_stall(unit, &redo));
    if (!unit->settings->dataloss)
        return error;
    if (!error)
        error = safety_journal(safety, unit);
    safety->armed = !error;
    return error;
}

/* A block that another host may have written since is left alone. */
static char *put_data_back(struct safety *safety, struct unit *unit)
{
    struct redo redo = redo_start(unit);
    char *error = NULL;

    do {
        free(error);
        error = mode_pages_restore(unit, &safety->pages);
        error_keep_first(&error, scratch_restore(&safety->scratch, unit, unit->others.signs > 0));
    } while (redo_after_loss(unit, &redo));
    return error;
}

char *safety_put_back(struct safety *safety, struct unit *unit)
{
    if (!safety->armed)
        return NULL;
    unit->in_clean_up = true;
    unit->stays_unready = false;
    if (!unit_recover(unit))
        return xstrdup("the unit cannot be reached, so it was not put back as it was");
    safety->changes.registrations = true;

    char *error = changes_undo(&safety->changes, unit, &safety->pages);
    error_keep_first(&error, put_data_back(safety, unit));
    if (!error)
        journal_remove(&safety->journal);
    return error;
}

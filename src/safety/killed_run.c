#include "safety/killed_run.h"

#include "safety/keys.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/modes.h"
#include "unit/probe.h"
#include "unit/redo.h"
#include "unit/reservations.h"
#include "util/error.h"

#include <stdlib.h>
#include <string.h>

static bool blocks_fit(const struct claims *claims, const struct undo *undo)
{
    if (!undo->blocks.length)
        return !undo->area.length;
    return undo->blocks.length == (size_t)SCRATCH_BLOCKS * claims->block_size &&
           undo->lba == claims->block_count - SCRATCH_BLOCKS &&
           undo->area.length % claims->block_size == 0 &&
           undo->area.length / claims->block_size <= undo->lba;
}

static char *check_undo(const struct safety *safety, const struct unit *unit,
                        const struct undo *undo)
{
    const struct claims *claims = &unit->claims;
    char *identity = claims_identity(claims);
    bool same = strcmp(identity, undo->identity) == 0;

    free(identity);
    if (!same)
        return xasprintf("the journal %s is of another unit that had this address; restore that "
                         "unit, or remove the file",
                         safety->journal.path);
    if (!*claims->serial && !*claims->designators && !unit->settings->force)
        return xasprintf("the unit has no serial number or designator to show that the journal %s "
                         "is its own; if it is, pass --force",
                         safety->journal.path);
    if (!blocks_fit(claims, undo))
        return xasprintf("cannot read the journal %s: it is damaged", safety->journal.path);
    return NULL;
}

/* Some units keep a RESERVE or a PREVENT when its nexus is lost. From any other nexus these do
 * nothing, or are refused. */
static char *release_nexuses(struct unit *unit, unsigned nexuses)
{
    char *error = unit_log_in(unit, nexuses);
    size_t first = unit->trace->request_count;

    for (int nexus = 0; !error && nexus < NEXUS_COUNT; nexus++) {
        if (!(nexuses & NEXUS_BIT(nexus)) || !unit_is_up(unit, nexus))
            continue;
        exchange_command(unit, nexus, command_plain(OP_RELEASE_6));
        if (unit->claims.facts.value[FACT_RMB] == 1)
            exchange_command(unit, nexus, command_prevent(false));
    }
    return error ? error : exchange_find_unclear(unit, first, "cannot release the unit");
}

static char *remove_keys(struct unit *unit)
{
    reservations_probe(unit);
    if (unit->claims.unread_reservations)
        return xstrdup(unit->claims.unread_reservations);

    char *error = unit->claims.has_reservations ? keys_remove(unit, true) : NULL;
    if (!error && unit->others.intrusion)
        return xstrdup(unit->others.intrusion);
    if (!error)
        reservations_probe(unit);
    return error;
}

static char *restore_blocks(struct unit *unit, const struct undo *undo)
{
    uint32_t area_blocks = (uint32_t)(undo->area.length / unit->claims.block_size);
    struct scratch scratch = {.lba = undo->lba,
                              .original = undo->blocks,
                              .area = {undo->lba - area_blocks, area_blocks},
                              .area_original = undo->area};

    return scratch_restore(&scratch, unit, true);
}

static char *apply_journal(struct unit *unit, const struct undo *undo)
{
    /* A host that has taken the unit since must not get the old mode pages. */
    char *error = safety_refuse_if_in_use(unit);

    if (error)
        return error;
    error = mode_pages_restore(unit, &undo->pages);
    error_keep_first(&error, restore_blocks(unit, undo));
    return error || unit->settings->force ? error : mode_pages_check_ports(unit, &undo->pages);
}

/* `undo` is empty if there is no journal. */
static char *undo_all(struct unit *unit, const struct undo *undo, bool journalled)
{
    struct redo redo = redo_start(unit);
    char *error = NULL;

    do {
        free(error);
        error = release_nexuses(unit, undo->nexuses);
        if (!error)
            error = remove_keys(unit);
        if (!error && journalled)
            error = apply_journal(unit, undo);
        if (!error)
            error = modes_probe(unit);
    } while (redo_after_loss(unit, &redo));
    return error;
}

/* Leaves the journal. `nexus_now` has the present number of each nexus that it names, or is NULL if
 * they are the same. */
static char *undo_by_journal(const struct safety *safety, struct unit *unit, const int *nexus_now)
{
    struct undo undo = {0};
    bool journalled = journal_exists(&safety->journal);
    char *error = journalled ? journal_read(&safety->journal, &undo) : NULL;

    if (journalled && !error)
        error = check_undo(safety, unit, &undo);
    for (size_t i = 0; nexus_now && !error && i < undo.pages.count; i++)
        undo.pages.sets[i].nexus = nexus_now[undo.pages.sets[i].nexus];
    if (!error)
        error = undo_all(unit, &undo, journalled);
    undo_free(&undo);
    return error;
}

char *killed_run_undo(struct safety *safety, struct unit *unit)
{
    char *error = undo_by_journal(safety, unit, NULL);

    if (!error)
        journal_remove(&safety->journal);
    return error;
}

char *killed_run_undo_by_rest(const struct safety *safety, const struct unit *unit)
{
    struct path paths[NEXUS_A2];
    int nexus_now[NEXUS_COUNT];
    struct device rest = {.paths = paths, .disk = unit->device->disk, .paths_checked = true};
    struct settings settings = *unit->settings;
    struct unit again;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        bool is_left = nexus < (int)device_usable_paths(unit->device) &&
                       !device_host_failure(unit->device, nexus);

        nexus_now[nexus] = is_left ? (int)rest.path_count : NEXUS_A2;
        if (is_left)
            paths[rest.path_count++] = *device_path(unit->device, nexus);
    }
    if (!rest.path_count)
        return xstrdup("no path is left");
    settings.interrupted = NULL;

    char *error = unit_open(&again, &rest, &settings);

    again.in_clean_up = true;
    if (!error)
        error = undo_by_journal(safety, &again, nexus_now);
    unit_close(&again);
    return error;
}

bool killed_run_is_found(const struct safety *safety, const struct unit *unit)
{
    return journal_exists(&safety->journal) || unit->claims.own_keys;
}

/* Monitors of what follows a change of mode parameters or of the medium, or a refused command. */
#include "judge/monitors/owed.h"
#include "judge/pending.h"
#include "judge/proof.h"
#include "trace/registrations.h"

#include <string.h>

enum {
    INTERLOCK_WITH_STATUS = 3, /* of UA_INTLCK_CTRL */
    AT_PAGE = 2,               /* with the page control, and then the subpage */
    AT_FLAGS = 4,
    PAGE_CONTROL_SHIFT = 6,
    PREVENT_MASK = 0x03,
    START = 0x01,
};

static bool reads_current_page(const struct request *read, int nexus)
{
    const uint8_t *cdb = read->command.cdb;

    return read->nexus == nexus && read->lun == OWN_LUN && request_succeeded(read) &&
           (cdb[0] == OP_MODE_SENSE_6 || cdb[0] == OP_MODE_SENSE_10) &&
           cdb[AT_PAGE] >> PAGE_CONTROL_SHIFT == VALUES_CURRENT &&
           (cdb[AT_PAGE] == PAGE_CONTROL || cdb[AT_PAGE] == PAGE_CACHING);
}

static bool pages_differ(const struct request *before, const struct request *after)
{
    struct buffer pages[2] = {{0}, {0}};

    if (memcmp(before->command.cdb, after->command.cdb, CDB_LIMIT) != 0)
        return false;
    pages_extract(&before->in, before->command.cdb[0] == OP_MODE_SENSE_10, &pages[0]);
    pages_extract(&after->in, after->command.cdb[0] == OP_MODE_SENSE_10, &pages[1]);

    bool differ = pages[0].length && pages[0].length == pages[1].length &&
                  memcmp(pages[0].bytes, pages[1].bytes, pages[0].length) != 0;
    buffer_free(&pages[0]);
    buffer_free(&pages[1]);
    return differ;
}

static bool may_change_pages(const struct request *request, int nexus)
{
    if (request->function)
        return pending_may_raise_reset(request, nexus);
    return command_is_mode_select(&request->command) && !request_was_put_off(request) &&
           !request_has_key(request, KEY_UNIT_ATTENTION);
}

/* No claim about who shares a page is trusted: the nexus must have read it on both sides of the
 * MODE SELECT, with nothing else between that could change it. */
static bool was_seen_to_change(const struct request *select, int nexus)
{
    const struct request *before = NULL;

    TRACE_EACH (other, select->trace) {
        if (other == select || !reads_current_page(other, nexus))
            continue;
        if (request_precedes(other, select))
            before = other;
        if (!before || !request_precedes(select, other))
            continue;
        TRACE_EACH (rival, select->trace)
            if (rival != select && may_change_pages(rival, nexus) &&
                !request_precedes(rival, before) && !request_precedes(other, rival))
                return false;
        if (pages_differ(before, other))
            return true;
    }
    return false;
}

static bool moves_medium(const struct request *request, bool loads)
{
    return !request->function && command_moves_medium(&request->command) &&
           (bool)(request->command.cdb[AT_FLAGS] & START) == loads;
}

static bool loads_ejected_medium(const struct request *load)
{
    bool ejected = false;

    if (!moves_medium(load, true))
        return false;
    TRACE_EACH (other, load->trace) {
        if (other == load || request_precedes(load, other))
            continue;
        if (moves_medium(other, false) && request_succeeded(other))
            ejected = request_precedes(other, load);
        else if (other->function ||
                 (moves_medium(other, true) && !request_has_key(other, KEY_UNIT_ATTENTION)))
            ejected = false;
    }
    return ejected;
}

static bool prevents(const struct request *request)
{
    return !request->function && request->command.cdb[0] == OP_PREVENT_ALLOW &&
           (request->command.cdb[AT_FLAGS] & PREVENT_MASK) &&
           !request_has_key(request, KEY_UNIT_ATTENTION);
}

static const struct request *find_lifting(const struct request *prevent,
                                          const struct request *eject)
{
    TRACE_EACH (fence, prevent->trace)
        if (fence->preempted && request_precedes(prevent, fence) &&
            request_precedes(fence, eject) && registrations_surely_names(fence, prevent->nexus))
            return fence;
    return NULL;
}

static void watch_eject(struct tallies *tallies, const struct request *eject)
{
    const struct request *fence = NULL;

    if (!request_succeeded(eject) && !(request_ended_with(eject, STATUS_CHECK_CONDITION) &&
                                       eject->sense.code == ASC_REMOVAL_PREVENTED))
        return;
    TRACE_EACH (other, tallies->trace) {
        if (!prevents(other) || request_precedes(eject, other))
            continue;
        if (!request_succeeded(other) || !(fence = find_lifting(other, eject)))
            return;
    }
    if (fence)
        tally_note(tallies, WATCH_PREEMPT_LIFTS_PREVENT, request_succeeded(eject), eject,
                   ", though {request} had preempted the initiator that prevented it", fence);
}

/* SPC-3 7.4.6: only 11b makes a unit attention of a status. */
static void watch_previous_conflict(struct tallies *tallies, const struct request *report)
{
    const struct request *conflict = NULL;

    TRACE_EACH (other, tallies->trace) {
        int interlock = other->control_page.value[FIELD_UA_INTLCK];

        if (other->function || other->nexus != report->nexus || request_precedes(report, other))
            continue;
        if (interlock == UNKNOWN || interlock == INTERLOCK_WITH_STATUS)
            return;
        conflict = request_ended_with(other, STATUS_RESERVATION_CONFLICT) ? other : conflict;
    }
    if (conflict)
        tally_note(tallies, WATCH_PREVIOUS_STATUS, false, report,
                   " after {request} got {answer}, though UA_INTLCK_CTRL was not 11b", conflict);
}

static bool senses_previous_conflict(const struct request *request, int nexus)
{
    return request_succeeded(request) && pending_code(request, nexus) == ASC_PREVIOUS_CONFLICT;
}

static const struct request *find_last_report(const struct request *before)
{
    const struct request *last = NULL;

    TRACE_EACH (other, before->trace)
        if (senses_previous_conflict(other, before->nexus) && request_precedes(other, before))
            last = other;
    return last;
}

/* The command that passes afterwards tells this from a REQUEST SENSE that clears nothing. */
static void watch_second_report(struct tallies *tallies, const struct request *report)
{
    const struct request *first = find_last_report(report);
    size_t conflicts = 0;

    if (!first || !pending_probe_after(report, report->nexus))
        return;

    const struct request *earlier = find_last_report(first);
    TRACE_EACH (other, tallies->trace) {
        bool conflicted = request_ended_with(other, STATUS_RESERVATION_CONFLICT);

        if (other->function || other->nexus != report->nexus || request_precedes(report, other) ||
            !(conflicted || proof_lost_status(other)))
            continue;
        if (!request_precedes(other, first))
            return;
        conflicts += conflicted && (!earlier || request_precedes(earlier, other));
    }
    if (conflicts > 1)
        tally_note(tallies, WATCH_PREVIOUS_ONCE, false, report,
                   ", with 2C/09 again, and no conflict since {request} had cleared it", first);
}

/* Another nexus's MODE SELECT leaves the value unknown only for what is sent after it. */
static bool is_interlocked(const struct request *command)
{
    TRACE_EACH (other, command->trace)
        if (may_change_pages(other, command->nexus) && !request_precedes(other, command) &&
            !request_precedes(command, other))
            return false;
    return command->control_page.value[FIELD_UA_INTLCK] == INTERLOCK_WITH_STATUS;
}

void watch_changes(struct tallies *tallies, const struct request *cause)
{
    moment since = cause->at[EVENT_SENT];

    if (cause->function || cause->lun != OWN_LUN)
        return;
    if (request_ended_with(cause, STATUS_RESERVATION_CONFLICT) && is_interlocked(cause))
        watch_owed(tallies, (struct owed){WATCH_PREVIOUS_STATUS, cause, cause->nexus,
                                          ASC_PREVIOUS_CONFLICT, since});
    if (pending_code(cause, cause->nexus) == ASC_PREVIOUS_CONFLICT)
        watch_previous_conflict(tallies, cause);
    if (senses_previous_conflict(cause, cause->nexus))
        watch_second_report(tallies, cause);
    if (moves_medium(cause, false))
        watch_eject(tallies, cause);
    for (int nexus = 0; request_succeeded(cause) && nexus < NEXUS_COUNT; nexus++) {
        if (nexus == cause->nexus)
            continue;
        if (command_is_mode_select(&cause->command) && was_seen_to_change(cause, nexus))
            watch_owed(tallies,
                       (struct owed){WATCH_MODE_CHANGE, cause, nexus, ASC_MODE_CHANGED, since});
        else if (loads_ejected_medium(cause))
            watch_owed(tallies,
                       (struct owed){WATCH_MEDIUM_CHANGE, cause, nexus, ASC_MEDIUM_CHANGED, since});
    }
}

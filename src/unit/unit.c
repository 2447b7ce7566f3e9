#include "unit/unit.h"

#include "trace/describe.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* A signal that comes just before a poll is noticed this much later. */
#define LONGEST_POLL (100 * MILLISECOND)
/* A shorter absence is the ordinary work between two polls. */
#define LEAST_ABSENCE (2 * MILLISECOND)
/* An absence of the first length is a stall if a connection is lost just after it. One of the
 * second always is, since a target may have given up on a ping or on a command's data. */
#define LEAST_LAPSE (200 * MILLISECOND)
#define LEAST_STALL (1 * SECOND)

struct remote_shell settings_shell(const struct settings *settings)
{
    return (struct remote_shell){settings->rsh, settings->timeout, settings->interrupted};
}

bool unit_is_up(const struct unit *unit, int nexus)
{
    const struct link *link = unit->nexuses[nexus].link;

    return link && link->state == LINK_UP;
}

bool unit_can(const struct unit *unit, unsigned abilities)
{
    return device_can(unit->device, abilities);
}

struct refusal unit_refusal(const struct unit *unit, enum function function, unsigned nexuses)
{
    struct refusal refusal = {0};

    for (int nexus = 0; !refusal.reason && nexus < NEXUS_COUNT; nexus++)
        if ((nexuses & NEXUS_BIT(nexus)) && unit_is_up(unit, nexus))
            refusal = unit->nexuses[nexus].link->ops->refuses(unit->nexuses[nexus].link, function);
    return refusal;
}

bool unit_can_send(const struct unit *unit, enum function function)
{
    return !unit_refusal(unit, function, ALL_NEXUSES).reason;
}

const char *unit_caveat(const struct unit *unit)
{
    return unit->caveat.length ? buffer_text(&unit->caveat) : NULL;
}

bool unit_is_sound(const struct unit *unit)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].port && !unit->nexuses[nexus].may_drop &&
            (!unit_is_up(unit, nexus) || unit->nexuses[nexus].stuck))
            return false;
    return true;
}

bool unit_is_interrupted(const struct unit *unit)
{
    return !unit->in_clean_up && (unit->others.intrusion ||
                                  (unit->settings->interrupted && *unit->settings->interrupted));
}

const char *unit_interruption(const struct unit *unit)
{
    return unit->others.intrusion ? unit->others.intrusion : "interrupted";
}

unsigned unit_nexuses(const struct unit *unit)
{
    unsigned nexuses = 0;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].port)
            nexuses |= NEXUS_BIT(nexus);
    return nexuses;
}

unsigned unit_possible_nexuses(const struct unit *unit)
{
    unsigned nexuses = device_nexuses(unit->device);

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].barred)
            nexuses &= ~NEXUS_BIT(nexus);
    return nexuses;
}

bool unit_shares_page(const struct unit *unit, int one, int other, int page)
{
    enum policy policy = claims_policy(&unit->claims, page);

    return one == other || policy == POLICY_SHARED ||
           (policy == POLICY_PER_TARGET_PORT &&
            strcmp(unit->nexuses[one].target_port, unit->nexuses[other].target_port) == 0);
}

uint64_t unit_block_candidate(uint64_t block_count, unsigned index)
{
    return index * (block_count / BLOCK_CANDIDATES / 2);
}

int64_t unit_clock(const struct unit *unit)
{
    const struct absences *absences = &unit->absences;

    return absences->last_poll ? absences->last_poll - absences->total : clock_since_boot();
}

void unit_use_trace(struct unit *unit, struct trace *trace)
{
    unit->trace = trace;
    trace->notes = &unit->notes;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].link)
            unit->nexuses[nexus].link->trace = trace;
}

void unit_forget(struct unit *unit, const struct trace *trace)
{
    for (struct nexus *nexus = unit->nexuses; nexus < unit->nexuses + NEXUS_COUNT; nexus++) {
        if (nexus->link)
            nexus->link->ops->forget(nexus->link, trace);
        if (nexus->retired)
            nexus->retired->ops->forget(nexus->retired, trace);
    }
}

static void note_stall(struct unit *unit)
{
    struct buffer text = {0};

    unit->absences.stalls++;
    if (unit->absences.noted_in == unit->trace && unit->trace->stall)
        return;
    unit->absences.noted_in = unit->trace;
    buffer_printf(&text, "tmfcheck itself did not run for ");
    describe_duration(&text, unit->absences.lapse);
    trace_note(unit->trace, NEXUS_A, EVENT_NOTE, buffer_take(&text));
    if (!unit->trace->stall)
        unit->trace->stall = unit->trace->event_count;
}

/* The poll began at `start`, and was to take `allowed` at most. Where a host owns the nexus, that
 * answers the target meanwhile, and some of its calls block. So only a late poll is a stall there.
 */
static void notice_absence(struct unit *unit, int64_t start, int64_t allowed)
{
    struct absences *absences = &unit->absences;
    int64_t now = clock_since_boot();
    int64_t delay = MAX(0, now - start - allowed);
    int64_t absence = delay + (absences->last_poll ? start - absences->last_poll : 0);

    absences->last_poll = now;
    if (absence < LEAST_ABSENCE)
        return;
    absences->total += absence;
    unit->trace->absence += absence;
    if (absence < LEAST_LAPSE || (delay < LEAST_LAPSE && !unit_can(unit, CAN_END_SESSIONS)))
        return;
    absences->lapse = absence;
    absences->lapse_end = unit_clock(unit);
    absences->noted_in = NULL;
    if (absence >= LEAST_STALL)
        note_stall(unit);
}

/* A send may meet the loss before any poll has seen the absence that explains it. */
static void count_loss(struct unit *unit)
{
    notice_absence(unit, clock_since_boot(), 0);
    unit->links_lost++;
    if (unit->absences.lapse && unit_clock(unit) < unit->absences.lapse_end + LEAST_LAPSE)
        note_stall(unit);
}

static void record_loss(struct unit *unit, const struct link *link)
{
    struct trace *trace = unit->trace;

    trace_note(trace, link->nexus, EVENT_LINK_LOST, xstrdup(link->failure));
    for (size_t i = 0; i < trace->request_count; i++) {
        struct request *request = trace->requests[i];

        if (request->link == link->number && request_is_pending(request))
            request_note(request, EVENT_DROPPED, xstrdup(link->failure));
    }
}

/* Call this after each operation on a link that was up. */
static void notice_loss(struct unit *unit, const struct link *link)
{
    if (link->state != LINK_DOWN)
        return;
    count_loss(unit);
    record_loss(unit, link);
}

void unit_poll(struct unit *unit, int64_t deadline)
{
    struct link *links[2 * NEXUS_COUNT];
    struct pollfd fds[COUNT_OF(links)];
    nfds_t count = 0;

    if (unit->settings->pulse)
        ++*unit->settings->pulse;
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        const struct nexus *nexus = &unit->nexuses[i / 2];
        struct link *link = i % 2 ? nexus->link : nexus->retired;

        if (link && link->state != LINK_DOWN) {
            links[count] = link;
            fds[count++] = link->ops->watch(link);
        }
    }

    int64_t start = clock_since_boot();
    int64_t now = clock_now();
    int64_t allowed = MIN(MAX(0, deadline - now), LONGEST_POLL);
    int ready = clock_poll(fds, count, now + allowed);

    notice_absence(unit, start, allowed);
    for (nfds_t i = 0; ready > 0 && i < count; i++) {
        bool was_up = links[i]->state == LINK_UP;

        if (fds[i].revents)
            links[i]->ops->service(links[i], fds[i].revents);
        if (was_up)
            notice_loss(unit, links[i]);
        else if (links[i]->state == LINK_DOWN && links[i]->hung_up)
            count_loss(unit);
    }
    if (unit->after_poll.run)
        unit->after_poll.run(unit->after_poll.subject);
}

struct request *unit_command(struct unit *unit, int nexus, struct command command)
{
    struct request *request = trace_add_command(unit->trace, nexus, command);

    if (unit->untagged)
        request->attribute = ATTRIBUTE_UNTAGGED;
    else if (unit->queue_blocked)
        request->attribute = ATTRIBUTE_HEAD_OF_QUEUE;
    return request;
}

void unit_send(struct unit *unit, struct request *request)
{
    const struct nexus *nexus = &unit->nexuses[request->nexus];

    if (request->lun == OWN_LUN)
        request->control_page = nexus->control_page;
    if (unit->others.intrusion && !unit->in_clean_up) {
        request_note(request, EVENT_DROPPED, xstrdup("another host is using the unit"));
        return;
    }
    if (!unit_is_up(unit, request->nexus) || nexus->stuck) {
        const char *failure = nexus->link ? nexus->link->failure : NULL;

        request_note(request, EVENT_DROPPED,
                     xstrdup(failure ? failure : "its nexus has stopped answering"));
        return;
    }
    if (request->lun == OWN_LUN && request->command.cdb[0] == OP_PERSISTENT_RESERVE_OUT) {
        request->ledger = &unit->ledger;
        ledger_enter(request->ledger, &request->command);
    }
    request->link = nexus->link->number;
    request->far_host = nexus->link->far_host;
    request->keeps_order = unit_can(unit, CAN_KEEP_ORDER);
    nexus->link->ops->submit(nexus->link, request);
    notice_loss(unit, nexus->link);
}

bool unit_has_retired(const struct unit *unit, const struct request *request)
{
    const struct link *retired = unit->nexuses[request->nexus].retired;

    return retired && request->link == retired->number;
}

void unit_release(struct unit *unit, struct request *request)
{
    const struct nexus *nexus = &unit->nexuses[request->nexus];
    struct link *link = unit_has_retired(unit, request) ? nexus->retired : nexus->link;

    if (request->parked && link && link->state == LINK_UP) {
        link->ops->release(link, request);
        notice_loss(unit, link);
    }
    request->parked = false;
}

void unit_disconnect(struct unit *unit, struct link **link)
{
    (*link)->state = LINK_DOWN;
    (*link)->failure = xstrdup("the tester closed the connection");
    record_loss(unit, *link);
    (*link)->ops->free(*link);
    *link = NULL;
}

void unit_ping(struct unit *unit, struct link *link)
{
    link->last_ping = clock_now();
    link->ping_patience = 0;
    link->ops->ping(link);
    notice_loss(unit, link);
}

void unit_ping_again(struct unit *unit, struct link *link)
{
    link->last_ping = clock_now();
    link->ops->ping_again(link);
    notice_loss(unit, link);
}

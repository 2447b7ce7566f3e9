#include "unit/unit.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* A signal that comes just before a poll is noticed this much later. */
#define LONGEST_POLL (100 * MILLISECOND)

bool unit_is_up(const struct unit *unit, int nexus)
{
    const struct link *link = unit->nexuses[nexus].link;

    return link && link->state == LINK_UP;
}

bool unit_can(const struct unit *unit, unsigned abilities)
{
    return device_can(unit->device, abilities);
}

struct refusal unit_refusal(const struct unit *unit, enum function function)
{
    struct refusal refusal = {0};

    for (int nexus = 0; !refusal.reason && nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus))
            refusal = unit->nexuses[nexus].link->ops->refuses(unit->nexuses[nexus].link, function);
    return refusal;
}

bool unit_can_send(const struct unit *unit, enum function function)
{
    return !unit_refusal(unit, function).reason;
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
    return !unit->in_clean_up && unit->settings->interrupted && *unit->settings->interrupted;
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

/* Call this after each operation on a link that was up. */
static void notice_loss(struct unit *unit, const struct link *link)
{
    struct trace *trace = unit->trace;

    if (link->state != LINK_DOWN)
        return;
    trace_note(trace, link->nexus, EVENT_LINK_LOST, xstrdup(link->failure));
    for (size_t i = 0; i < trace->request_count; i++) {
        struct request *request = trace->requests[i];

        if (request->link == link->number && request_is_pending(request))
            request_note(request, EVENT_DROPPED, xstrdup(link->failure));
    }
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
    if (clock_poll(fds, count, MIN(deadline, clock_now() + LONGEST_POLL)) <= 0)
        return;
    for (nfds_t i = 0; i < count; i++) {
        bool was_up = links[i]->state == LINK_UP;

        if (fds[i].revents)
            links[i]->ops->service(links[i], fds[i].revents);
        if (was_up)
            notice_loss(unit, links[i]);
    }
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
    if (!unit_is_up(unit, request->nexus) || nexus->stuck) {
        const char *failure = nexus->link ? nexus->link->failure : NULL;

        request_note(request, EVENT_DROPPED,
                     xstrdup(failure ? failure : "its nexus has stopped answering"));
        return;
    }
    request->link = nexus->link->number;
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
    notice_loss(unit, *link);
    (*link)->ops->free(*link);
    *link = NULL;
}

void unit_ping(struct unit *unit, struct link *link)
{
    link->ops->ping(link);
    notice_loss(unit, link);
}

#include "run/steps/outage.h"

#include "host/follow.h"
#include "host/kernel_log.h"
#include "host/tally.h"
#include "run/steps/event.h"
#include "run/steps/port_event.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#define PAUSE (50 * MILLISECOND)
/* The kernel and udev are taken to be done with a disk when they have left it alone this long. */
#define QUIET_TIME SECOND

/* One path, as it was before the event. */
struct before {
    uint64_t instance;
    struct local_tally tally;
};

struct outage {
    struct unit *unit;
    struct attempt *attempt;
    struct request *event;
    unsigned nexuses; /* those whose links may go down */
    struct before before[NEXUS_COUNT];
    unsigned visited; /* those on which the kernel has sent commands of its own */
    bool is_sure;     /* the host shows that the nexus was lost */
    bool is_exact;    /* and that the event can have done no more than that */
    int log;
};

bool outage_comes_with(const struct unit *unit, enum function event)
{
    return unit_can(unit, CAN_WATCH_PORT) &&
           (event == SCSI_EVENT_LOGOUT || function_ends_all_sessions(event));
}

static const struct local_path *path_of(const struct outage *outage, int nexus)
{
    return device_local_path(outage->unit->device, nexus);
}

/* What the host has done so far is not the event's doing. */
static void begin(struct outage *outage)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        struct link *link = outage->unit->nexuses[nexus].link;

        if (!unit_is_up(outage->unit, nexus) ||
            (outage->event->function == SCSI_EVENT_LOGOUT && nexus != outage->event->nexus))
            continue;
        link->ops->audit(link, &outage->attempt->doubt);
        outage->nexuses |= NEXUS_BIT(nexus);
        outage->before[nexus] =
            (struct before){path_of(outage, nexus)->instance, local_tally(path_of(outage, nexus))};
    }
    outage->log = kernel_log_open();
}

static bool is_back(struct unit *unit, int nexus, const struct local_path *path)
{
    unit->nexuses[nexus].stuck |= follow_is_gone(path);
    free(unit_log_in(unit, NEXUS_BIT(nexus)));
    return unit_is_up(unit, nexus) && local_is_running(path);
}

static char *await_return(struct unit *unit, int nexus, const struct local_path *path)
{
    int64_t limit = MAX(unit->settings->ready_timeout, unit->settings->timeout);
    int64_t deadline = clock_now() + limit;

    while (!is_back(unit, nexus, path)) {
        if (clock_now() >= deadline || unit_is_interrupted(unit))
            return xasprintf("%s has not come back %g s after the event", path->node,
                             (double)limit / SECOND);
        wait_until(unit, NULL, NULL, clock_now() + PAUSE);
    }
    return NULL;
}

static void await_quiet(struct unit *unit, const struct local_path *path)
{
    int64_t deadline = clock_now() + unit->settings->timeout;
    int64_t count = local_quick_tally(path).commands;

    for (int64_t last = -1; count != last && clock_now() < deadline;) {
        wait_until(unit, NULL, NULL, clock_now() + QUIET_TIME);
        last = count;
        count = local_quick_tally(path).commands;
    }
}

/* The tester's own commands on a nexus since the event began. */
static bool is_since(const struct request *request, const struct request *event, int nexus)
{
    return request->nexus == nexus && moment_before(event->at[EVENT_SENT], request->at[EVENT_SENT]);
}

static bool none_is_left(const void *subject)
{
    const struct request *event = subject;

    TRACE_EACH (request, event->trace)
        if (is_since(request, event, event->nexus) && request_is_pending(request))
            return false;
    return true;
}

static uint32_t count_sent(const struct request *event, int nexus)
{
    uint32_t count = 0;

    TRACE_EACH (request, event->trace)
        count += is_since(request, event, nexus);
    return count;
}

/* A Fibre Channel port that Linux has given up must log in anew. A SAS disk has no login. */
static void compare(struct outage *outage, int nexus)
{
    const struct local_path *path = path_of(outage, nexus);
    const struct before *before = &outage->before[nexus];
    struct local_tally now = local_tally(path);
    bool is_new = path->instance != before->instance;

    if (is_new)
        trace_note(outage->unit->trace, nexus, EVENT_NOTE,
                   xasprintf("the kernel has found the disk anew, as %s", path->node));
    if (is_new ||
        (uint32_t)(now.commands - before->tally.commands) != count_sent(outage->event, nexus))
        outage->visited |= NEXUS_BIT(nexus);
    if (now.adapter_resets != before->tally.adapter_resets ||
        (!is_new && now.timeouts != before->tally.timeouts))
        doubt_raise(
            &outage->attempt->doubt, DOUBT_SPOILS,
            xasprintf("the kernel's error handling ran on %s during the event", path->node));
    outage->is_sure |= now.login != before->tally.login || (is_new && now.port_losses >= 0);
}

static char *come_back(struct outage *outage, int nexus)
{
    struct unit *unit = outage->unit;
    char *error = await_return(unit, nexus, path_of(outage, nexus));

    if (error)
        return error;
    wait_until(unit, none_is_left, outage->event, clock_now() + unit->settings->timeout);
    compare(outage, nexus);
    if (outage->visited & NEXUS_BIT(nexus))
        await_quiet(unit, path_of(outage, nexus));
    if (unit_is_up(unit, nexus))
        unit->nexuses[nexus].link->ops->audit(unit->nexuses[nexus].link, NULL);
    return NULL;
}

/* A held command that the host has ended would pass for one that the disk has aborted. */
static void check_held_commands(struct outage *outage)
{
    TRACE_EACH (request, outage->event->trace)
        if (request->label && !request->answers &&
            moment_before(outage->event->at[EVENT_SENT], request->at[EVENT_DROPPED]))
            doubt_raise(&outage->attempt->doubt, DOUBT_SPOILS,
                        xasprintf("the host ended %s when its link went down", request->label));
}

/* A link that merely went down gives 29/07, and so that is no sign of a reset. */
static bool has_reported(const struct request *event)
{
    TRACE_EACH (report, event->trace) {
        uint16_t code = request_attention(report).code;

        if (is_since(report, event, event->nexus) && code >> 8 == ASC_RESET >> 8 &&
            (code != ASC_NEXUS_LOSS || event->function == SCSI_EVENT_LOGOUT))
            return true;
    }
    return false;
}

/* A SAS disk need not notice a link that is down, and a driver reports success for a PHY CONTROL
 * that the expander has refused. */
static void seek_witness(struct outage *outage)
{
    struct request *event = outage->event;
    const struct local_path *path = path_of(outage, event->nexus);
    bool is_loss = event->function == SCSI_EVENT_LOGOUT;

    exchange_attentions(outage->unit, event->nexus, OWN_LUN);
    if (has_reported(event))
        outage->visited &= ~NEXUS_BIT(event->nexus);
    else if (is_loss && kernel_log_shows_reset(outage->log, path))
        request_note(event, EVENT_NOTE, xstrdup("by its log, the kernel has taken a 29/xx"));
    else if (!is_loss || !outage->is_sure)
        doubt_raise(&outage->attempt->doubt, DOUBT_SPOILS,
                    xasprintf("nothing on %s shows that the disk %s", path->node,
                              is_loss ? "has lost the nexus" : "has been reset"));
}

static bool tells_of_more(uint16_t code, enum function event)
{
    if (event == SCSI_EVENT_LOGOUT)
        return code > ASC_RESET && code <= ASC_INTERNAL_RESET;
    return event == SCSI_EVENT_HARD_RESET && code == ASC_POWER_ON;
}

/* A lab's command may cut the slot's power, and a driver may reset a port that comes back. The disk
 * then has the right to do more than the scenario allows for. The kernel logs each 29/xx alike, so
 * one that it may have taken can be such a report too. */
static void check_extent(struct outage *outage)
{
    const struct request *event = outage->event;

    TRACE_EACH (report, event->trace)
        if (is_since(report, event, event->nexus) &&
            tells_of_more(request_attention(report).code, event->function))
            doubt_raise(&outage->attempt->doubt, DOUBT_EXCUSES,
                        xstrdup("the disk reports a greater event than was asked for"));
    if ((outage->visited & NEXUS_BIT(event->nexus)) && !outage->is_exact)
        doubt_raise(&outage->attempt->doubt, DOUBT_EXCUSES,
                    xstrdup("the kernel may have taken the unit attention of a greater event "
                            "than was asked for"));
}

static bool judges_attention(const struct scenario *scenario, int nexus)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (scenario->steps[i].verb == VERB_ATTENTION && scenario->steps[i].nexus == nexus)
            return true;
    return false;
}

/* One command whose status is not known stands for all that the kernel has sent. */
static void note_visit(struct outage *outage, int nexus)
{
    struct request *command =
        trace_add_command(outage->event->trace, nexus, command_plain(OP_TEST_UNIT_READY));

    command->control_page = outage->unit->nexuses[nexus].control_page;
    request_note(command, EVENT_SENT, xstrdup(", or other commands, by the kernel itself"));
    request_note(command, EVENT_DROPPED, xstrdup("the kernel keeps what it was told"));
}

static void weigh(struct outage *outage)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (outage->visited & NEXUS_BIT(nexus))
            note_visit(outage, nexus);
    check_held_commands(outage);
    seek_witness(outage);
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if ((outage->visited & NEXUS_BIT(nexus)) &&
            judges_attention(outage->attempt->scenario, nexus))
            doubt_raise(
                &outage->attempt->doubt, DOUBT_EXCUSES,
                xasprintf("the kernel has sent commands of its own to %s, which may have taken "
                          "the unit attention",
                          path_of(outage, nexus)->node));
    check_extent(outage);
}

void outage_run(struct step_context *context, struct request *event, struct record *record)
{
    struct unit *unit = context->unit;
    struct outage outage = {.unit = unit, .attempt = context->attempt, .event = event};

    begin(&outage);

    struct port_event done = unit->settings->events[event->function]
                                 ? (struct port_event){.error = event_run_command(unit, event)}
                                 : port_event_run(unit, event);

    bool is_enabled = !done.error;

    outage.is_sure = outage.is_exact = done.logged_out;
    for (int nexus = 0; !done.error && nexus < NEXUS_COUNT; nexus++)
        if (outage.nexuses & NEXUS_BIT(nexus))
            done.error = come_back(&outage, nexus);
    /* An expander can refuse unseen, so only the disk's return shows that its link is up. */
    links_close(&done.records, is_enabled && (!done.error || unit_is_interrupted(unit)));
    context->attempt->error = done.error;
    if (done.obstacle) {
        record_give_up(record, STEP_NOT_POSSIBLE, done.obstacle);
        doubt_raise(&outage.attempt->doubt, DOUBT_SPOILS, xstrdup(done.obstacle));
    } else if (!done.error) {
        request_answer(event, RESPONSE_COMPLETE, (struct sense){0});
        weigh(&outage);
    }
    event->settled = true;
    if (outage.log >= 0)
        close(outage.log);
}

#include "run/steps/outage.h"

#include "run/steps/port_event.h"
#include "trace/registrations.h"
#include "unit/exchange.h"
#include "unit/kernel.h"
#include "unit/login.h"
#include "unit/reservations.h"
#include "unit/wait.h"
#include "util/error.h"

#include <stdlib.h>
#include <sys/param.h>

#define PAUSE (50 * MILLISECOND)
/* The kernel and udev are taken to be done with a disk when they have left it alone this long. */
#define QUIET_TIME SECOND

struct outage {
    struct unit *unit;
    struct attempt *attempt;
    struct request *event;
    struct record *record;
    struct port_event port;
    bool is_kept_down; /* while the other nexuses go on with their steps */
    bool was_down;     /* when they began */
    unsigned nexuses;  /* those whose links may go down */
    struct path_state before[NEXUS_COUNT], after[NEXUS_COUNT];
    unsigned visited; /* those on which the kernel has sent commands of its own */
    bool is_sure;     /* the host shows that the nexus was lost */
    bool is_exact;    /* and that the event can have done no more than that */
};

bool outage_comes_with(const struct unit *unit, enum function event)
{
    return unit_can(unit, CAN_WATCH_PORT) &&
           (event == SCSI_EVENT_LOGOUT || function_ends_all_sessions(event));
}

bool outage_takes_place_of(const struct scenario *scenario, const struct step *step,
                           const struct unit *unit)
{
    const struct step *event = step;

    while (event > scenario->steps && event->verb != VERB_EVENT)
        event--;
    if (step->rule || event->verb != VERB_EVENT || !outage_comes_with(unit, event->function))
        return false;
    return step->verb == VERB_CONNECTION ||
           (step->verb == VERB_ATTENTION && event->function == SCSI_EVENT_POWER_CYCLE);
}

/* The link that is lost may carry a path that has no part in the scenario, too. */
static bool may_go_down(const struct outage *outage, int nexus)
{
    return outage->event->function != SCSI_EVENT_LOGOUT || nexus == outage->event->nexus ||
           !(scenario_players(outage->attempt->scenario) & NEXUS_BIT(nexus));
}

static bool ask_host(const struct outage *outage, enum host_call_kind kind, bool flag)
{
    struct host_reply reply = {0};

    free(device_ask_host(outage->unit->device, outage->event->nexus,
                         (struct host_call){.kind = kind, .flag = flag}, &reply));

    bool answer = reply.flag;
    host_reply_free(&reply);
    return answer;
}

/* What the host has done so far is not the event's doing. */
static void begin(struct outage *outage)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        if (!unit_is_up(outage->unit, nexus) || !may_go_down(outage, nexus))
            continue;
        kernel_audit_path(outage->unit, nexus, &outage->attempt->doubt);
        outage->nexuses |= NEXUS_BIT(nexus);
        outage->before[nexus] = device_look(outage->unit->device, nexus);
    }
    ask_host(outage, HOST_MARK_LOG, false);
}

static const struct path_state *look_again(struct outage *outage, int nexus)
{
    path_state_free(&outage->after[nexus]);
    outage->after[nexus] = device_look(outage->unit->device, nexus);
    return &outage->after[nexus];
}

static bool is_back(struct outage *outage, int nexus)
{
    struct unit *unit = outage->unit;

    unit->nexuses[nexus].stuck |= look_again(outage, nexus)->is_gone;
    free(unit_log_in(unit, NEXUS_BIT(nexus)));
    return look_again(outage, nexus)->is_running && unit_is_up(unit, nexus);
}

static char *await_return(struct outage *outage, int nexus)
{
    struct unit *unit = outage->unit;
    int64_t limit = MAX(unit->settings->ready_timeout, unit->settings->timeout);
    int64_t deadline = clock_now() + limit;

    while (!is_back(outage, nexus)) {
        if (device_host_failure(unit->device, nexus))
            return xstrdup(device_host_failure(unit->device, nexus));
        if (clock_now() >= deadline || unit_is_interrupted(unit))
            return xasprintf("%s has not come back %g s after the event", outage->after[nexus].node,
                             (double)limit / SECOND);
        wait_until(unit, NULL, NULL, clock_now() + PAUSE);
    }
    return NULL;
}

static void await_quiet(struct outage *outage, int nexus)
{
    int64_t deadline = clock_now() + outage->unit->settings->timeout;
    int64_t count = outage->after[nexus].tally.commands;

    for (int64_t last = -1; count != last && clock_now() < deadline;) {
        wait_until(outage->unit, NULL, NULL, clock_now() + QUIET_TIME);
        last = count;
        count = look_again(outage, nexus)->tally.commands;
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
    const struct path_state *before = &outage->before[nexus];
    const struct path_state *now = look_again(outage, nexus);
    bool is_new = now->instance != before->instance;

    if (is_new)
        trace_note(outage->unit->trace, nexus, EVENT_NOTE,
                   xasprintf("the kernel has found the disk anew, as %s", now->node));
    if (is_new || (uint32_t)(now->tally.commands - before->tally.commands) !=
                      count_sent(outage->event, nexus))
        outage->visited |= NEXUS_BIT(nexus);
    if (now->tally.adapter_resets != before->tally.adapter_resets ||
        (!is_new && now->tally.timeouts != before->tally.timeouts))
        doubt_raise(&outage->attempt->doubt, DOUBT_SPOILS,
                    xasprintf("the kernel's error handling ran on %s during the event", now->node));
    if (nexus == outage->event->nexus)
        outage->is_sure |=
            now->tally.login != before->tally.login || (is_new && now->is_fibre_channel);
}

static char *come_back(struct outage *outage, int nexus)
{
    struct unit *unit = outage->unit;
    char *error = await_return(outage, nexus);

    if (error)
        return error;
    wait_until(unit, none_is_left, outage->event, clock_now() + unit->settings->timeout);
    compare(outage, nexus);
    if (outage->visited & NEXUS_BIT(nexus))
        await_quiet(outage, nexus);
    kernel_audit_path(unit, nexus, NULL);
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
static bool bears_out(uint16_t code, enum function event)
{
    if (event == SCSI_EVENT_POWER_CYCLE)
        return code == ASC_RESET || code == ASC_POWER_ON || code == ASC_INTERNAL_RESET;
    return code >> 8 == ASC_RESET >> 8 &&
           (code != ASC_NEXUS_LOSS || event != SCSI_EVENT_HARD_RESET);
}

static bool has_reported(const struct request *event)
{
    TRACE_EACH (report, event->trace)
        if (is_since(report, event, event->nexus) &&
            bears_out(request_attention(report).code, event->function))
            return true;
    return false;
}

/* Only a power on sets PRGENERATION back to 0 (SPC-4 6.15.2), and the kernel cannot take that sign
 * away as it does a unit attention. */
static bool has_lost_generation(const struct outage *outage)
{
    TRACE_EACH (read, outage->event->trace)
        if (request_precedes(read, outage->event) && registrations_shows_generation(read, false))
            return registrations_shows_generation(
                reservations_read(outage->unit, outage->event->nexus, PR_READ_KEYS), true);
    return false;
}

/* A SAS disk need not notice a link that is down, and a driver reports success for a PHY CONTROL
 * that the expander has refused. What an event of the lab's own does, only the lab knows. */
static void seek_witness(struct outage *outage)
{
    struct request *event = outage->event;
    bool is_loss = event->function == SCSI_EVENT_LOGOUT;
    bool is_power_cycle = event->function == SCSI_EVENT_POWER_CYCLE;

    exchange_attentions(outage->unit, event->nexus, OWN_LUN);
    if (has_reported(event))
        outage->visited &= ~NEXUS_BIT(event->nexus);
    else if (is_loss && ask_host(outage, HOST_READ_LOG, false))
        request_note(event, EVENT_NOTE, xstrdup("by its log, the kernel has taken a 29/xx"));
    else if (is_power_cycle && has_lost_generation(outage))
        request_note(event, EVENT_NOTE, xstrdup("PRGENERATION is 0 again, as after a power on"));
    else if (event->function != SCSI_EVENT_OWN && !(is_loss && outage->is_sure))
        doubt_raise(&outage->attempt->doubt, DOUBT_SPOILS,
                    xasprintf("nothing on %s shows that the disk %s",
                              outage->after[event->nexus].node,
                              is_loss          ? "has lost the nexus"
                              : is_power_cycle ? "has been without power"
                                               : "has been reset"));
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
        if (scenario->steps[i].verb == VERB_ATTENTION && scenario->steps[i].nexus == nexus &&
            scenario->steps[i].rule)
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
                          outage->after[nexus].node));
    check_extent(outage);
}

void outage_begin(struct step_context *context, const struct step *step, struct request *event,
                  struct record *record)
{
    struct outage *outage = xcalloc(1, sizeof *outage);

    outage_end(context);
    *outage =
        (struct outage){.unit = context->unit,
                        .attempt = context->attempt,
                        .event = event,
                        .record = record,
                        .port = {context->unit, event},
                        .is_kept_down = scenario_stays_away(context->attempt->scenario, step)};
    context->outage = outage;
    begin(outage);
    port_event_begin(&outage->port);
    if (outage->is_kept_down && !outage->port.obstacle) {
        port_event_await_loss(&outage->port);
        outage->was_down = port_event_is_down(&outage->port);
    }
    if (outage->was_down)
        request_answer(event, RESPONSE_COMPLETE, (struct sense){0});
    else
        outage_end(context);
}

static void bring_back(struct outage *outage)
{
    struct port_event *port = &outage->port;

    port_event_finish(port);

    bool is_enabled = !port->error;

    outage->is_sure = port->logged_out;
    outage->is_exact = port->logged_out || function_powers_on(outage->event->function);
    for (int nexus = 0; !port->error && nexus < NEXUS_COUNT; nexus++)
        if (outage->nexuses & NEXUS_BIT(nexus))
            port->error = come_back(outage, nexus);
    /* An expander can refuse unseen, so only the disk's return shows that its link is up. */
    ask_host(outage, HOST_RELEASE_PORT,
             is_enabled && (!port->error || unit_is_interrupted(outage->unit)));
}

void outage_end(struct step_context *context)
{
    struct outage *outage = context->outage;

    if (!outage)
        return;

    struct attempt *attempt = outage->attempt;
    const struct port_event *port = &outage->port;
    bool has_stayed_down = outage->was_down && port_event_is_down(port);

    context->outage = NULL;
    bring_back(outage);
    error_keep_first(&attempt->error, port->error);
    if (port->obstacle) {
        record_give_up(outage->record, STEP_NOT_POSSIBLE, port->obstacle);
        doubt_raise(&attempt->doubt, DOUBT_SPOILS, xstrdup(port->obstacle));
    } else if (!attempt->error) {
        if (!outage->was_down)
            request_answer(outage->event, RESPONSE_COMPLETE, (struct sense){0});
        weigh(outage);
    }
    if (outage->is_kept_down && !has_stayed_down)
        doubt_raise(&attempt->doubt, DOUBT_SPOILS,
                    xasprintf("the host did not show the link of %s as down while the other path "
                              "acted; keep it down for longer",
                              device_path(outage->unit->device, outage->event->nexus)->name));
    outage->event->settled = true;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        path_state_free(&outage->before[nexus]);
        path_state_free(&outage->after[nexus]);
    }
    free(outage);
}

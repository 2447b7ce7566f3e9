#include "run/steps/port_event.h"

#include "host/port.h"
#include "run/steps/ways.h"
#include "trace/describe.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>

#define WORK_INTERVAL (100 * MILLISECOND)

enum {
    VERIFY_SIZE = 1 << 30,
    READ_COUNT = 32,
    READ_SIZE = 128 * 1024,
};

/* A SAS disk finds a nexus lost only when it cannot reach the initiator, so it must have something
 * to deliver. Long reads from all over the medium keep even a fast disk busy until the phy is off.
 */
static void give_work(struct unit *unit, int nexus)
{
    const struct link *link = unit->nexuses[nexus].link;
    const struct claims *claims = &unit->claims;
    size_t size = link->max_transfer ? MIN(link->max_transfer, READ_SIZE) : READ_SIZE;
    uint64_t stride = claims->block_count / READ_COUNT;
    uint32_t blocks = (uint32_t)MAX(1, MIN(size / claims->block_size, stride));

    for (unsigned i = 0; i < MIN(READ_COUNT, link->max_commands); i++) {
        struct command read =
            command_read(i ? i * stride : unit->readable_lba, blocks, claims->block_size);

        command_clear_fua(&read);
        unit_send(unit, unit_command(unit, nexus, read));
    }
}

/* Nobody knows when that will be, so one long VERIFY follows another. A disk that cannot deliver
 * its status finds the nexus lost. */
static void keep_busy(void *subject)
{
    struct port_event *port = subject;
    struct unit *unit = port->unit;
    int nexus = port->event->nexus;

    if (!unit_is_up(unit, nexus) || clock_now() < port->work_sent + WORK_INTERVAL ||
        (port->work && !request_succeeded(port->work)))
        return;

    struct request *verify = ways_slow_verify(unit, nexus, VERIFY_SIZE / unit->claims.block_size);

    verify->auxiliary = true;
    port->work = verify;
    port->work_sent = clock_now();
    unit_send(unit, verify);
}

static char *ask_host(const struct port_event *port, enum host_call_kind kind,
                      struct host_reply *reply)
{
    return device_ask_host(
        port->unit->device, port->event->nexus,
        (struct host_call){.kind = kind, .duration = port->unit->settings->timeout}, reply);
}

static void stay_down(const struct port_event *port, const struct port_facts *facts)
{
    int64_t duration = facts->is_sas ? port->sas_loss_time : facts->loss_time;
    struct buffer text = {0};

    buffer_printf(&text, "%s is disabled for ", facts->name);
    describe_duration(&text, duration);
    request_note(port->event, EVENT_NOTE, buffer_take(&text));
    wait_until(port->unit, NULL, NULL, clock_now() + duration);
}

static void disable(struct port_event *port, const struct port_facts *facts)
{
    port->must_enable = true;
    port->logged_out = !facts->is_sas;
    port->obstacle = ask_host(port, HOST_RECORD_PORT, NULL);
    if (!port->obstacle && facts->is_sas)
        give_work(port->unit, port->event->nexus);
    if (!port->obstacle)
        port->obstacle = ask_host(port, HOST_DISABLE_PORT, NULL);
    if (!port->obstacle)
        stay_down(port, facts);
}

static void use_link(struct port_event *port, const struct port_facts *facts)
{
    if (!facts->name) {
        port->obstacle = xstrdup("its host names no link for it");
    } else if (port->event->function == SCSI_EVENT_LOGOUT) {
        disable(port, facts);
    } else {
        request_note(port->event, EVENT_NOTE, xasprintf("through %s", facts->name));
        port->obstacle = ask_host(port, HOST_RESET_PORT, NULL);
        wait_until(port->unit, NULL, NULL, clock_now() + wait_prompt_limit(port->unit));
    }
}

void port_event_begin(struct port_event *port)
{
    struct unit *unit = port->unit;
    bool is_given = event_is_given(unit, port->event);
    bool is_loss = port->event->function == SCSI_EVENT_LOGOUT;
    struct host_reply reply = {0};
    char *lack = is_loss || !is_given ? ask_host(port, HOST_FIND_PORT, &reply) : NULL;

    if (is_loss && reply.port.is_sas)
        port->sas_loss_time = MAX(reply.port.loss_time,
                                  port_loss_time(pages_nexus_loss_time(&unit->claims.mode_pages)));
    if (is_given) {
        if (port->sas_loss_time && !unit->after_poll.run)
            unit->after_poll = (struct after_poll){keep_busy, port};
        port->by_lab = event_begin(unit, port->event);
        free(lack);
    } else if (lack) {
        port->obstacle = lack;
    } else {
        use_link(port, &reply.port);
    }
    host_reply_free(&reply);
}

bool port_event_is_down(const struct port_event *port)
{
    if (port->must_enable)
        return !port->obstacle;

    struct path_state state = device_look(port->unit->device, port->event->nexus);
    bool is_down = !state.is_running;

    path_state_free(&state);
    return is_down;
}

void port_event_await_loss(struct port_event *port)
{
    struct unit *unit = port->unit;

    while (port->by_lab.name && !port_event_is_down(port) && !event_is_over(&port->by_lab) &&
           !unit_is_interrupted(unit))
        wait_until(unit, NULL, NULL, clock_now() + WORK_INTERVAL);
    if (port->by_lab.name && port_event_is_down(port))
        wait_until(unit, NULL, NULL, clock_now() + port->sas_loss_time);
}

void port_event_finish(struct port_event *port)
{
    if (port->by_lab.name)
        port->error = event_finish(port->unit, &port->by_lab);
    else if (port->must_enable)
        port->error = ask_host(port, HOST_ENABLE_PORT, NULL);
    if (port->unit->after_poll.run == keep_busy)
        port->unit->after_poll = (struct after_poll){0};
}

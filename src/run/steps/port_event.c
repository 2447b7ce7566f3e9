#include "run/steps/port_event.h"

#include "host/port.h"
#include "run/steps/event.h"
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

/* A path whose link the lab is to take down at some time. */
struct busy_path {
    struct unit *unit;
    int nexus;
    const struct request *last;
    int64_t sent;
};

/* Nobody knows when that will be, so one long VERIFY follows another. A disk that cannot deliver
 * its status finds the nexus lost. */
static void keep_busy(void *subject)
{
    struct busy_path *path = subject;
    struct unit *unit = path->unit;

    if (!unit_is_up(unit, path->nexus) || clock_now() < path->sent + WORK_INTERVAL ||
        (path->last && !request_succeeded(path->last)))
        return;

    struct request *verify =
        ways_slow_verify(unit, path->nexus, VERIFY_SIZE / unit->claims.block_size);

    verify->auxiliary = true;
    path->last = verify;
    path->sent = clock_now();
    unit_send(unit, verify);
}

static char *ask_host(struct unit *unit, const struct request *event, enum host_call_kind kind,
                      struct host_reply *reply)
{
    return device_ask_host(unit->device, event->nexus,
                           (struct host_call){.kind = kind, .duration = unit->settings->timeout},
                           reply);
}

struct port_event port_event_await(struct unit *unit, struct request *event)
{
    struct busy_path busy = {.unit = unit, .nexus = event->nexus};
    struct after_poll before = unit->after_poll;
    struct host_reply reply = {0};

    if (event->function == SCSI_EVENT_LOGOUT)
        free(ask_host(unit, event, HOST_FIND_PORT, &reply));
    if (reply.port.is_sas && !before.run)
        unit->after_poll = (struct after_poll){keep_busy, &busy};

    struct port_event done = {.error = event_bring_about(unit, event)};

    unit->after_poll = before;
    host_reply_free(&reply);
    return done;
}

static void stay_down(struct unit *unit, struct request *event, const struct port_facts *port)
{
    int64_t duration = port->loss_time;
    struct buffer text = {0};

    if (port->is_sas)
        duration = MAX(duration, port_loss_time(pages_nexus_loss_time(&unit->claims.mode_pages)));
    buffer_printf(&text, "%s is disabled for ", port->name);
    describe_duration(&text, duration);
    request_note(event, EVENT_NOTE, buffer_take(&text));
    wait_until(unit, NULL, NULL, clock_now() + duration);
}

static struct port_event lose_nexus(struct unit *unit, struct request *event,
                                    const struct port_facts *port)
{
    struct port_event done = {.obstacle = ask_host(unit, event, HOST_RECORD_PORT, NULL),
                              .logged_out = !port->is_sas};

    if (!done.obstacle && port->is_sas)
        give_work(unit, event->nexus);
    if (!done.obstacle)
        done.obstacle = ask_host(unit, event, HOST_DISABLE_PORT, NULL);
    if (!done.obstacle)
        stay_down(unit, event, port);
    done.error = ask_host(unit, event, HOST_ENABLE_PORT, NULL);
    return done;
}

struct port_event port_event_run(struct unit *unit, struct request *event)
{
    struct host_reply reply = {0};
    struct port_event done = {.obstacle = ask_host(unit, event, HOST_FIND_PORT, &reply)};

    if (!done.obstacle && !reply.port.name) {
        done.obstacle = xstrdup("its host names no link for it");
    } else if (!done.obstacle && event->function == SCSI_EVENT_LOGOUT) {
        done = lose_nexus(unit, event, &reply.port);
    } else if (!done.obstacle) {
        request_note(event, EVENT_NOTE, xasprintf("through %s", reply.port.name));
        done.obstacle = ask_host(unit, event, HOST_RESET_PORT, NULL);
        wait_until(unit, NULL, NULL, clock_now() + wait_prompt_limit(unit));
    }
    host_reply_free(&reply);
    return done;
}

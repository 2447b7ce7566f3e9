#include "run/steps/port_event.h"

#include "trace/describe.h"
#include "unit/wait.h"

#include <sys/param.h>

enum {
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

static void stay_down(struct unit *unit, struct request *event, const struct port *port)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s is disabled for ", port_name(port));
    describe_duration(&text, port->loss_time);
    request_note(event, EVENT_NOTE, buffer_take(&text));
    wait_until(unit, NULL, NULL, clock_now() + port->loss_time);
}

static struct port_event lose_nexus(struct unit *unit, struct request *event,
                                    const struct port *port)
{
    struct port_event done = {0};

    done.obstacle = links_record(&done.records, port);
    if (!done.obstacle && port->is_sas)
        give_work(unit, event->nexus);
    for (size_t i = 0; !done.obstacle && i < port->switches.count; i++)
        done.obstacle = port_switch(port->switches.items[i], false);
    if (!done.obstacle)
        stay_down(unit, event, port);
    done.error = links_bring_up(&done.records, port, clock_now() + unit->settings->timeout);
    done.logged_out = !port->is_sas;
    return done;
}

struct port_event port_event_run(struct unit *unit, struct request *event)
{
    struct port port;
    struct port_event done = {.obstacle =
                                  port_find(&port, device_local_path(unit->device, event->nexus))};

    if (!done.obstacle && event->function == SCSI_EVENT_LOGOUT) {
        port_allow_for(&port, pages_nexus_loss_time(&unit->claims.mode_pages));
        done = lose_nexus(unit, event, &port);
    } else if (!done.obstacle) {
        request_note(event, EVENT_NOTE, xasprintf("through %s", port_name(&port)));
        done.obstacle = port_hard_reset(&port);
        wait_until(unit, NULL, NULL, clock_now() + wait_prompt_limit(unit));
    }
    port_free(&port);
    return done;
}

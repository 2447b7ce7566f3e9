#include "sim/disk/disk.h"

#include "sim/disk/actuator.h"
#include "sim/disk/device_server.h"
#include "sim/disk/exception.h"
#include "sim/disk/landing.h"
#include "sim/disk/linger.h"
#include "sim/disk/readiness.h"
#include "sim/disk/task_manager.h"
#include "sim/disk/task_set.h"
#include "util/clock.h"

#include <stdlib.h>
#include <sys/param.h>

void disk_init(struct target *target, const struct sim_options *options,
               const struct protocol_services *services)
{
    *target = (struct target){.options = *options, .services = services};
    config_add_dependencies(&target->options);
    target->unit_count = (size_t)target->options.luns;
    target->units = xcalloc(target->unit_count + 1, sizeof(struct unit));
    target->random = (uint64_t)options->seed;
    exception_init(target);
    for (size_t i = 0; i <= target->unit_count; i++) {
        struct unit *unit = &target->units[i];

        *unit = (struct unit){
            .target = target,
            .number = i,
            .absent = i == target->unit_count,
            .medium = {.seed = i},
            .mode = mode_copy_initial(&target->options),
            .stopped = has_personality(target, PERSONALITY_STOPPED),
        };
        for (size_t port = 0; port < PORT_LIMIT; port++)
            unit->port_modes[port] = mode_copy_initial_for_port(&target->options, port);
    }
}

void disk_free(struct target *target)
{
    for (size_t i = 0; i < target->landings.count; i++)
        task_free(target->landings.items[i]);
    list_free(&target->landings);
    while (target->nexuses.count)
        nexus_forget(target->nexuses.items[0]);
    for (size_t i = 0; i <= target->unit_count; i++) {
        free(target->units[i].old_data.bytes);
        medium_free(&target->units[i].medium);
        list_free(&target->units[i].itls);
        list_free(&target->units[i].lock_holders);
    }
    free(target->units);
    list_free(&target->nexuses);
    list_free(&target->tasks);
    list_free(&target->awake);
    list_free(&target->lingering);
    list_free(&target->requests);
    list_free(&target->aborts);
}

static void land_late_writes(struct target *target, int64_t now)
{
    for (struct task *task; (task = landing_take_due(target, now));) {
        device_server_land(task);
        task_free(task);
    }
}

int64_t disk_settle(struct target *target)
{
    for (;;) {
        int64_t now = clock_now();
        int64_t ready_at = readiness_advance(target, now);

        land_late_writes(target, now);
        if (!task_manager_advance(target) && !task_set_advance(target, now) &&
            !actuator_advance(target, now))
            return MIN(MIN(ready_at, landing_deadline(target)), task_set_deadline(target, now));
    }
}

int64_t disk_advance(struct target *target)
{
    linger_expire(target, clock_now());
    return disk_settle(target);
}

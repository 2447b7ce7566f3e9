#include "safety/dead_sessions.h"

#include "unit/alua.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/redo.h"

#include <stdlib.h>

enum {
    ASC_MEDIUM_NOT_PRESENT = 0x3a,
};

/* BUSY is not waited out: it is what ACA on another nexus gives. */
static const struct request *ask_plain(struct unit *unit, int nexus, enum opcode opcode)
{
    return exchange_request(unit, unit_command(unit, nexus, command_plain(opcode)),
                            RETRY_ALWAYS & ~RETRY_WHILE_BUSY);
}

static void clear_allegiance(struct unit *unit, int nexus)
{
    if (unit_can_send(unit, FUNCTION_CLEAR_ACA) &&
        request_ended_with(ask_plain(unit, nexus, OP_TEST_UNIT_READY), STATUS_ACA_ACTIVE))
        exchange_function(unit, nexus, FUNCTION_CLEAR_ACA, NULL);
}

static void load_medium(struct unit *unit)
{
    const struct request *test = ask_plain(unit, NEXUS_A, OP_TEST_UNIT_READY);

    if (request_has_key(test, KEY_NOT_READY) && test->sense.code >> 8 == ASC_MEDIUM_NOT_PRESENT)
        exchange_command(unit, NEXUS_A, command_load(true));
}

/* A login has ended each old session. This is for what outlives one, and for local paths. */
static void lift_obstacles(struct unit *unit)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus))
            clear_allegiance(unit, nexus);
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus))
            ask_plain(unit, nexus, OP_RELEASE_6);
    load_medium(unit);
}

char *dead_sessions_take_over(const struct undo *undo, struct device *device,
                              const struct settings *settings)
{
    struct unit unit;
    char *error = alua_choose_paths(device, settings);

    if (error)
        return error;
    for (int tries = 0;; tries++) {
        /* A2 logs in only for its scenarios, so no journal lists it. */
        free(unit_open_blindly(&unit, device, settings, undo->nexuses | NEXUS_BIT(NEXUS_A2)));
        lift_obstacles(&unit);
        if (!unit.links_lost || tries == REDO_LIMIT)
            break;
        unit_close(&unit);
    }
    if (unit.stays_unready)
        error =
            device_blame(device, exchange_complaint("the unit is not ready",
                                                    ask_plain(&unit, NEXUS_A, OP_TEST_UNIT_READY)));
    unit_close(&unit);
    return error;
}

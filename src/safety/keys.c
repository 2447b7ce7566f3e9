#include "safety/keys.h"

#include "unit/exchange.h"
#include "unit/other_hosts.h"
#include "unit/reservations.h"

#include <stdlib.h>

static bool send_pr_out(struct unit *unit, int nexus, struct pr_out fields)
{
    if (pr_out_registers(&fields))
        fields.aptpl = unit->claims.aptpl;
    return request_succeeded(exchange_command(unit, nexus, command_pr_out(&fields)));
}

static bool set_key(struct unit *unit, int nexus, uint64_t key)
{
    return send_pr_out(unit, nexus,
                       (struct pr_out){.action = PR_REGISTER_AND_IGNORE, .action_key = key});
}

/* One that belongs to all registrants has no key, so it is the tester's if no host can have it, or
 * if the tester has made one since it last had no key. */
static bool is_own(const struct unit *unit, struct reservation found)
{
    if (!found.exists || found.key)
        return found.exists && key_nexus(found.key) != NOT_OUR_KEY;
    if (!unit->claims.foreign_keys && !unit->others.shares_key)
        return true;
    return !unit->claims.reservation.exists &&
           unit->ledger.counts.reservations != unit->others.reservations;
}

/* If it cannot be read, check_clean() will say so. */
static struct reservation find_own_reservation(struct unit *unit)
{
    struct reservation found;

    free(reservations_read_holder(unit, &found));
    found.exists = is_own(unit, found);
    return found;
}

static void release(struct unit *unit, int nexus, uint64_t key, int type)
{
    send_pr_out(unit, nexus, (struct pr_out){.action = PR_RELEASE, .type = type, .key = key});
}

/* Some units keep a reservation whose holder has unregistered, so it is released first. */
static void withdraw(struct unit *unit)
{
    struct reservation reservation = find_own_reservation(unit);

    for (int nexus = NEXUS_COUNT; nexus-- > 0;) {
        uint64_t key = key_of_nexus(unit->nexuses[nexus].key);

        if (key && reservation.exists && (!reservation.key || reservation.key == key))
            release(unit, nexus, key, reservation.type);
        if (key)
            send_pr_out(unit, nexus, (struct pr_out){.action = PR_REGISTER, .key = key});
        unit->nexuses[nexus].key = NOT_OUR_KEY;
    }
}

/* For when the unit's keys are not what the tester thinks: each nexus takes the holder's key,
 * releases, and unregisters, whatever key it had. */
static void withdraw_blindly(struct unit *unit)
{
    struct reservation reservation = find_own_reservation(unit);
    uint64_t key = reservation.key ? reservation.key : key_of_nexus(NEXUS_A);

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        if (!unit_is_up(unit, nexus))
            continue;
        if (reservation.exists && set_key(unit, nexus, key))
            release(unit, nexus, key, reservation.type);
        set_key(unit, nexus, 0);
    }
}

/* These belong to nexuses that this run does not have. */
static void preempt_leftovers(struct unit *unit, const struct request *keys)
{
    uint64_t own_key = key_of_nexus(NEXUS_COUNT);

    set_key(unit, NEXUS_A, own_key);
    for (size_t i = 0; i < keys_count(&keys->in); i++) {
        struct pr_out preempt = {.action = PR_PREEMPT,
                                 .type = PR_WRITE_EXCLUSIVE,
                                 .key = own_key,
                                 .action_key = keys_get(&keys->in, i)};

        if (key_nexus(preempt.action_key) != NOT_OUR_KEY)
            send_pr_out(unit, NEXUS_A, preempt);
    }
    withdraw_blindly(unit);
}

/* This checks the outcome of all the PERSISTENT RESERVE OUT commands before it. */
static char *check_clean(struct unit *unit, const struct request *keys)
{
    struct reservation found;

    if (!request_succeeded(keys) || keys->in.length < PR_IN_HEADER_SIZE)
        return exchange_complaint("cannot confirm that the tester's keys are gone", keys);

    char *error = reservations_read_holder(unit, &found);
    if (!error && !unit->others.shares_key && (keys_count_own(&keys->in) || is_own(unit, found)))
        return xstrdup("the unit will not let go of the tester's keys, which start 746d6663686b");
    return error;
}

/* Unregistering sets APTPL too, so it must repeat what another host has chosen. */
static void look_before_withdrawing(struct unit *unit)
{
    other_hosts_check(unit);
    if (unit->claims.foreign_keys || unit->others.shares_key)
        free(reservations_read_aptpl(unit));
}

static char *withdraw_all(struct unit *unit, bool blindly)
{
    look_before_withdrawing(unit);
    if (blindly)
        withdraw_blindly(unit);
    else
        withdraw(unit);

    const struct request *keys = other_hosts_look(unit, NEXUS_A);
    char *error = check_clean(unit, keys);

    if (!error && keys_count(&keys->in) <= unit->claims.foreign_keys)
        return NULL;
    free(error);
    look_before_withdrawing(unit);
    withdraw_blindly(unit);
    keys = other_hosts_look(unit, NEXUS_A);
    if (keys_count_own(&keys->in) && !other_hosts_own_leftovers(unit)) {
        preempt_leftovers(unit, keys);
        keys = other_hosts_look(unit, NEXUS_A);
    }
    return check_clean(unit, keys);
}

char *keys_remove(struct unit *unit, bool blindly)
{
    char *error = withdraw_all(unit, blindly);

    if (!error)
        unit->ledger.odd_key_count = 0;
    return error;
}

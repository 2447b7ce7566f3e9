#include "unit/login.h"

#include "trace/describe.h"
#include "transport/iscsi/offer.h"
#include "unit/exchange.h"
#include "unit/inquiry.h"
#include "unit/wait.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#define LOGIN_PAUSE (100 * MILLISECOND)

enum {
    VISITOR_PORTS = 0x10,
    RECOVERY_PASSES = 2,
};

/* Where the user gives fewer names than there are nexuses, the last name serves the rest. */
char *unit_initiator_name(const struct settings *settings, int nexus)
{
    const char *name = settings->initiators;
    int position = nexus == NEXUS_A2 ? NEXUS_A : nexus;

    if (!name)
        return xasprintf("iqn.2026-12.dev.tmfcheck:initiator-%c", tolower(*nexus_name(position)));
    for (; position > 0 && strchr(name, ','); position--)
        name = strchr(name, ',') + 1;
    return xasprintf("%.*s", (int)strcspn(name, ","), name);
}

static bool has_opened(const void *link)
{
    return ((const struct link *)link)->state != LINK_OPENING;
}

static void free_link(struct link **link)
{
    if (*link)
        (*link)->ops->free(*link);
    *link = NULL;
}

static void drop_link(struct nexus *nexus)
{
    free_link(&nexus->link);
    nexus->stuck = false;
}

static void end_session(struct unit *unit, struct nexus *nexus)
{
    nexus->link->ops->log_out(nexus->link);
    wait_until(unit, wait_is_down, nexus->link, clock_now() + wait_prompt_limit(unit));
    drop_link(nexus);
}

/* One login. Returns NULL, or why it failed. The nexus keeps the link either way. */
static char *open_link(struct unit *unit, int index, unsigned concessions, int64_t deadline)
{
    const struct settings *settings = unit->settings;
    struct nexus *nexus = &unit->nexuses[index];
    char *name = unit_initiator_name(settings, index);
    struct link_request request = {.nexus = index,
                                   .initiator = name,
                                   .port_number = index + (settings->visitor ? VISITOR_PORTS : 0),
                                   .timeout = settings->timeout,
                                   .use_adapter = settings->use_adapter,
                                   .login_keys = settings->login_keys,
                                   .concessions = concessions};
    struct buffer message = {0};

    drop_link(nexus);
    nexus->link = device_open_link(unit->device, &request);
    nexus->link->number = ++unit->links_opened;
    nexus->link->trace = unit->trace;
    free(name);
    if (!wait_until(unit, has_opened, nexus->link, MIN(deadline, clock_now() + wait_stall(unit))))
        wait_release(unit, NULL);
    /* It may wait for a reset, and that for other nexuses to acknowledge their statuses. */
    wait_lingering(unit, has_opened, nexus->link, deadline - clock_now());
    if (nexus->link->state == LINK_UP)
        return NULL;
    if (nexus->link->failure)
        return xstrdup(nexus->link->failure);
    buffer_printf(&message, "no answer from the portal in ");
    describe_duration(&message, settings->timeout);
    return buffer_take(&message);
}

static char *open_link_afresh(struct unit *unit, int index, unsigned concessions)
{
    wait_until(unit, NULL, NULL, clock_now() + LOGIN_PAUSE);
    return open_link(unit, index, concessions, clock_now() + unit->settings->timeout);
}

static bool may_concede(const struct unit *unit, int index)
{
    return unit->nexuses[index].link->offer_in_doubt && !unit_is_interrupted(unit);
}

static void note_concessions(struct unit *unit, int index, unsigned concessions, const char *cause)
{
    struct known_login *known = device_known_login(unit->device, index);

    known->concessions = concessions;
    known->caveat = xasprintf("a plainer login is used, which %s, because the usual one fails: %s",
                              offer_describe(concessions), cause);
    if (unit->settings->mention && !unit->settings->shows_caveat)
        unit->settings->mention("%s: %s", device_path(unit->device, index)->name, known->caveat);
}

/* The plainest login has got in where the usual one did not, which may have been chance. So the
 * usual one has another try, and after it each that gives up a little more. */
static char *concede_least(struct unit *unit, int index, unsigned leeway)
{
    end_session(unit, &unit->nexuses[index]);

    char *cause = open_link_afresh(unit, index, 0);
    char *failure = cause ? xstrdup(cause) : NULL;

    for (unsigned set = 1; failure && set <= leeway && may_concede(unit, index); set++) {
        if (set & ~leeway)
            continue;
        free(failure);
        failure = open_link_afresh(unit, index, set);
        if (!failure)
            note_concessions(unit, index, set, cause);
    }
    free(cause);
    return failure;
}

/* Follows a path's first login, which has ended in `failure`. It takes that over. */
static char *fall_back(struct unit *unit, int index, char *failure)
{
    unsigned leeway = offer_leeway(&unit->settings->login_keys);
    char *plain = leeway ? open_link_afresh(unit, index, leeway) : xstrdup(failure);
    struct buffer message = {0};

    if (!plain) {
        free(failure);
        return concede_least(unit, index, leeway);
    }
    buffer_printf(&message, "%s", failure);
    if (strcmp(plain, failure) != 0)
        buffer_printf(&message, "; with a plainer login: %s", plain);
    if (unit->settings->login_keys.count && may_concede(unit, index))
        buffer_printf(&message, "; the keys of --login may be the cause");
    free(plain);
    free(failure);
    return buffer_take(&message);
}

/* Once a login has got in by a path, no failure there is put down to its keys. */
static char *try_login(struct unit *unit, int index, int64_t deadline)
{
    struct nexus *nexus = &unit->nexuses[index];
    struct known_login *known = device_known_login(unit->device, index);
    char *failure = open_link(unit, index, known->concessions, deadline);

    if (failure && !known->is_known && may_concede(unit, index))
        failure = fall_back(unit, index, failure);
    nexus->turned_away = nexus->link->state == LINK_DOWN && nexus->link->turned_away;
    if (!failure) {
        known->is_known = true;
        return NULL;
    }

    char *error = xasprintf("%s: %s", device_path(unit->device, index)->name, failure);

    free(failure);
    drop_link(nexus);
    return error;
}

void unit_note_target_port(struct unit *unit, int index, const struct buffer *identification)
{
    char *port = designators_as_hex(identification, OF_TARGET_PORT);

    free(unit->nexuses[index].target_port);
    unit->nexuses[index].target_port =
        *port ? xstrdup(port) : xasprintf("path %zu", device_path_index(unit->device, index) + 1);
    free(port);
}

static char *check_same_unit(struct unit *unit, int index)
{
    const struct path *first = device_path(unit->device, NEXUS_A);
    const struct path *path = device_path(unit->device, index);
    struct nexus *nexus = &unit->nexuses[index];

    if (path == first) {
        if (index != NEXUS_A && !nexus->target_port && unit->nexuses[NEXUS_A].target_port)
            nexus->target_port = xstrdup(unit->nexuses[NEXUS_A].target_port);
        return NULL;
    }
    size_t asked = unit->trace->request_count;
    struct buffer page = inquiry_vpd(unit, index, VPD_IDENTIFICATION);
    char *designators = designators_as_hex(&page, OF_LOGICAL_UNIT);
    char *error = exchange_find_unclear(unit, asked, path->name);

    if (!error && (!*designators || strcmp(designators, unit->claims.designators) != 0))
        error = xasprintf("%s: VPD page 83h does not show it to be the same unit as %s", path->name,
                          first->name);
    free(designators);
    if (error)
        drop_link(nexus);
    else
        unit_note_target_port(unit, index, &page);
    return error;
}

static void keep_caveat(struct unit *unit, const char *caveat)
{
    if (caveat && !strstr(buffer_text(&unit->caveat), caveat)) {
        buffer_separate(&unit->caveat, "; ");
        buffer_printf(&unit->caveat, "%s", caveat);
    }
}

/* A target that was there before may be restarting, and gets until the timeout to come back. So
 * does one that may have given up on a stalled tester. */
static char *log_in(struct unit *unit, int index)
{
    struct nexus *nexus = &unit->nexuses[index];
    unsigned stalls = unit->absences.stalls;
    int64_t end = unit_clock(unit) + unit->settings->timeout;
    char *error = NULL;

    for (;;) {
        unsigned losses = unit->links_lost;

        error = try_login(unit, index, clock_now() + end - unit_clock(unit));

        bool got_in = !error;
        if (got_in)
            error = check_same_unit(unit, index);
        if (!error || (got_in && unit->links_lost == losses) ||
            (!nexus->port && unit->absences.stalls == stalls) ||
            device_host_failure(unit->device, index) || unit_clock(unit) + 2 * LOGIN_PAUSE >= end ||
            unit_is_interrupted(unit))
            break;
        wait_until(unit, NULL, NULL, clock_now() + LOGIN_PAUSE);
        free(error);
    }
    if (error || nexus->port || !nexus->link)
        return error;
    nexus->port = xstrdup(nexus->link->port);
    keep_caveat(unit, nexus->link->caveat);
    keep_caveat(unit, device_known_login(unit->device, index)->caveat);
    wait_measure_round_trip(unit, index);
    return NULL;
}

static unsigned find_lost(struct unit *unit, unsigned nexuses)
{
    unsigned lost = 0;

    for (int index = 0; index < NEXUS_COUNT; index++)
        if ((nexuses & NEXUS_BIT(index)) && !wait_round_trip(unit, index) &&
            !unit_is_up(unit, index))
            lost |= NEXUS_BIT(index);
    return lost;
}

/* A target with a limit on sessions refuses the new one, or ends an older one for it. Returns NULL,
 * or the error; then `*at_limit` tells whether that is its cause. */
static char *log_in_beside(struct unit *unit, int index, unsigned others, bool *at_limit)
{
    struct nexus *nexus = &unit->nexuses[index];
    char *error = log_in(unit, index);
    unsigned lost = find_lost(unit, others);

    *at_limit = error ? nexus->turned_away && !lost : lost != 0;
    if (error || !lost)
        return error;
    if (unit_is_up(unit, index))
        end_session(unit, nexus);
    free(nexus->port);
    nexus->port = NULL;
    for (int other = 0; !error && other < NEXUS_COUNT; other++)
        if (lost & NEXUS_BIT(other))
            error = log_in(unit, other);
    *at_limit = !error;
    return error ? error
                 : xasprintf("its login ends the session of %s", nexus_name(ffs((int)lost) - 1));
}

static char *log_in_first_time(struct unit *unit, int index)
{
    unsigned others = 0;
    bool at_limit = false;

    for (int other = 0; other < NEXUS_COUNT; other++)
        others |= unit_is_up(unit, other) && !unit->nexuses[other].stuck ? NEXUS_BIT(other) : 0;
    if (!others)
        return log_in(unit, index);

    char *error = log_in_beside(unit, index, others, &at_limit);
    /* Once may be chance. */
    if (at_limit) {
        free(error);
        wait_until(unit, NULL, NULL, clock_now() + LOGIN_PAUSE);
        error = log_in_beside(unit, index, others, &at_limit);
    }
    if (!at_limit)
        return error;
    unit->nexuses[index].barred = xasprintf(
        "the target's limit on sessions keeps initiator %s out: %s", nexus_name(index), error);
    free(error);
    return NULL;
}

char *unit_log_in(struct unit *unit, unsigned nexuses)
{
    char *error = NULL;

    nexuses &= unit_possible_nexuses(unit);
    for (int index = 0; !error && index < NEXUS_COUNT; index++) {
        const struct nexus *nexus = &unit->nexuses[index];

        if ((nexuses & NEXUS_BIT(index)) && (!unit_is_up(unit, index) || nexus->stuck))
            error = nexus->port ? log_in(unit, index) : log_in_first_time(unit, index);
    }
    return error;
}

char *unit_reinstate(struct unit *unit, int index)
{
    struct nexus *nexus = &unit->nexuses[index];

    if (!wait_is_down(nexus->retired))
        unit_disconnect(unit, &nexus->retired);
    free_link(&nexus->retired);
    nexus->retired = nexus->link;
    nexus->link = NULL;
    return log_in(unit, index);
}

bool unit_recover(struct unit *unit)
{
    bool was_in_clean_up = unit->in_clean_up;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        free_link(&unit->nexuses[nexus].retired);
        unit->nexuses[nexus].may_drop = nexus == NEXUS_A2;
    }
    unit->in_clean_up = true;
    /* A connection that was lost along with the others may show as lost only during their logins.
     */
    for (int pass = 0; pass < RECOVERY_PASSES && !unit->lost; pass++)
        unit->lost = unit_log_in(unit, unit_nexuses(unit) & ~NEXUS_BIT(NEXUS_A2));
    unit->in_clean_up = was_in_clean_up;
    return !unit->lost;
}

/* A target may keep an aborted command's place in its iSCSI command window, until no command or
 * ping can be sent. A new session gets the whole window back. */
char *unit_prepare_nexuses(struct unit *unit, unsigned nexuses)
{
    for (int index = 0; index < NEXUS_COUNT; index++) {
        struct nexus *nexus = &unit->nexuses[index];
        bool plays = nexuses & NEXUS_BIT(index);

        if (unit_is_up(unit, index) && (plays ? nexus->link->window_has_shrunk : index == NEXUS_A2))
            end_session(unit, nexus);
        nexus->may_drop = !plays;
    }
    return unit_log_in(unit, nexuses);
}

void unit_start(struct unit *unit, const struct device *device, const struct settings *settings)
{
    *unit =
        (struct unit){.settings = settings, .device = device, .answer_limit = settings->timeout};
    unit_use_trace(unit, &unit->base_trace);
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        unit->nexuses[nexus] =
            (struct nexus){.control_page = control_page_unknown(), .key = NOT_OUR_KEY};
}

char *unit_open_blindly(struct unit *unit, const struct device *device,
                        const struct settings *settings, unsigned nexuses)
{
    char *error = NULL;

    unit_start(unit, device, settings);
    for (int nexus = 0; !error && nexus < NEXUS_COUNT; nexus++)
        if (nexuses & device_nexuses(device) & NEXUS_BIT(nexus))
            error = try_login(unit, nexus, clock_now() + settings->timeout);
    return error;
}

char *unit_connect(struct unit *unit, const struct device *device, const struct settings *settings)
{
    unit_start(unit, device, settings);
    return unit_log_in(unit, NEXUS_BIT(NEXUS_A));
}

static bool all_are_down(const void *unit)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus))
            return false;
    return true;
}

void unit_log_out(struct unit *unit)
{
    for (int index = 0; index < NEXUS_COUNT; index++) {
        struct nexus *nexus = &unit->nexuses[index];

        if (unit_is_up(unit, index) && !nexus->stuck)
            nexus->link->ops->log_out(nexus->link);
        else
            drop_link(nexus);
    }
    wait_until(unit, all_are_down, unit, clock_now() + wait_prompt_limit(unit));
    for (int index = 0; index < NEXUS_COUNT; index++)
        drop_link(&unit->nexuses[index]);
}

void unit_close(struct unit *unit)
{
    unit->in_clean_up = true;
    unit_log_out(unit);
    for (int index = 0; index < NEXUS_COUNT; index++) {
        free(unit->nexuses[index].port);
        free(unit->nexuses[index].target_port);
        free(unit->nexuses[index].barred);
    }
    claims_free(&unit->claims);
    trace_clear(&unit->base_trace);
    free(unit->notes.items);
    buffer_free(&unit->caveat);
    free(unit->lost);
    free(unit->others.intrusion);
}

#include "rack/schedule.h"

#include "util/url.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#define TICK (200 * MILLISECOND)
#define LEAST_HANG (10 * SECOND)

enum {
    /* A call into the kernel may last through the host's own timeouts and resets. */
    HANG_TIMEOUTS = 10,
};

/* What the units of one target are doing. */
struct target_state {
    size_t least_progress; /* of those that are not done */
    size_t at_work;
    size_t units;
};

char *rack_open(struct rack *rack)
{
    size_t count = rack->list->count;
    struct rlimit files;
    void *shared = mmap(NULL, count * sizeof *rack->shared, PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (shared == MAP_FAILED)
        return xasprintf("cannot share memory: %s", strerror(errno));
    rack->shared = shared;
    rack->units = xcalloc(count, sizeof *rack->units);
    for (size_t i = 0; i < count; i++) {
        const struct listed_unit *listed = &rack->list->units[i];

        rack->units[i] = (struct rack_unit){.listed = listed,
                                            .name = url_without_secrets(listed->paths.items[0]),
                                            .shared = &rack->shared[i],
                                            .channel = -1};
    }
    /* Each worker takes a descriptor, also while it waits for its turn. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    return NULL;
}

void rack_close(struct rack *rack)
{
    if (!rack->units)
        return;
    for (size_t i = 0; i < rack->list->count; i++)
        rack_unit_free(&rack->units[i]);
    free(rack->units);
    munmap(rack->shared, rack->list->count * sizeof *rack->shared);
}

size_t rack_count(const struct rack *rack, enum state state)
{
    size_t count = 0;

    for (size_t i = 0; i < rack->list->count; i++)
        count += rack->units[i].state == state;
    return count;
}

/* If the rack is killed, its workers take that as an interruption, and clean up. */
static _Noreturn void be_worker(struct rack *rack, const struct rack_unit *unit, pid_t parent,
                                struct worker worker)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (size_t i = 0; i < rack->list->count; i++) {
        if (rack->units[i].channel >= 0)
            close(rack->units[i].channel);
        buffer_free(&rack->units[i].received);
    }
    if (getppid() == parent)
        rack->work(rack->context, unit->listed, &worker);
    _exit(EXIT_SUCCESS);
}

/* False comes with errno. */
static bool start(struct rack *rack, struct rack_unit *unit, bool shares_target)
{
    pid_t parent = getpid();
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return false;
    unit->channel = ends[0];
    fflush(NULL);

    pid_t pid = fork();
    int reason = errno;

    if (pid == 0)
        be_worker(rack, unit, parent, (struct worker){ends[1], unit->shared, shares_target});
    close(ends[1]);
    unit->pid = MAX(pid, 0);
    unit->state = STATE_AT_WORK;
    errno = reason;
    return pid > 0;
}

static size_t progress_of(const struct rack_unit *unit)
{
    return unit->listed->wave * TURN_COUNT + unit->turn;
}

/* The caller frees. */
static struct target_state *target_states(const struct rack *rack)
{
    struct target_state *targets = xcalloc(rack->list->count, sizeof *targets);

    for (size_t i = 0; i < rack->list->count; i++)
        targets[i].least_progress = SIZE_MAX;
    for (size_t i = 0; i < rack->list->count; i++) {
        const struct rack_unit *unit = &rack->units[i];
        struct target_state *target = &targets[unit->listed->target];

        target->units++;
        target->at_work += unit->state == STATE_AT_WORK;
        if (unit->state != STATE_DONE)
            target->least_progress = MIN(target->least_progress, progress_of(unit));
    }
    return targets;
}

/* A turn begins once every unit of the target has finished the turns before it. */
static bool has_turn(const struct rack_unit *unit, const struct target_state *target)
{
    return unit->state == STATE_WAITING && progress_of(unit) == target->least_progress &&
           (unit->turn != TURN_TARGET || !target->at_work);
}

static void admit(struct rack *rack)
{
    struct target_state *targets = target_states(rack);
    size_t at_work = rack_count(rack, STATE_AT_WORK);

    for (size_t i = 0; i < rack->list->count && at_work < rack->jobs; i++) {
        struct rack_unit *unit = &rack->units[i];
        struct target_state *target = &targets[unit->listed->target];

        if (!has_turn(unit, target))
            continue;
        if (unit->pid) {
            rack_unit_resume(unit);
        } else if (!start(rack, unit, target->units > 1)) {
            rack_unit_give_up(unit, xasprintf("cannot start a process: %s", strerror(errno)));
            rack->notify(rack->context, unit);
            continue;
        }
        target->at_work++;
        at_work++;
    }
    free(targets);
}

static void pass_on_interruption(struct rack *rack)
{
    for (size_t i = 0; i < rack->list->count; i++) {
        struct rack_unit *unit = &rack->units[i];

        if (unit->state != STATE_DONE && unit->pid)
            kill(unit->pid, SIGTERM);
        else if (unit->state != STATE_DONE)
            rack_unit_give_up(unit, xstrdup("interrupted before it was started"));
    }
}

static void listen_until(struct rack *rack, int64_t deadline)
{
    struct pollfd *fds = xcalloc(rack->list->count, sizeof *fds);
    nfds_t count = 0;

    for (size_t i = 0; i < rack->list->count; i++)
        if (rack->units[i].channel >= 0)
            fds[count++] = (struct pollfd){.fd = rack->units[i].channel, .events = POLLIN};
    clock_poll(fds, count, deadline);
    for (size_t i = 0, next = 0; i < rack->list->count; i++) {
        struct rack_unit *unit = &rack->units[i];

        if (unit->channel < 0 || !fds[next++].revents)
            continue;
        rack_unit_receive(unit);
        if (unit->state == STATE_DONE)
            rack->notify(rack->context, unit);
    }
    free(fds);
}

/* Ticks are counted, not the time between them, in which the whole rack may have been stopped. */
static void tick(struct rack *rack)
{
    int64_t limit = MAX(LEAST_HANG, HANG_TIMEOUTS * rack->settings->timeout);

    for (size_t i = 0; i < rack->list->count; i++) {
        struct rack_unit *unit = &rack->units[i];

        if (unit->state == STATE_DONE)
            continue;
        rack_unit_check_pulse(unit, TICK, limit);
        if (unit->state == STATE_DONE)
            rack->notify(rack->context, unit);
    }
    rack->notify(rack->context, NULL);
}

void rack_schedule(struct rack *rack)
{
    int64_t next_tick = clock_now() + TICK;
    bool interrupted = false;

    /* Where it is inherited as ignored, no exit status could be had. */
    signal(SIGCHLD, SIG_DFL);
    while (rack_count(rack, STATE_DONE) < rack->list->count) {
        if (!interrupted && *rack->settings->interrupted) {
            interrupted = true;
            pass_on_interruption(rack);
        }
        admit(rack);
        listen_until(rack, next_tick);
        if (clock_now() >= next_tick) {
            tick(rack);
            next_tick = clock_now() + TICK;
        }
    }
}

#include "util/clock.h"

#include "util/alloc.h"

#include <stddef.h>
#include <time.h>

enum {
    NANOSECONDS_PER_TICK = 1000
};

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec / NANOSECONDS_PER_TICK;
}

int64_t clock_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

int64_t clock_since_boot(void)
{
    return read_clock(CLOCK_BOOTTIME);
}

int clock_poll(struct pollfd *fds, nfds_t count, int64_t deadline)
{
    int64_t left = deadline - clock_now();

    if (left < 0)
        left = 0;
    struct timespec timeout = {left / SECOND, left % SECOND * NANOSECONDS_PER_TICK};
    return ppoll(fds, count, &timeout, NULL);
}

char *clock_time_of_day(int64_t instant)
{
    char text[sizeof "2026-01-01T00:00:00"] = "";
    struct timespec now;
    struct tm parts;

    clock_gettime(CLOCK_REALTIME, &now);

    int64_t then =
        now.tv_sec * SECOND + now.tv_nsec / NANOSECONDS_PER_TICK - (clock_now() - instant);
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&(time_t){then / SECOND}, &parts));
    return xasprintf("%s.%06dZ", text, (int)(then % SECOND));
}

/* Monotonic time. Every instant and duration in the program is in microseconds. */
#ifndef UTIL_CLOCK_H
#define UTIL_CLOCK_H

#include <poll.h>
#include <stdint.h>

#define MILLISECOND INT64_C(1000)
#define SECOND INT64_C(1000000)

int64_t clock_now(void);
/* Another clock, which goes on while the machine is suspended. */
int64_t clock_since_boot(void);
/* An instant in UTC, as RFC 3339 writes it. The caller frees. */
char *clock_time_of_day(int64_t instant);

/* poll() that returns no later than the instant `deadline`. */
int clock_poll(struct pollfd *fds, nfds_t count, int64_t deadline);

#endif

#include "trace/load_times.h"

#include <sys/param.h>

enum {
    NOT_TIMED = -1,
};

const char *timed_kind_word(int kind)
{
    static const char *const words[] = {"preempt-abort", "preempt", "read", "write"};

    return kind < FUNCTION_LIMIT ? function_word(kind) : words[kind - FUNCTION_LIMIT];
}

int64_t histogram_bound(size_t step)
{
    if (step < STEPS_PER_DOUBLING)
        return (int64_t)step;
    return (int64_t)(STEPS_PER_DOUBLING + step % STEPS_PER_DOUBLING)
           << (step / STEPS_PER_DOUBLING - 1);
}

void histogram_add(struct histogram *histogram, int64_t duration)
{
    int64_t rest = MAX(duration, 0);
    size_t step = 0;

    for (; rest >= 2 * (int64_t)STEPS_PER_DOUBLING; rest /= 2)
        step += STEPS_PER_DOUBLING;
    histogram->steps[MIN(step + (size_t)rest, HISTOGRAM_STEPS - 1)]++;
    histogram->least = histogram->count++ ? MIN(histogram->least, duration) : duration;
    histogram->most = MAX(histogram->most, duration);
}

int64_t histogram_percentile(const struct histogram *histogram, int percent)
{
    int64_t seen = 0;
    size_t step = 0;

    while (step < HISTOGRAM_STEPS && 100 * seen < percent * histogram->count)
        seen += histogram->steps[step++];
    return MIN(histogram_bound(step) - 1, histogram->most);
}

static int kind_of(const struct request *request)
{
    struct pr_out fields;

    if (request->function)
        return request->function < FUNCTION_LIMIT ? (int)request->function : NOT_TIMED;
    if (!request_succeeded(request) || request->way)
        return NOT_TIMED;
    if (command_read_pr_out(&request->command, &fields) && pr_out_preempts(&fields))
        return fields.action == PR_PREEMPT ? TIMED_PREEMPT : TIMED_PREEMPT_AND_ABORT;
    if (!request->in_workload)
        return NOT_TIMED;
    if (command_is_write(&request->command))
        return TIMED_WRITE;
    return command_is_read(&request->command) ? TIMED_READ : NOT_TIMED;
}

static void add_request(struct load_times *times, const struct request *request)
{
    int kind = request->answers && request->at[EVENT_SENT] ? kind_of(request) : NOT_TIMED;

    if (kind != NOT_TIMED &&
        !trace_absence(request->trace, request->at[EVENT_SENT], request->at[EVENT_ANSWER]))
        histogram_add(&times->of[kind], request_duration(request));
}

void load_times_add(struct load_times *times, const struct trace *round)
{
    TRACE_EACH (request, round)
        add_request(times, request);
    for (size_t i = 0; i < round->aside_count; i++)
        add_request(times, round->aside[i]);
}

#include "report/write_times.h"

#include "report/write_evidence.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>

#define TIMEOUT_STEP (100 * MILLISECOND)

/* The extended data of REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS. */
enum {
    AT_FLAGS = 4,
    TIMEOUTS_VALID = 0x01,
    AT_SELECTORS = 6,
    AT_LONG_TIMEOUT = 8,
    AT_SHORT_TIMEOUT = 12,
};

/* A function whose bit is set there has the short timeout. */
static const uint16_t selectors[FUNCTION_LIMIT] = {
    [FUNCTION_ABORT_TASK] = 0x8000,  [FUNCTION_ABORT_TASK_SET] = 0x4000,
    [FUNCTION_CLEAR_ACA] = 0x2000,   [FUNCTION_CLEAR_TASK_SET] = 0x1000,
    [FUNCTION_LU_RESET] = 0x0800,    [FUNCTION_QUERY_TASK] = 0x0400,
    [FUNCTION_QUERY_EVENT] = 0x0004, [FUNCTION_QUERY_TASK_SET] = 0x0002,
    [FUNCTION_NEXUS_RESET] = 0x0001,
};

struct durations {
    int64_t *all;
    size_t count;
};

struct times {
    struct durations idle, loaded;
    int64_t unanswered;
};

/* 0 if it declares none. */
static int64_t declared_timeout(const struct buffer *data, enum function function)
{
    if (data->length < FUNCTIONS_EXTENDED_LENGTH || !(data->bytes[AT_FLAGS] & TIMEOUTS_VALID) ||
        !(sg_get_unaligned_be16(data->bytes) & selectors[function]))
        return 0;

    bool is_short = sg_get_unaligned_be16(data->bytes + AT_SELECTORS) & selectors[function];
    return sg_get_unaligned_be32(data->bytes + (is_short ? AT_SHORT_TIMEOUT : AT_LONG_TIMEOUT)) *
           TIMEOUT_STEP;
}

/* Whether a command was in flight as the function was sent. */
static bool is_loaded(const struct request *function)
{
    moment sent = function->at[EVENT_SENT];

    TRACE_EACH (command, function->trace)
        if (!command->function && moment_before(command->at[EVENT_SENT], sent) &&
            !moment_before(request_end(command), sent) &&
            !moment_before(command->at[EVENT_QUIET], sent))
            return true;
    return false;
}

static void add_trace(struct times times[FUNCTION_LIMIT], const struct trace *trace)
{
    TRACE_EACH (request, trace) {
        if (!request->function || request->function >= FUNCTION_LIMIT || !request->at[EVENT_SENT])
            continue;

        struct times *of = &times[request->function];
        struct durations *durations = is_loaded(request) ? &of->loaded : &of->idle;

        of->unanswered += !request->answers && request->at[EVENT_ABANDONED];
        if (!request->answers)
            continue;
        durations->all = array_grow(durations->all, durations->count, sizeof *durations->all);
        durations->all[durations->count++] = request_duration(request);
    }
}

static int compare_durations(const void *one, const void *other)
{
    return (*(const int64_t *)one > *(const int64_t *)other) -
           (*(const int64_t *)one < *(const int64_t *)other);
}

/* Frees the durations. */
static void put_durations(json_object *entry, const char *key, struct durations durations)
{
    if (!durations.count)
        return;

    json_object *figures = js_ensure(entry, key);
    qsort(durations.all, durations.count, sizeof *durations.all, compare_durations);
    js_put_number(figures, "count", (int64_t)durations.count);
    js_put_number(figures, "least_us", durations.all[0]);
    js_put_number(figures, "median_us", durations.all[durations.count / 2]);
    js_put_number(figures, "most_us", durations.all[durations.count - 1]);
    free(durations.all);
}

void write_times(json_object *item, const struct unit *unit, const struct result *results,
                 size_t count)
{
    struct times times[FUNCTION_LIMIT] = {0};
    struct buffer declared = evidence_supported_functions(unit);
    json_object *entries = js_ensure_array(item, "response_times");

    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < results[i].attempt_count; j++)
            add_trace(times, &results[i].attempts[j]->trace);
    for (enum function function = 1; function < FUNCTION_LIMIT; function++) {
        const struct times *of = &times[function];
        int64_t timeout = declared_timeout(&declared, function);

        if (!of->idle.count && !of->loaded.count && !of->unanswered && !timeout)
            continue;

        json_object *entry = js_append(entries);
        js_put_text(entry, "function", function_word(function));
        put_durations(entry, "idle", of->idle);
        put_durations(entry, "loaded", of->loaded);
        js_put_number(entry, "unanswered", of->unanswered);
        if (timeout)
            js_put_number(entry, "timeout_us", timeout);
    }
}

static json_object *write_histogram(const struct histogram *histogram)
{
    json_object *steps = json_object_new_array();

    for (size_t i = 0; i < HISTOGRAM_STEPS; i++) {
        if (!histogram->steps[i])
            continue;

        json_object *step = js_append(steps);
        js_put_number(step, "from_us", histogram_bound(i));
        js_put_number(step, "below_us", histogram_bound(i + 1));
        js_put_number(step, "count", histogram->steps[i]);
    }
    return steps;
}

void write_load_times(json_object *item, const struct load_times *times)
{
    json_object *entries = js_ensure_array(js_get(item, "load"), "response_times");

    for (int kind = 0; kind < TIMED_KIND_COUNT; kind++) {
        const struct histogram *histogram = &times->of[kind];

        if (!histogram->count)
            continue;

        json_object *entry = js_append(entries);
        js_put_text(entry, "request", timed_kind_word(kind));
        js_put_number(entry, "count", histogram->count);
        js_put_number(entry, "least_us", histogram->least);
        js_put_number(entry, "median_us", histogram_percentile(histogram, 50));
        js_put_number(entry, "p99_us", histogram_percentile(histogram, 99));
        js_put_number(entry, "most_us", histogram->most);
        js_put(entry, "histogram", write_histogram(histogram));
    }
}

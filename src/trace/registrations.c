#include "trace/registrations.h"

#include "scsi/keys.h"

#include <scsi/sg_unaligned.h>

static bool may_have_acted(const struct request *request, struct pr_out *fields)
{
    bool refused = request->answers && status_is_defined(request->code) &&
                   !request_succeeded(request) && request->code != STATUS_TASK_ABORTED;

    return !request->function && request->lun == OWN_LUN && request->at[EVENT_SENT] && !refused &&
           command_read_pr_out(&request->command, fields);
}

static bool names(const struct pr_out *preempt, uint64_t key)
{
    return pr_out_preempts(preempt) && (preempt->action_key == key || !preempt->action_key);
}

bool registrations_preempts(const struct request *request, struct pr_out *fields)
{
    return may_have_acted(request, fields) && pr_out_preempts(fields);
}

bool registrations_may_change(const struct request *request)
{
    struct pr_out fields;

    return function_powers_on(request->function) || may_have_acted(request, &fields);
}

/* Whether `request` may have taken effect after `start` began, and before `last` ended. */
static bool may_fall_between(const struct request *request, const struct request *start,
                             const struct request *last)
{
    return request != start && !request_precedes(request, start) &&
           !request_precedes(last, request);
}

static bool may_unregister(const struct request *request, int nexus, uint64_t key)
{
    struct pr_out fields;

    if (!may_have_acted(request, &fields))
        return function_powers_on(request->function);
    if (pr_out_registers(&fields))
        return request->nexus == nexus;
    return fields.action != PR_RESERVE && fields.action != PR_RELEASE &&
           (!pr_out_preempts(&fields) || names(&fields, key));
}

static bool surely_unregisters(const struct request *request, int nexus, uint64_t key)
{
    struct pr_out fields;

    if (!may_have_acted(request, &fields) || !request_succeeded(request))
        return false;
    return request->nexus == nexus ? pr_out_registers(&fields) : names(&fields, key);
}

/* The key that it may have given to the nexus, or 0. */
static uint64_t key_given(const struct request *request, int nexus)
{
    struct pr_out fields;

    return request->nexus == nexus && may_have_acted(request, &fields) && pr_out_registers(&fields)
               ? fields.action_key
               : 0;
}

unsigned registrations_ever_had(const struct trace *trace, uint64_t key)
{
    unsigned nexuses = 0;

    TRACE_EACH (given, trace) {
        uint64_t its_key = key_given(given, given->nexus);

        nexuses |= its_key && (!key || key == its_key) ? NEXUS_BIT(given->nexus) : 0;
    }
    return nexuses;
}

bool registrations_surely_has(const struct request *during, int nexus, uint64_t key)
{
    TRACE_EACH (given, during->trace) {
        bool stands = key && key_given(given, nexus) == key && request_succeeded(given) &&
                      request_precedes(given, during);

        if (!stands)
            continue;
        TRACE_EACH (other, during->trace)
            stands = stands && !(other != during && may_fall_between(other, given, during) &&
                                 may_unregister(other, nexus, key));
        if (stands)
            return true;
    }
    return false;
}

bool registrations_may_have(const struct request *during, int nexus, uint64_t key)
{
    TRACE_EACH (given, during->trace) {
        uint64_t its_key = key_given(given, nexus);
        bool stands = its_key && (key == ANY_KEY || key == its_key) && given != during &&
                      !request_precedes(during, given);

        if (!stands)
            continue;
        TRACE_EACH (other, during->trace)
            stands =
                stands && !(request_precedes(given, other) && request_precedes(other, during) &&
                            surely_unregisters(other, nexus, its_key));
        if (stands)
            return true;
    }
    return false;
}

/* A preempt passes the reservation on, unless it removes its own issuer. */
static bool may_release(const struct request *request)
{
    struct pr_out fields;

    if (!may_have_acted(request, &fields))
        return function_powers_on(request->function);
    if (pr_out_registers(&fields))
        return !fields.action_key;
    return pr_out_preempts(&fields) ? fields.action_key == fields.key : fields.action != PR_RESERVE;
}

bool registrations_surely_reserved(const struct request *first, const struct request *last)
{
    TRACE_EACH (reserve, first->trace) {
        struct pr_out fields;
        bool stands = may_have_acted(reserve, &fields) && fields.action == PR_RESERVE &&
                      request_succeeded(reserve) && request_precedes(reserve, first);

        if (!stands)
            continue;
        TRACE_EACH (other, first->trace)
            stands = stands && !(may_fall_between(other, reserve, last) && may_release(other));
        if (stands)
            return true;
    }
    return false;
}

bool registrations_surely_names(const struct request *preempt, int nexus)
{
    struct pr_out fields;

    return registrations_preempts(preempt, &fields) && request_succeeded(preempt) &&
           registrations_surely_has(preempt, nexus, fields.action_key);
}

bool registrations_disturbed(const struct request *first, const struct request *second)
{
    TRACE_EACH (other, first->trace)
        if (other != first && other != second && registrations_may_change(other) &&
            !(request_precedes(other, first) && request_precedes(other, second)) &&
            !(request_precedes(first, other) && request_precedes(second, other)))
            return true;
    return false;
}

bool registrations_reads(const struct request *read, enum pr_in_action action)
{
    return request_succeeded(read) && read->lun == OWN_LUN &&
           read->command.cdb[0] == OP_PERSISTENT_RESERVE_IN &&
           (read->command.cdb[1] & SERVICE_ACTION_MASK) == action && pr_in_is_whole(&read->in);
}

bool registrations_shows_key(const struct request *read, uint64_t key)
{
    if (registrations_reads(read, PR_READ_RESERVATION))
        return reservation_parse(&read->in).exists && reservation_parse(&read->in).key == key;
    for (size_t i = 0; i < keys_count(&read->in); i++)
        if (keys_get(&read->in, i) == key)
            return true;
    return false;
}

bool registrations_shows_generation(const struct request *read, bool is_zero)
{
    return registrations_reads(read, PR_READ_KEYS) &&
           !sg_get_unaligned_be32(read->in.bytes) == is_zero;
}

#include "judge/rounds.h"

#include "scsi/data_command.h"
#include "trace/load.h"
#include "trace/scope.h"

#include <stdlib.h>
#include <string.h>

static bool took_place(const struct request *action)
{
    if (!action->function)
        return request_succeeded(action);
    return action->answers &&
           (action->code == RESPONSE_COMPLETE || action->code == RESPONSE_SUCCEEDED);
}

static bool is_in_reach(const struct request *write, const struct request *action)
{
    return write->in_workload && command_is_write(&write->command) &&
           (!scope_aborts_anything(action) || scope_covers(action, write));
}

/* Between two hosts, a write that is outstanding may be on its way there or back, and an action may
 * come when all are over. The queue of the tester's own host has no such gaps while it is fed. */
static bool shows_meeting(const struct request *write, const struct request *action)
{
    if (write->far_host == action->far_host)
        return load_was_outstanding(write, action);
    if (!moment_before(write->at[EVENT_SENT], action->at[EVENT_ANSWER]))
        return false;
    if (!write->answers || request_ended_with(write, STATUS_TASK_ABORTED))
        return true;
    return !write->far_host && (!moment_before(request_end(write), action->at[EVENT_ANSWER]) ||
                                request_ended_with(write, STATUS_RESERVATION_CONFLICT));
}

static bool met_writes(const struct request *action)
{
    bool was_busy = false;
    bool has_met = false;

    TRACE_EACH (write, action->trace) {
        if (!is_in_reach(write, action))
            continue;
        was_busy |= load_was_outstanding(write, action);
        has_met |= shows_meeting(write, action);
    }
    return was_busy && has_met;
}

/* Its victims have no workload, or have lost the connection that carried it. */
static bool fences_absent_node(const struct scenario *scenario, const struct request *preempt)
{
    unsigned busy = 0;

    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++) {
        if (step->verb == VERB_WORKLOAD)
            busy |= NEXUS_BIT(step->nexus);
        else if (step->verb == VERB_PREEMPT_ABORT && busy)
            break;
        else if (function_ends_own_session(step->function))
            busy &= ~NEXUS_BIT(step->nexus);
    }
    return preempt->preempted && !(preempt->preempted & busy);
}

bool rounds_counts(const struct attempt *attempt)
{
    struct actions actions = load_find_actions(&attempt->trace);
    bool preempts = false;
    bool met = !actions.count && attempt->trace.aside_count;

    for (size_t i = 0; i < actions.count; i++)
        preempts |= !actions.all[i]->function;
    for (size_t i = 0; i < actions.count && !met; i++)
        met = preempts == !actions.all[i]->function && took_place(actions.all[i]) &&
              (met_writes(actions.all[i]) || fences_absent_node(attempt->scenario, actions.all[i]));
    free(actions.all);
    return met;
}

struct rule_count rounds_of_rule(const struct rounds *rounds, const char *rule)
{
    for (size_t i = 0; i < rounds->rule_count; i++)
        if (strcmp(rounds->rules[i].rule->id, rule) == 0)
            return rounds->rules[i];
    return (struct rule_count){0};
}

static struct rule_count *count_of(struct rounds *rounds, const struct rule *rule)
{
    for (size_t i = 0; i < rounds->rule_count; i++)
        if (rounds->rules[i].rule == rule)
            return &rounds->rules[i];
    rounds->rules = array_grow(rounds->rules, rounds->rule_count, sizeof *rounds->rules);
    rounds->rules[rounds->rule_count].rule = rule;
    return &rounds->rules[rounds->rule_count++];
}

/* A monitor may pass in a round that never got to the point, and that shows nothing. */
static bool shows_passes(const struct ruling *ruling)
{
    return ruling->verdict == VERDICT_PASS || verdict_is_finding(ruling->verdict);
}

static void count(struct rounds *rounds, const struct attempt *attempt, const struct ruling *ruling)
{
    bool is_counted = shows_passes(ruling) && rounds_counts(attempt);

    rounds->total++;
    rounds->counted += is_counted;
    rounds->passed += ruling->verdict == VERDICT_PASS;
    rounds->commands += (int64_t)(attempt->trace.request_count + attempt->trace.aside_count);
    for (const struct check *check = ruling->checks; check < ruling->checks + ruling->check_count;
         check++) {
        bool is_breach = verdict_is_finding(check->verdict);

        if (check != ruling_find_check(ruling, check->rule) ||
            !(is_breach || (is_counted && check->verdict == VERDICT_PASS)))
            continue;

        struct rule_count *of_rule = count_of(rounds, check->rule);
        of_rule->tries++;
        of_rule->breaches += is_breach;
    }
}

bool rounds_is_news(const struct result *result, const struct ruling *ruling)
{
    for (size_t i = 0; i < ruling->check_count; i++)
        if (verdict_is_finding(ruling->checks[i].verdict) &&
            !rounds_of_rule(&result->rounds, ruling->checks[i].rule->id).breaches)
            return true;
    return false;
}

/* The round that is kept speaks for all. So it takes over what only another round has seen, though
 * without a place in its own trace. */
static void take_checks(struct ruling *kept, struct ruling *other)
{
    for (struct check *check = other->checks; check < other->checks + other->check_count; check++) {
        const struct check *own = ruling_find_check(kept, check->rule);
        bool is_breach = verdict_is_finding(check->verdict);

        if (is_breach ? own && own->verdict >= check->verdict
                      : own || check->verdict != VERDICT_PASS || !shows_passes(other))
            continue;
        kept->checks = array_grow(kept->checks, kept->check_count, sizeof *kept->checks);
        kept->checks[kept->check_count++] =
            (struct check){.rule = check->rule,
                           .verdict = check->verdict,
                           .line = check->line,
                           .expected = xstrdup(check->expected),
                           .observed = check->is_of_other_round
                                           ? xstrdup(check->observed)
                                           : xasprintf("in another round, %s", check->observed),
                           .is_of_other_round = true};
    }
}

static void drop_data(struct trace *trace)
{
    for (size_t i = 0; i < trace->request_count; i++) {
        if (trace->requests[i]->command.stamp)
            buffer_free(&trace->requests[i]->command.out);
        if (command_is_read(&trace->requests[i]->command))
            buffer_free(&trace->requests[i]->in);
    }
}

/* Of two findings, the later one is kept if it is new: the earlier is the commoner. */
void rounds_add(struct result *result, struct attempt *attempt, struct ruling ruling)
{
    bool is_news = rounds_is_news(result, &ruling);

    count(&result->rounds, attempt, &ruling);
    drop_data(&attempt->trace);
    ruling.last_event = attempt->trace.event_count;
    result_add_ruled(result, attempt, ruling);
    if (result->attempt_count == 1)
        return;

    size_t kept = is_news && ruling.verdict == result->verdict ? 1 : result->decisive;
    take_checks(&result->rulings[kept], &result->rulings[!kept]);
    ruling_free(&result->rulings[!kept]);
    attempt_free(result->attempts[!kept]);
    result->attempts[0] = result->attempts[kept];
    result->rulings[0] = result->rulings[kept];
    result->attempt_count = 1;
    result_conclude(result);
}

bool rounds_shows_lost_write(const struct attempt *attempt, const struct ruling *ruling)
{
    for (size_t i = 0; i < ruling->check_count; i++)
        if (verdict_is_finding(ruling->checks[i].verdict) &&
            rule_has(ruling->checks[i].rule, RULE_OF_THE_MEDIUM))
            return scenario_is_control(attempt->scenario);
    return false;
}

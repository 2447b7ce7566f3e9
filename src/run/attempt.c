#include "run/attempt.h"

#include "judge/strays.h"
#include "run/set_up.h"
#include "run/steps/steps.h"
#include "safety/clean_up.h"
#include "trace/scope.h"
#include "unit/kernel.h"
#include "unit/login.h"
#include "unit/other_hosts.h"
#include "unit/redo.h"
#include "unit/reservations.h"

#include <stdlib.h>

/* A connection that the target closes is the unit's doing. Any other loss is the link's. */
static char *find_link_failure(const struct unit *unit)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++) {
        const struct link *link = unit->nexuses[nexus].link;

        if (link && link->state == LINK_DOWN && !link->hung_up && !unit->nexuses[nexus].may_drop)
            return xasprintf("on %s, %s", nexus_name(nexus), link->failure);
    }
    return NULL;
}

static void recover_from(struct runner *runner, struct attempt *attempt)
{
    struct unit *unit = runner->unit;

    if (!attempt->error)
        attempt->error = find_link_failure(unit);
    unit->in_clean_up = true;

    struct changes *changes = &runner->safety->changes;
    unsigned looks = unit->others.looks;

    changes_note(changes, &attempt->trace);
    changes->modes |= kernel_reclaim(unit);
    if (unit_recover(unit) && runner->safety->armed) {
        free(unit_log_in(unit, scenario_nexuses(attempt->scenario)));
        /* What stays is tried again, and reported, before the next attempt or at the end. */
        free(changes_undo(changes, unit, &runner->safety->pages));
    }
    if (unit->others.looks == looks)
        other_hosts_check(unit);
    unit->in_clean_up = false;
    if (kernel_loss_is_over(unit, &attempt->trace, &attempt->doubt) ||
        (attempt->trace.stall && !unit_is_interrupted(unit))) {
        free(attempt->error);
        attempt->error = NULL;
    }
    if (unit->lost && !attempt->error)
        attempt->error = xstrdup(unit->lost);
}

/* With --force the run goes on, and must know what that host has reserved. */
static void blame_other_host(struct unit *unit, struct attempt *attempt)
{
    doubt_raise(&attempt->doubt, DOUBT_PASSES, xstrdup("another host was using the unit"));
    if (unit->others.intrusion) {
        free(attempt->error);
        attempt->error = xstrdup(unit->others.intrusion);
    } else if (unit->claims.foreign_keys && unit_is_sound(unit)) {
        reservations_probe(unit);
    }
}

static bool has_query_task(struct runner *runner)
{
    if (!unit_can(runner->unit, CAN_NAME_ANY_TASK) ||
        !unit_can_send(runner->unit, FUNCTION_QUERY_TASK))
        return false;

    char *refusal = trials_refusal(&runner->trials, runner->unit, FUNCTION_QUERY_TASK);
    bool has = !refusal;
    free(refusal);
    return has;
}

/* NULL, or why the attempt cannot start, which the caller frees. */
static char *prepare_medium(struct runner *runner, const struct scenario *scenario,
                            struct layout *layout)
{
    struct unit *unit = runner->unit;
    struct safety *safety = runner->safety;
    char *left = safety->armed ? changes_undo(&safety->changes, unit, &safety->pages) : NULL;
    char *error = left ? xasprintf("after an earlier attempt: %s", left) : NULL;

    free(left);
    if (error)
        return error;

    struct redo redo = redo_start(unit);
    do {
        free(error);
        if (safety->armed)
            other_hosts_check(unit);
        error = unit->others.intrusion ? xstrdup(unit->others.intrusion)
                                       : layout_prepare(layout, scenario, &safety->scratch, unit);
    } while (redo_after_stall(unit, &redo));
    return error;
}

/* False if the unit cannot be brought to the attempt's starting state, which decides the result. */
static bool prepare_unit(struct runner *runner, struct result *result, struct layout *layout)
{
    char *error = prepare_medium(runner, result->scenario, layout);
    bool ready = !error && set_up_attempt(runner->unit, result);

    if (error)
        result_decide(result, VERDICT_ERROR, error);
    runner->failed_set_ups =
        !ready && result->verdict == VERDICT_ERROR ? runner->failed_set_ups + 1 : 0;
    return ready;
}

static bool lists_ports(const struct step *step)
{
    return step->verb == VERB_FULL_STATUS;
}

static struct attempt *new_attempt(const struct runner *runner, const struct result *result,
                                   enum way way)
{
    const struct unit *unit = runner->unit;
    struct facts facts = set_up_facts(unit, &result->variant);
    struct attempt *attempt = attempt_new(result->scenario, &facts, way);

    attempt->reported_functions = unit->claims.functions;
    attempt->serial = way == WAY_PARKED && unit->serial;
    attempt->recurrences = runner->recurrences;
    attempt->loses_writes =
        runner->loses_writes || basics_undermine(&runner->basics, result->scenario, VERB_MEDIUM);
    if (scenario_any_step(result->scenario, step_loads))
        attempt->scratch = (struct extent){runner->safety->scratch.area.lba,
                                           runner->safety->scratch.area.blocks + SCRATCH_BLOCKS};
    attempt->copied = runner->safety->scratch.source_stamp;
    attempt->absent = ~unit_possible_nexuses(unit);
    for (int nexus = NEXUS_COUNT; nexus-- > 0;)
        if (unit->nexuses[nexus].barred)
            attempt->absence = unit->nexuses[nexus].barred;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (facts.value[FACT_ISCSI] == 1 && unit->nexuses[nexus].port &&
            scenario_any_step(result->scenario, lists_ports))
            attempt->ports[nexus] = xstrdup(unit->nexuses[nexus].port);
    return attempt;
}

static void note_strays(struct runner *runner, const struct attempt *attempt)
{
    strays_note_recurrence(attempt, &runner->recurrences);
    TRACE_EACH (request, &attempt->trace)
        if (strays_reports_own_reset(request))
            notes_count(&runner->unit->notes, request_attention(request));
}

/* Whether the target had shown that it had each earlier request of that connection. */
static bool was_heard_until(const struct request *function)
{
    TRACE_EACH (earlier, function->trace) {
        moment sent = function->at[EVENT_SENT];

        if (earlier->link == function->link && moment_before(earlier->at[EVENT_SENT], sent) &&
            !moment_before(earlier->at[EVENT_ANSWER], sent) &&
            !moment_before(earlier->at[EVENT_PLACED], sent))
            return false;
    }
    return true;
}

/* The response to a function that ends its session may be lost (RFC 7143 11.5.1). */
static bool may_have_frozen(const struct request *request)
{
    return request->function && request->at[EVENT_SENT] && !request->at[EVENT_DROPPED] &&
           !scope_may_end_session(request, request->nexus) && was_heard_until(request);
}

/* One silent connection may be the network's fault. Two in a row that fall silent at the same
 * function, with a new login between them, are not. */
static void note_freezing(struct runner *runner, struct attempt *attempt)
{
    const struct request *unheard = attempt_find_unheard(attempt);
    bool counts = unheard && may_have_frozen(unheard) && !attempt->trace.stall &&
                  !attempt->doubt.kind && unit_can(runner->unit, CAN_END_SESSIONS) &&
                  !runner->unit->lost;
    enum function function = counts ? unheard->function : FUNCTION_NONE;

    if (function && function == runner->unheard) {
        attempt->frozen = unheard;
        runner->freezing_functions |= 1U << function;
        free(attempt->error);
        attempt->error = NULL;
    }
    runner->unheard = attempt->frozen ? FUNCTION_NONE : function;
}

static bool verifies(const struct step *step)
{
    return step->verb == VERB_VERIFY;
}

/* An answer that a stall has cost must not shorten the waits of later attempts. */
static void run_steps(struct step_context *context)
{
    struct overdue before = *context->overdue;

    steps_run(context);
    before.rules = context->overdue->rules;
    if (context->attempt->trace.stall)
        *context->overdue = before;
}

struct attempt *attempt_make(struct runner *runner, struct result *result, enum way way,
                             struct timing timing)
{
    struct step_context context = {.unit = runner->unit,
                                   .scratch = &runner->safety->scratch,
                                   .ways = &runner->ways,
                                   .overdue = &runner->overdue,
                                   .repertoire = &runner->repertoire,
                                   .absent_lun = runner->absent_lun,
                                   .timing = timing};

    if (!unit_recover(context.unit)) {
        result_decide(result, VERDICT_ERROR, xstrdup(context.unit->lost));
        return NULL;
    }
    if (scenario_any_step(result->scenario, verifies))
        ways_measure(&runner->ways, context.unit, context.scratch);
    context.confirms_by_query = way == WAY_SLOW && has_query_task(runner);
    bool parks_in_task_set =
        (way == WAY_PARKED || (result->scenario->rounds && runner->repertoire.parks)) &&
        ways_parks_in_task_set(&runner->ways, context.unit, context.scratch);

    unsigned signs = context.unit->others.signs;
    context.layout = layout_plan(result->scenario, context.unit);
    if (!prepare_unit(runner, result, &context.layout)) {
        layout_free(&context.layout);
        return NULL;
    }
    context.attempt = new_attempt(runner, result, way);
    context.attempt->parks_in_task_set = parks_in_task_set;
    kernel_audit(context.unit, NULL);
    run_steps(&context);
    layout_free(&context.layout);
    note_strays(runner, context.attempt);
    kernel_audit(context.unit, &context.attempt->doubt);
    recover_from(runner, context.attempt);
    note_freezing(runner, context.attempt);
    if (context.unit->others.signs != signs)
        blame_other_host(context.unit, context.attempt);
    return context.attempt;
}

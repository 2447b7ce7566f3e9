#include "explore/batch.h"

#include "run/variant.h"
#include "unit/login.h"
#include "unit/wait.h"

#include <stdlib.h>
#include <sys/param.h>

static const char plain_head[] = "title  A trial\nwatch\n";

static const struct trace *trace_of(const struct round *round)
{
    static const struct trace empty;
    const struct attempt *attempt = result_attempt(&round->result);

    return attempt ? &attempt->trace : &empty;
}

bool round_gave_up(const struct round *round)
{
    TRACE_EACH (request, trace_of(round))
        if (request->at[EVENT_ABANDONED])
            return true;
    return false;
}

static void note_slowest(struct batch *batch, const struct trace *trace)
{
    TRACE_EACH (request, trace)
        if (request->answers && request->at[EVENT_SENT])
            batch->slowest = MAX(batch->slowest, request_duration(request));
}

/* Shrinking a lost answer takes some twenty such waits. One that is too short costs only a
 * longer finding, since no hasty round is evidence. */
static int64_t hasty_limit(const struct batch *batch)
{
    return wait_prompt_limit(&batch->campaign->unit) / 2 + 2 * batch->slowest;
}

static void run_round(struct batch *batch, struct round *round)
{
    struct unit *unit = &batch->campaign->unit;
    bool hasty = batch->hasty || batch->campaign->runner.overdue.task_aborted;

    if (batch->hasty)
        unit->answer_limit = MIN(unit->answer_limit, hasty_limit(batch));
    round->result.variant = scenario_variant(round->scenario, 0);
    variant_run(&batch->campaign->runner, &round->result);
    unit->answer_limit = unit->settings->timeout;
    if (round_gave_up(round))
        round->hasty = hasty;
    else
        note_slowest(batch, trace_of(round));

    const char *failure = health_failure(batch->campaign, &round->result);
    round->failure = failure && !unit_is_interrupted(unit) ? xstrdup(failure) : NULL;
}

/* Takes over `text`. */
static struct round *add_round(struct batch *batch, const char *head, char *text)
{
    struct round *round = xcalloc(1, sizeof *round);
    char *whole = xasprintf("%s%s", head, text);

    batch->rounds = array_grow(batch->rounds, batch->count, sizeof(struct round *));
    batch->rounds[batch->count++] = round;
    round->text = text;
    round->scenario = xcalloc(1, sizeof *round->scenario);
    round->result.scenario = round->scenario;

    char *error = scenario_parse(round->scenario, "explore/history", "history", whole,
                                 &batch->campaign->library->catalogue);
    free(whole);
    /* Shrinking may leave no step at all. */
    if (error)
        result_decide(&round->result, round->scenario->step_count ? VERDICT_ERROR : VERDICT_SKIP,
                      error);
    else if (batch->cause_of_death)
        result_decide(&round->result, VERDICT_ERROR, xstrdup(batch->cause_of_death));
    else
        run_round(batch, round);
    return round;
}

static struct round *add_history(struct batch *batch, const char *head,
                                 const struct history *history)
{
    struct buffer text = {0};

    history_write(&text, history);

    struct round *round = add_round(batch, head, buffer_take(&text));
    round->history = *history;
    return round;
}

/* A target may wedge on one nexus alone. */
static struct round *add_check(struct batch *batch)
{
    unsigned nexuses = unit_nexuses(&batch->campaign->unit);
    bool was_hasty = batch->hasty;
    struct buffer text = {0};

    for (int nexus = 0; nexus < NEXUS_A2; nexus++)
        if (nexuses & NEXUS_BIT(nexus))
            buffer_printf(&text, "%s tur\n", nexus_name(nexus));
    batch->hasty = false;

    struct round *check = add_round(batch, plain_head, buffer_take(&text));
    batch->hasty = was_hasty;
    return check;
}

static struct round *find_last_attempted(const struct batch *batch)
{
    for (size_t i = batch->count; i-- > 0;)
        if (batch->rounds[i]->result.attempt_count && batch->rounds[i]->is_trailed)
            return batch->rounds[i];
    return NULL;
}

/* A unit that no new login has helped may yet come back with a reset. */
static enum harm find_harm(struct batch *batch, struct round **first_check)
{
    health_forget_failures(batch->campaign);
    *first_check = add_check(batch);
    if (!(*first_check)->failure)
        return HARM_PASSING;
    health_forget_failures(batch->campaign);
    health_reset(batch->campaign);

    const struct round *check = add_check(batch);
    if (!check->failure && !unit_is_interrupted(&batch->campaign->unit))
        return HARM_WEDGE;
    batch->cause_of_death = xstrdup(check->failure ? check->failure : (*first_check)->failure);
    return HARM_DEATH;
}

static void note_failure(struct batch *batch, const struct round *round)
{
    if (!round->failure)
        return;

    struct round *check = NULL;
    enum harm harm = find_harm(batch, &check);
    /* Haste, and a trial of what the unit lacks, make errors of their own. */
    bool is_own_doing = harm == HARM_PASSING && (round->hasty || !round->history.count) &&
                        !unit_is_interrupted(&batch->campaign->unit);

    if (harm <= batch->worst.harm || is_own_doing)
        return;
    harm_record_free(&batch->worst);
    batch->worst = (struct harm_record){harm, xstrdup(round->failure), recent_copy(&batch->recent),
                                        find_last_attempted(batch), check};
}

static void add_to_recent(struct batch *batch, struct round *round)
{
    round->is_trailed = true;
    recent_add(&batch->recent, round->text, &round->history);
}

struct round *batch_run(struct batch *batch, const char *head, const struct history *history)
{
    struct round *round = add_history(batch, head, history);

    if (round->result.attempt_count)
        add_to_recent(batch, round);
    note_failure(batch, round);
    return round;
}

/* A trial may kill with no attempt, since a function that it needs is sent to see if it works. */
struct round *batch_try(struct batch *batch, const char *steps)
{
    struct round *round = add_round(batch, plain_head, xasprintf("%s\n", steps));

    if (round->result.attempt_count || round->failure)
        add_to_recent(batch, round);
    note_failure(batch, round);
    return round;
}

void batch_check(struct batch *batch)
{
    if (!batch_is_over(batch))
        note_failure(batch, add_check(batch));
}

bool batch_revive(struct batch *batch)
{
    if (unit_is_interrupted(&batch->campaign->unit))
        return false;
    free(batch->cause_of_death);
    batch->cause_of_death = health_cycle_power(batch->campaign);
    recent_clear(&batch->recent);

    const struct round *check = add_check(batch);
    if (check->failure)
        batch->cause_of_death = xasprintf("after the power cycle, %s", check->failure);
    return !batch_is_over(batch);
}

struct round *batch_risk(struct batch *batch, const char *head, const struct history *history,
                         bool hasty)
{
    struct unit *unit = &batch->campaign->unit;
    const struct settings *settings = unit->settings;
    struct settings short_waits = *settings;

    if (hasty)
        short_waits.timeout = MIN(settings->timeout, wait_short_limit(unit) + 2 * batch->slowest);
    unit->settings = &short_waits;
    unit->answer_limit = short_waits.timeout;

    struct round *round = add_history(batch, head, history);
    const struct round *check = add_check(batch);
    unit->settings = settings;
    unit->answer_limit = settings->timeout;
    if (!check->failure)
        return NULL;
    if (!round->failure)
        round->failure = xstrdup(check->failure);
    batch_revive(batch);
    return round;
}

bool batch_revise(struct batch *batch, struct round *round)
{
    if (round->adopted || !result_has_late_events(&round->result))
        return false;
    result_revise(&round->result, &batch->campaign->library->catalogue);
    return true;
}

bool round_breaks(const struct round *round, const struct rule *rule)
{
    const struct ruling *ruling = result_ruling(&round->result);
    const struct check *check = ruling ? ruling_find_check(ruling, rule) : NULL;

    return check && check->verdict >= VERDICT_WARN;
}

/* Whether a request of an earlier round was still alive when this one began. */
static bool was_disturbed(const struct batch *batch, const struct round *round)
{
    int64_t start = trace_time(trace_of(round), 1);

    for (size_t i = 0; batch->rounds[i] != round; i++)
        TRACE_EACH (request, trace_of(batch->rounds[i]))
            if (request->answers && trace_time(request->trace, request->at[EVENT_ANSWER]) > start)
                return true;
    return false;
}

bool batch_confirms(struct batch *batch, struct round *round, const struct rule *rule)
{
    struct unit *unit = &batch->campaign->unit;

    if (!round_breaks(round, rule) || round->hasty)
        return false;
    wait_lingering(unit, NULL, NULL,
                   wait_prompt_limit(unit) + ways_medium_time(&batch->campaign->runner.ways));
    batch_revise(batch, round);
    return round_breaks(round, rule) && !was_disturbed(batch, round);
}

bool batch_is_over(const struct batch *batch)
{
    return batch->cause_of_death || unit_is_interrupted(&batch->campaign->unit);
}

void harm_record_free(struct harm_record *record)
{
    free(record->reason);
    recent_clear(&record->recent);
}

static void free_rounds(struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct round *round = batch->rounds[i];

        if (!round->adopted) {
            result_free(&round->result);
            scenario_free(round->scenario);
            free(round->scenario);
        }
        free(round->text);
        free(round->failure);
        free(round);
    }
    free(batch->rounds);
    batch->rounds = NULL;
    batch->count = 0;
    trace_clear(&batch->base_trace);
}

void batch_free(struct batch *batch)
{
    free_rounds(batch);
    recent_clear(&batch->recent);
    harm_record_free(&batch->worst);
    free(batch->cause_of_death);
}

void batch_recycle(struct batch *batch)
{
    struct unit *unit = &batch->campaign->unit;

    unit_recover(unit);
    unit_log_out(unit);
    free_rounds(batch);
    unit_use_trace(unit, &batch->base_trace);
    unit_recover(unit);
}

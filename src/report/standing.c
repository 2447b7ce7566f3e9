#include "report/standing.h"

#include "report/counts.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    THREE_PATHS = 3,
};

/* A unit and a library without the added scenarios. It owns only their two arrays. */
struct base {
    struct unit_view unit;
    struct library library;
};

struct survey {
    const struct unit_view *unit;
    const struct requirement *requirement;
    const struct library *library;
    /* One for each set of scenarios that a demand names, at the index of the first such demand. The
     * unit's own may come from another release, so it is made anew as well. */
    struct coverage *coverages;

    struct omission *not_run; /* for each demand, of a scenario that cites its rule */
    json_object *acceptance;
    struct base base;
};

/* A lab's scenario can cite any rule in a step that shows nothing of it. */
static struct base make_base(const struct unit_view *unit, const struct library *library)
{
    struct base base = {*unit, *library};

    base.unit.results = xcalloc(unit->result_count, sizeof *unit->results);
    base.unit.result_count = 0;
    for (size_t i = 0; i < unit->result_count; i++)
        if (!library_is_added(library, unit->results[i].id))
            base.unit.results[base.unit.result_count++] = unit->results[i];
    base.library.scenarios = xcalloc(library->count, sizeof *library->scenarios);
    base.library.count = 0;
    for (size_t i = 0; i < library->count; i++)
        if (!library->scenarios[i].is_added)
            base.library.scenarios[base.library.count++] = library->scenarios[i];
    return base;
}

static bool have_same_scenarios(const struct demand *one, const struct demand *other)
{
    if (one->is_built_in != other->is_built_in)
        return false;
    return one->within && other->within ? strcmp(one->within, other->within) == 0
                                        : one->within == other->within;
}

static const struct gap *find_gap(const struct survey *survey, const struct demand *demand)
{
    size_t first = 0;

    while (!have_same_scenarios(&survey->requirement->demands[first], demand))
        first++;

    if (!survey->coverages[first].rule_count)
        survey->coverages[first] =
            demand->is_built_in
                ? coverage_make(&survey->base.unit, &survey->base.library, demand->within)
                : coverage_make(survey->unit, survey->library, demand->within);
    return coverage_find(&survey->coverages[first], demand->rule);
}

/* A breach in any scenario rejects the unit, so this does not go by those that a demand names. */
static void note_not_run(void *context, const struct scenario *scenario, const struct rule *rule,
                         struct omission found)
{
    struct survey *survey = context;
    bool matters = found.is_unsettled || (found.has_not_run && !found.is_extra);

    for (size_t i = 0; (matters || found.needs_third_path) && i < survey->requirement->count; i++) {
        struct omission *highest = &survey->not_run[i];

        if (survey->requirement->demands[i].rule != rule)
            continue;
        if (found.has_not_run)
            js_append_once(
                js_ensure_array(survey->acceptance, matters ? "left_out" : "need_third_path"),
                scenario->id);
        if (!matters || found.cause <= highest->cause)
            continue;
        free(highest->reason);
        *highest = found;
        highest->reason = xstrdup(
            found.cause == CAUSE_NOT_SELECTED ? "not all of its scenarios were run" : found.reason);
    }
    free(found.reason);
}

/* Takes over `reason`. */
static struct standing standing_of(enum standing_kind kind, enum gap_class class, char *reason,
                                   const char *remedy)
{
    return (struct standing){
        kind, {.class = class, .reason = reason, .remedy = xstrdup(remedy ? remedy : "")}};
}

/* A count needs no command to be caught, so it is unobservable only if the path has no such event.
 */
static struct standing standing_of_gap(const struct demand *demand, const struct gap *gap)
{
    enum cause plain = gap->plain_cause;
    enum standing_kind kind = STANDING_MISSING;

    if (demand->or_hidden && gap->hidden)
        return standing_of(STANDING_UNOBSERVABLE, GAP_TRANSPORT, xstrdup(gap->hidden), NULL);
    if (demand->if_supported && gap->needs_own_event)
        kind = STANDING_NOT_ASKED;
    else if (demand->if_supported && gap->class == GAP_UNIT)
        kind = STANDING_UNSUPPORTED;
    else if (!demand->if_supported && plain >= CAUSE_REFUSED_DATA_COMMAND &&
             plain <= CAUSE_REFUSED_MANDATORY)
        kind = STANDING_REFUSED;
    else if (demand->or_unobservable &&
             plain == (demand->rounds ? CAUSE_TRANSPORT : CAUSE_UNCAUGHT))
        kind = STANDING_UNOBSERVABLE;
    if (kind == STANDING_REFUSED || kind == STANDING_UNOBSERVABLE)
        return standing_of(kind, cause_class(plain), xstrdup(gap->plain_reason), NULL);

    struct standing standing = standing_of(kind, gap->class, xstrdup(gap->reason), gap->remedy);
    standing.gap.event = gap->event;
    return standing;
}

static char *describe_shortfall(const struct demand *demand, int64_t tries)
{
    if (demand->counted)
        return xasprintf("only %" PRId64 " of the %" PRId64 " %s that are required", tries,
                         demand->rounds, demand->counted);
    return xasprintf("only %" PRId64 " of the %" PRId64 " rounds in %s that are required", tries,
                     demand->rounds, demand->within);
}

/* A run goes on until it has the rounds that it is asked for, so a forecast lacks none. It stops at
 * a breach, which settles the rule. */
static struct standing judge_demand(const struct survey *survey, size_t index)
{
    const struct demand *demand = &survey->requirement->demands[index];
    const struct omission *not_run = &survey->not_run[index];
    const struct device_view *device = &survey->unit->device;

    if (demand->if_three_paths && !device->shares_paths && device->usable_paths < THREE_PATHS)
        return (struct standing){.kind = STANDING_NOT_ASKED};

    const struct gap *gap = find_gap(survey, demand);
    struct standing standing =
        gap ? standing_of_gap(demand, gap) : (struct standing){.kind = STANDING_JUDGED};
    struct count_view count = demand->rounds
                                  ? counts_sum(survey->unit, demand->rule->id, demand->within)
                                  : (struct count_view){0};
    bool is_short = count.tries < demand->rounds && !count.breaches && !survey->unit->is_forecast;
    struct standing instead = {0};

    if (not_run->cause && standing.kind < STANDING_MISSING)
        instead = standing_of(STANDING_MISSING, cause_class(not_run->cause),
                              xstrdup(not_run->reason), not_run->remedy);
    else if (is_short && (!gap || count.tries || gap->plain_cause == CAUSE_UNCAUGHT))
        instead = standing_of(STANDING_MISSING, GAP_INCONCLUSIVE,
                              describe_shortfall(demand, count.tries), NULL);
    if (!instead.kind)
        return standing;
    gap_free(&standing.gap);
    return instead;
}

/* The rules about effects stand in only if each count is there, and the unit has any of them.
 * A count that is missing blocks the outcome itself, and no run would show what a host hides. */
static void withdraw_stand_ins(struct standing *standings, const struct requirement *requirement)
{
    bool has_any = false;
    bool lacks_any = false;

    for (size_t i = 0; i < requirement->count; i++) {
        has_any |= requirement->demands[i].rounds && standings[i].kind == STANDING_JUDGED;
        lacks_any |= requirement->demands[i].rounds && standings[i].kind >= STANDING_MISSING;
    }
    for (size_t i = 0; (lacks_any || !has_any) && i < requirement->count; i++)
        if (standings[i].kind == STANDING_UNOBSERVABLE &&
            !(lacks_any && standings[i].gap.class == GAP_TRANSPORT))
            standings[i].kind = STANDING_MISSING;
}

struct standing *standings_make(const struct unit_view *unit, const struct requirement *requirement,
                                const struct library *library, json_object *acceptance)
{
    size_t count = requirement->count;
    struct survey survey = {unit,
                            requirement,
                            library,
                            xcalloc(count, sizeof(struct coverage)),

                            xcalloc(count, sizeof(struct omission)),
                            acceptance,
                            make_base(unit, library)};
    struct standing *standings = xcalloc(count, sizeof *standings);

    omissions_find(unit, library, NULL, NULL, note_not_run, &survey);
    for (size_t i = 0; i < count; i++) {
        standings[i] = judge_demand(&survey, i);
        standings[i].gap.rule = requirement->demands[i].rule;
        standings[i].gap.level = rule_level(standings[i].gap.rule, &unit->device.claims);
    }
    withdraw_stand_ins(standings, requirement);
    for (size_t i = 0; i < count; i++) {
        coverage_free(&survey.coverages[i]);
        free(survey.not_run[i].reason);
    }

    free(survey.coverages);
    free(survey.not_run);
    free(survey.base.unit.results);
    free(survey.base.library.scenarios);
    return standings;
}

void standings_free(struct standing *standings, size_t count)
{
    for (size_t i = 0; i < count; i++)
        gap_free(&standings[i].gap);
    free(standings);
}

#include "judge/result.h"

#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>

void result_decide(struct result *result, enum verdict verdict, char *reason)
{
    free(result->reason);
    result->verdict = verdict;
    result->reason = reason;
    result->skip_class = SKIP_UNIT;
    result->remedy = NULL;
    result->refused = NULL;
    result->hidden = NULL;
}

/* An attempt that could not hold a command counts for less than any that could, and one that
 * an accident has spoilt for least. */
static int rank(const struct ruling *ruling)
{
    return ruling_is_open(ruling) ? -1 - (ruling->disposition == DISPOSITION_ACCIDENT)
                                  : (int)ruling->verdict;
}

static char *explain_lack_of_hold(const struct result *result)
{
    struct buffer text = {0};

    for (enum way way = WAY_PARKED; way < WAY_LIMIT; way++) {
        const char *reason = result->obstacles[way];

        for (size_t i = 0; i < result->attempt_count; i++)
            if (result->attempts[i]->way == way &&
                !(reason && result->rulings[i].disposition == DISPOSITION_ACCIDENT))
                reason = result->rulings[i].reason;
        if (reason) {
            buffer_separate(&text, "; ");
            buffer_printf(&text, "%s: %s", way_word(way), reason);
        }
    }
    return buffer_take(&text);
}

/* Once may be the cable. A disk that drops its link only with a deep queue would pass in the other
 * rounds. */
static bool keeps_losing_link(const struct result *result)
{
    return result->link_losses > 1 &&
           (result->verdict == VERDICT_PASS || result->verdict == VERDICT_INCONCLUSIVE);
}

/* The unit does not lack what it has taken in other rounds of the same variant. */
static bool is_refused_only_at_times(const struct result *result)
{
    return result->verdict == VERDICT_SKIP && result->refused && result->rounds.passed;
}

static void conclude(struct result *result)
{
    result->decisive = 0;
    for (size_t i = 1; i < result->attempt_count; i++)
        if (rank(&result->rulings[i]) > rank(&result->rulings[result->decisive]))
            result->decisive = i;

    const struct ruling *ruling = result_ruling(result);
    if (ruling->disposition == DISPOSITION_UNPROVED && result_attempt(result)->way)
        result_decide(result, ruling->verdict, explain_lack_of_hold(result));
    else
        result_decide(result, ruling->verdict, ruling->reason ? xstrdup(ruling->reason) : NULL);
    result->skip_class = ruling->skip_class;
    result->remedy = ruling->skip_class == SKIP_OPTION ? REMEDY_PATH : NULL;
    result->refused = ruling->refused;
    if (is_refused_only_at_times(result))
        result_decide(result, VERDICT_INCONCLUSIVE,
                      xasprintf("%s, though the unit took the same request in %" PRId64
                                " other round%s",
                                ruling->reason, result->rounds.passed,
                                word_plural((size_t)result->rounds.passed)));
    if (keeps_losing_link(result))
        result_decide(result, VERDICT_INCONCLUSIVE,
                      xasprintf("%s (%u times)", result->link_loss, result->link_losses));
}

void result_add(struct result *result, struct attempt *attempt, const struct catalogue *catalogue)
{
    result_add_ruled(result, attempt, judge_attempt(attempt, catalogue));
}

void result_add_ruled(struct result *result, struct attempt *attempt, struct ruling ruling)
{
    size_t count = result->attempt_count++;

    result->attempts = array_grow(result->attempts, count, sizeof(struct attempt *));
    result->rulings = array_grow(result->rulings, count, sizeof *result->rulings);
    result->attempts[count] = attempt;
    result->rulings[count] = ruling;
    if (attempt->doubt.kind == DOUBT_LINK_LOST && !result->link_losses++)
        result->link_loss = xstrdup(attempt->doubt.reason);
    conclude(result);
}

void result_conclude(struct result *result)
{
    if (result->attempt_count)
        conclude(result);
    else
        result_decide(result, VERDICT_INCONCLUSIVE, explain_lack_of_hold(result));
}

bool result_has_late_events(const struct result *result)
{
    for (size_t i = 0; i < result->attempt_count; i++)
        if (result->attempts[i]->trace.event_count != result->rulings[i].last_event)
            return true;
    return false;
}

bool result_revise(struct result *result, const struct catalogue *catalogue)
{
    enum verdict before = result->verdict;
    bool changed = false;

    for (size_t i = 0; i < result->attempt_count; i++) {
        enum verdict earlier = result->rulings[i].verdict;

        ruling_free(&result->rulings[i]);
        result->rulings[i] = judge_attempt(result->attempts[i], catalogue);
        changed |= result->rulings[i].verdict != earlier;
    }
    if (changed)
        conclude(result);
    return result->verdict != before;
}

void result_free(struct result *result)
{
    for (size_t i = 0; i < result->attempt_count; i++) {
        ruling_free(&result->rulings[i]);
        attempt_free(result->attempts[i]);
    }
    free(result->attempts);
    free(result->rulings);
    free(result->rounds.rules);
    free(result->link_loss);
    free(result->reason);
}

const struct attempt *result_attempt(const struct result *result)
{
    return result->attempt_count ? result->attempts[result->decisive] : NULL;
}

const struct ruling *result_ruling(const struct result *result)
{
    return result->attempt_count ? &result->rulings[result->decisive] : NULL;
}

/* Of this rule, or with NULL of any. */
static bool share_breach(const struct ruling *one, const struct ruling *other,
                         const struct rule *rule)
{
    for (size_t i = 0; i < one->check_count; i++) {
        const struct check *twin = ruling_find_check(other, one->checks[i].rule);

        if ((!rule || one->checks[i].rule == rule) && one->checks[i].verdict >= VERDICT_WARN &&
            twin && twin->verdict >= VERDICT_WARN)
            return true;
    }
    return false;
}

struct rate result_rate_of_rule(const struct result *result, const struct rule *rule)
{
    struct rate rate = {0};

    for (size_t i = 0; i < result->attempt_count; i++) {
        if (result->attempts[i]->way != result_attempt(result)->way ||
            ruling_is_spoilt(&result->rulings[i]))
            continue;
        rate.tries++;
        rate.breaches += share_breach(result_ruling(result), &result->rulings[i], rule);
    }
    return rate;
}

struct rate result_rate(const struct result *result)
{
    return result_rate_of_rule(result, NULL);
}

struct rule_count result_finding_count(const struct result *result)
{
    const struct rounds *rounds = &result->rounds;
    const struct ruling *ruling = result_ruling(result);

    if (!ruling || !verdict_is_finding(result->verdict))
        return (struct rule_count){0};
    for (const struct check *check = ruling->checks; check < ruling->checks + ruling->check_count;
         check++)
        for (size_t i = 0; check->verdict == result->verdict && i < rounds->rule_count; i++)
            if (rounds->rules[i].rule == check->rule && rounds->rules[i].breaches)
                return rounds->rules[i];
    /* A breach that a late answer has shown is in no count. */
    return (struct rule_count){.tries = rounds->total, .breaches = 1};
}

bool result_is_uncaught(const struct result *result)
{
    const struct ruling *ruling = result_ruling(result);
    bool has_obstacle = false;

    for (enum way way = WAY_PARKED; way < WAY_LIMIT; way++)
        has_obstacle |= result->obstacles[way] != NULL;
    return result->verdict == VERDICT_INCONCLUSIVE && !keeps_losing_link(result) &&
           (ruling ? ruling->disposition == DISPOSITION_UNPROVED : has_obstacle);
}

bool result_lost_link(const struct result *result)
{
    return keeps_losing_link(result) ||
           (result->verdict == VERDICT_INCONCLUSIVE && result->attempt_count &&
            result_attempt(result)->doubt.kind == DOUBT_LINK_LOST);
}

/* The attention step: the set of unit attentions that a nexus reported, in any order. */
#include "judge/judgement.h"
#include "judge/pending.h"
#include "judge/proof.h"
#include "judge/steps/subjects.h"
#include "judge/strays.h"
#include "trace/describe.h"

enum {
    RESET_ASC = ASC_RESET >> 8,
};

struct reported {
    struct buffer list;
    moment match;
    moment last;
    moment repeat;        /* a condition was reported again */
    moment sensed_repeat; /* again, after REQUEST SENSE had reported it */
    bool has_reset;
    bool has_other; /* than a reset's */
    bool has_overflow;
    bool has_previous;       /* 2C/07 to 2C/09 */
    bool may_be_interlocked; /* as its own page may be, after a reset */
    bool interlocked; /* its nexus had the interlock on, so conditions were bound to repeat */
    bool has_stray;   /* a condition of the unit's own, which may have taken another's place */
    const struct request *garbled;
};

/* The set starts at the nexus's last attention step that has something done after it. So lines in
 * a row judge the same set. */
static moment find_start(const struct attempt *attempt, size_t index)
{
    const struct step *steps = attempt->scenario->steps;
    bool acted = false;

    for (size_t i = index; i-- > 0;) {
        if (attempt->records[i].progress != STEP_DONE)
            continue;
        if (acted && steps[i].verb == VERB_ATTENTION && steps[i].nexus == steps[index].nexus &&
            steps[i].lun == steps[index].lun)
            return attempt->records[i].end;
        acted = acted || !step_observes(&steps[i]);
    }
    return 0;
}

static bool is_previous_status(uint16_t code)
{
    return code >= ASC_PREVIOUS_BUSY && code <= ASC_PREVIOUS_CONFLICT;
}

/* Under UA_INTLCK_CTRL=11b each such status establishes its condition anew, and a unit may raise
 * one of its own twice. */
static bool may_raise_again(const struct attempt *attempt, const struct request *request,
                            uint16_t code)
{
    if (code == ASC_PREVIOUS_CONFLICT)
        return request_ended_with(request, STATUS_RESERVATION_CONFLICT);
    if (is_previous_status(code))
        return request_meaning(request) == MEANING_BUSY;
    return attention_is_unsolicited(code) && strays_is_accident(attempt, request);
}

static struct reported gather(const struct attempt *attempt, size_t index)
{
    const struct step *step = &attempt->scenario->steps[index];
    moment start = find_start(attempt, index);
    struct reported reported = {0};
    const struct request *previous = NULL;

    for (size_t i = 0; i < attempt->trace.request_count; i++) {
        const struct request *request = attempt->trace.requests[i];
        moment answer = request->at[EVENT_ANSWER];
        struct sense sense = request_attention(request);

        if (request->nexus != step->nexus || request->lun != attempt->records[index].request->lun ||
            answer <= start || answer > attempt->records[index].end)
            continue;
        if (proof_is_garbled(request))
            reported.garbled = request;
        if (previous && may_raise_again(attempt, request, request_attention(previous).code))
            previous = NULL;
        if (!sense.valid)
            continue;
        if (previous && request_attention(previous).code == sense.code) {
            reported.repeat = answer;
            if (request_succeeded(previous))
                reported.sensed_repeat = answer;
        }
        previous = request;
        buffer_separate(&reported.list, " and ");
        describe_sense_code(&reported.list, sense.code);
        reported.last = answer;
        reported.has_reset |=
            pending_is_reset(sense.code) && !strays_is_unasked_reset(attempt, request);
        reported.has_other |= !pending_is_reset(sense.code);
        reported.has_overflow |= sense.overflow;
        reported.has_previous |= is_previous_status(sense.code);
        reported.may_be_interlocked |= request->control_page.value[FIELD_UA_INTLCK] == UNKNOWN &&
                                       attempt->facts.value[FIELD_UA_INTLCK] != UNKNOWN;
        reported.interlocked |= request->control_page.value[FIELD_UA_INTLCK] > 0;

        const struct pattern *pattern =
            expectation_find_pattern(&step->expectation, STATUS_CHECK_CONDITION, sense);
        bool is_stray = strays_is_accident(attempt, request);

        reported.has_stray |= is_stray;
        if (pattern && (pattern->asc != ANY || !is_stray || !attention_is_unsolicited(sense.code)))
            reported.match = answer;
    }
    return reported;
}

/* Whether the trace has two of the three statuses that UA_INTLCK_CTRL=11b makes a note of. */
static bool has_mixed_statuses(const struct attempt *attempt)
{
    int first = STATUS_GOOD;

    TRACE_EACH (request, &attempt->trace) {
        if (request_meaning(request) != MEANING_BUSY &&
            !request_ended_with(request, STATUS_RESERVATION_CONFLICT))
            continue;
        if (first != STATUS_GOOD && first != request->code)
            return true;
        first = request->code;
    }
    return false;
}

/* Why the unit may have had the right to leave out the condition that was expected, or NULL. */
static const char *find_excuse(const struct attempt *attempt, const struct expectation *expected,
                               const struct reported *reported)
{
    if (reported->has_overflow)
        return "OVERFLOW says that the unit has dropped one";
    if (reported->has_reset)
        return expected->patterns[0].asc == RESET_ASC ? NULL : "a reset outranks other conditions";
    if (reported->has_previous && expected->patterns[0].asc == ASC_PREVIOUS_BUSY >> 8 &&
        has_mixed_statuses(attempt))
        return "one unit attention may stand for BUSY, TASK SET FULL and RESERVATION CONFLICT";
    if (reported->has_other && attempt->facts.value[FACT_SAM] < FIRST_SAM_THAT_QUEUES)
        return "a unit before SAM-5 need not queue a second one";
    return NULL;
}

static struct observation judge_repeats(const struct expectation *expected,
                                        const struct reported *reported, bool drained,
                                        struct observation observation)
{
    moment repeat =
        expectation_has(expected, TERM_ONCE) ? reported->repeat : reported->sensed_repeat;

    observation.outcome = reported->last && drained ? OUTCOME_MET : OUTCOME_UNCLEAR;
    if (expectation_has(expected, TERM_ONCE) && reported->interlocked) {
        observation.outcome = OUTCOME_UNSUPPORTED;
        buffer_printf(&observation.observed, ", with the interlock on");
    } else if (expectation_has(expected, TERM_ONCE) && repeat && reported->may_be_interlocked) {
        observation.outcome = OUTCOME_UNSUPPORTED;
        buffer_printf(&observation.observed,
                      ", and its own Control page may have the interlock on");
    } else if (repeat) {
        observation.outcome = OUTCOME_BROKEN;
        observation.evidence = repeat;
    }
    return observation;
}

struct observation judge_attention(struct judgement *judgement, size_t index)
{
    const struct attempt *attempt = judgement->attempt;
    const struct step *step = &attempt->scenario->steps[index];
    const struct request *last = attempt->records[index].request;
    bool drained = request_succeeded(last) && !request_attention(last).valid;
    bool wanted = !step->expectation.negated;
    struct reported reported = gather(attempt, index);
    struct observation observation = {.evidence =
                                          reported.match ? reported.match : last->at[EVENT_ANSWER]};
    const char *excuse = find_excuse(attempt, &step->expectation, &reported);

    buffer_printf(&observation.observed, "%s reported %s%s", nexus_name(step->nexus),
                  wanted && reported.last && !reported.match && !step->expectation.terms ? "only "
                                                                                         : "",
                  reported.last ? buffer_text(&reported.list) : "no unit attention");
    buffer_free(&reported.list);
    if (step->expectation.terms)
        return judge_repeats(&step->expectation, &reported, drained, observation);
    observation.outcome = wanted == (reported.match != 0) ? OUTCOME_MET : OUTCOME_BROKEN;
    if (reported.match)
        return observation;
    if (!drained || reported.garbled) {
        observation.outcome = OUTCOME_UNCLEAR;
        buffer_printf(&observation.observed, ", but ");
        describe_exchange(&observation.observed, reported.garbled ? reported.garbled : last);
    } else if (wanted && excuse) {
        observation.outcome = OUTCOME_UNCLEAR;
        buffer_printf(&observation.observed, ", and %s", excuse);
    } else if (reported.has_stray) {
        observation.outcome = OUTCOME_UNCLEAR;
    }
    return observation;
}

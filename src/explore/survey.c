#include "explore/survey.h"

#include <stdlib.h>

/* NULL if the steps can be taken. A rule that they break will be found again. */
static char *try_steps(struct batch *batch, const char *steps)
{
    const struct result *result = &batch_try(batch, steps)->result;

    if (result->verdict == VERDICT_PASS || result->verdict == VERDICT_WARN ||
        result->verdict == VERDICT_FAIL)
        return NULL;
    return xstrdup(result->reason);
}

/* Takes over `steps`. */
static bool works(struct batch *batch, char *steps)
{
    char *obstacle = try_steps(batch, steps);
    bool worked = !obstacle;

    free(obstacle);
    free(steps);
    return worked;
}

static char *try_kind(struct batch *batch, const struct kind *kind)
{
    if (kind->function == SCSI_EVENT_LOGOUT && !unit_can(&batch->campaign->unit, CAN_END_SESSIONS))
        return xstrdup("the host owns the nexus, and a link takes seconds to lose");
    if (!kind->trial && !kind->function)
        return NULL;

    const char *head = kind->traits & KIND_HAZARDOUS ? "needs hazardous\n" : "";
    char *steps = kind->trial
                      ? xasprintf("%s%s", head, kind->trial)
                      : xasprintf("%sneeds tmf %s\nA tur", head, function_word(kind->function));
    char *obstacle = try_steps(batch, steps);

    free(steps);
    return obstacle;
}

/* The slow way costs time, so it is for units on which a parked write proves little. A deep queue
 * costs more, and is for those that leave no other way. */
static bool is_worth_trying(const struct unit *unit, enum way way, unsigned found)
{
    if (way == WAY_QUEUE)
        return !found;
    return !(found & 1U << WAY_DORMANT) && !(way == WAY_DORMANT && unit->serial);
}

static unsigned find_ways(struct batch *batch)
{
    unsigned ways = 0;

    for (enum way way = WAY_PARKED; way < WAY_LIMIT; way++)
        if (is_worth_trying(&batch->campaign->unit, way, ways) &&
            works(batch, xasprintf("needs hold %s\nA hold w1", way_word(way))))
            ways |= 1U << way;
    return ways;
}

static void find_values(struct choices *choices, struct batch *batch)
{
    static const struct {
        int fact;
        unsigned values;
        const char *steps;
    } axes[] = {
        {FIELD_TAS, 1U << 0 | 1U << 1, "A tur"},
        {FIELD_TST, 1U << 0 | 1U << 1, "A tur"},
        {FIELD_QERR, 1U << QERR_RESUME | 1U << QERR_ABORT_ALL | 1U << QERR_ABORT_OWN, "A tur"},
        {FIELD_UA_INTLCK, 1U << 0 | 1U << 2 | 1U << 3, "A tur"},
        {FIELD_D_SENSE, 1U << 0 | 1U << 1, "A tur"},
        {FIELD_TMF_ONLY, 1U << 0 | 1U << 1, "needs normaca=1\nA tur"},
        {FACT_TYPE,
         1U << PR_WRITE_EXCLUSIVE | 1U << PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY |
             1U << PR_EXCLUSIVE_ACCESS_REGISTRANTS_ONLY | 1U << PR_WRITE_EXCLUSIVE_ALL_REGISTRANTS,
         "A register -> good\nA reserve -> good"},
    };

    for (size_t i = 0; i < COUNT_OF(axes); i++)
        for (int value = 0; axes[i].values >> value; value++)
            if ((axes[i].values & 1U << value) &&
                works(batch,
                      xasprintf("with %s=%d\n%s", fact_word(axes[i].fact), value, axes[i].steps)))
                choices->values[axes[i].fact] |= 1U << value;
}

/* Histories leave out a function that the unit refuses, so only this can hold that against it. */
static const char *const demands[FUNCTION_LIMIT] = {
    [FUNCTION_ABORT_TASK] = "A  read as=r1 -> good\n"
                            "A  tmf abort-task r1 -> complete [abort-task.supported]",
    [FUNCTION_ABORT_TASK_SET] = "A  tmf abort-task-set -> complete [abort-task-set.supported]",
    [FUNCTION_CLEAR_ACA] = "needs  normaca=1\n"
                           "A  fault naca=1 -> 5/*/*\n"
                           "A  tmf clear-aca -> complete [clear-aca.supported]\n"
                           "A  tmf clear-aca -> complete [clear-aca.idle]",
    [FUNCTION_CLEAR_TASK_SET] = "A  tmf clear-task-set -> complete [clear-task-set.supported]",
    [FUNCTION_LU_RESET] = "A  tmf lu-reset -> complete [lu-reset.supported]",
};

static bool was_refused(const struct batch *batch, enum function function)
{
    const struct request *trial =
        function < FUNCTION_LIMIT ? batch->campaign->runner.trials.of[function] : NULL;

    return trial && trial->answers && demands[function];
}

static void survey_kind(struct survey *survey, struct batch *batch, const struct kind *kind)
{
    size_t index = kind_index(kind);

    survey->omissions[index] = (kind->traits & KIND_HOLDS) && !survey->choices.ways
                                   ? xstrdup("no way of holding commands works")
                                   : try_kind(batch, kind);
    survey->choices.kinds |= (uint64_t)!survey->omissions[index] << index;
    if (survey->omissions[index] && was_refused(batch, kind->function))
        survey->refusal = batch_try(batch, demands[kind->function]);
}

void survey_begin(struct survey *survey, const struct batch *batch, int initiators)
{
    const struct unit *unit = &batch->campaign->unit;

    survey->choices = (struct choices){.initiators = initiators,
                                       .hazardous = unit->settings->hazardous,
                                       .has_aca = unit->claims.facts.value[FACT_NORMACA] == 1};
}

/* The stages are the ways of holding, each kind, and the variants. */
bool survey_go_on(struct survey *survey, struct batch *batch)
{
    struct choices *choices = &survey->choices;
    size_t stage = survey->stages_done++;

    survey->refusal = NULL;
    if (!stage) {
        choices->ways = find_ways(batch);
    } else if (kind_at(stage - 1)) {
        survey_kind(survey, batch, kind_at(stage - 1));
    } else if (kind_at(stage - 2)) {
        find_values(choices, batch);
        choices->twin = (unit_possible_nexuses(&batch->campaign->unit) & NEXUS_BIT(NEXUS_A2)) &&
                        works(batch, xstrdup("A,A2 tur -> good"));
    } else {
        return false;
    }
    return true;
}

void survey_free(struct survey *survey)
{
    for (size_t i = 0; i < KIND_LIMIT; i++)
        free(survey->omissions[i]);
}

#include "report/damage.h"

#include "report/acceptance.h"
#include "report/status.h"

#include <stdlib.h>
#include <string.h>

static bool is_exit_status(int64_t number)
{
    return number == EXIT_OK || number == EXIT_USAGE || number == EXIT_UNREACHABLE ||
           number == EXIT_FAILED || number == EXIT_NOTHING_JUDGED || number == EXIT_ERROR;
}

char *damage_of_document(const struct document_view *document, size_t unit_count)
{
    if (json_object_array_length(document->devices) != unit_count)
        return xstrdup(".devices is not plain JSON, or is there twice");
    if (!is_exit_status(document->exit_status))
        return xstrdup(".exit_status is not one of tmfcheck's");
    /* Such a run would vanish from a merged report. */
    if (!unit_count && !*document->error &&
        (document->exit_status == EXIT_UNREACHABLE || document->exit_status == EXIT_ERROR))
        return xstrdup(".error is missing, though the run ended in one and has no unit");
    return NULL;
}

/* One release gives each skip a class, or none. */
static char *check_skips(const struct unit_view *unit)
{
    bool has_classes = false;

    for (size_t i = 0; i < unit->result_count; i++)
        has_classes |= *report_skip_class(&unit->results[i]) != '\0';
    for (size_t i = 0; has_classes && i < unit->result_count; i++)
        if (unit->results[i].class_is_inferred)
            return xasprintf(".results[%zu].skip_class is missing", i);
    return NULL;
}

/* The results of a scenario follow one another, and vary the same facts. Only a field that the unit
 * does not report may be left out of one. */
static char *check_variants(const struct unit_view *unit)
{
    for (size_t i = 1; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        if (strcmp(result->id, result[-1].id) != 0)
            continue;
        for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++) {
            bool has_fact = result->variant.value[fact] != UNKNOWN;

            if (unit->device.claims.value[fact] == UNKNOWN && fact < CONTROL_FIELD_COUNT)
                continue;
            if (has_fact != (result[-1].variant.value[fact] != UNKNOWN))
                return xasprintf(".results[%zu].variant.%s is missing", i - has_fact,
                                 fact_word(fact));
        }
    }
    return NULL;
}

/* Results may be cut out of a file, since "broken_rules" still has what they found. */
static char *check_findings(const struct unit_view *unit)
{
    size_t counted = unit->summary.results[VERDICT_FAIL] + unit->summary.results[VERDICT_WARN];
    size_t shown = 0;

    for (size_t i = 0; i < unit->broken_rule_count; i++)
        if (!verdict_is_finding(unit->broken_rules[i].verdict))
            return xasprintf(".broken_rules[%zu].verdict is neither fail nor warn", i);
    for (size_t i = 0; i < unit->result_count; i++)
        shown += verdict_is_finding(unit->results[i].verdict) &&
                 report_has_broken_check(&unit->results[i]);
    if (counted > shown && !unit->broken_rule_count)
        return xstrdup(".summary counts a finding that no check and no broken rule shows");
    return NULL;
}

static char *check_rounds(const struct unit_view *unit)
{
    for (size_t i = 0; i < unit->result_count; i++) {
        const struct rounds_view *rounds = &unit->results[i].rounds;

        if (rounds->json && (rounds->counted < 0 || rounds->counted > rounds->total))
            return xasprintf(".results[%zu].rounds.counted is out of range", i);
        for (size_t j = 0; j < rounds->counts.count; j++)
            if (rounds->counts.evidence[j].tries > rounds->total)
                return xasprintf(
                    ".results[%zu].rounds.evidence[%zu] has more tries than there were rounds", i,
                    j);
    }
    return NULL;
}

static bool is_excused(const struct acceptance_view *acceptance, const char *rule)
{
    return texts_have(&acceptance->unsupported, rule) ||
           report_find_cause(acceptance->unobservable, acceptance->unobservable_count, rule);
}

/* The counts that an outcome is shown with bear it out. */
static char *check_evidence(const struct acceptance_view *acceptance)
{
    bool has_demand = false;

    for (size_t i = 0; i < acceptance->counts.count; i++) {
        const struct count_view *count = &acceptance->counts.evidence[i];

        has_demand |= count->required > 0;
        if (count->tries < count->required && !count->breaches &&
            !texts_have(&acceptance->missing, count->rule) &&
            (count->tries || !is_excused(acceptance, count->rule)))
            return xasprintf(".acceptance.missing lacks %s, which has too few rounds", count->rule);
        if (count->breaches && !texts_have(&acceptance->broken, count->rule) &&
            !texts_have(&acceptance->waived, count->rule))
            return xasprintf(".acceptance.broken lacks %s, which has breaches", count->rule);
    }
    if (acceptance->unobservable_count && !has_demand)
        return xstrdup(".acceptance.evidence has nothing that stands in for an unobservable rule");
    return NULL;
}

static const char *find_stray(const struct texts *some, const struct texts *all)
{
    for (size_t i = 0; i < some->count; i++)
        if (!texts_have(all, texts_at(some, i)))
            return texts_at(some, i);
    return NULL;
}

/* Under the waivers that it was saved with, a unit comes to the outcome that it was saved with. */
static char *check_acceptance(const struct unit_view *unit)
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    const struct texts *const lists[] = {&acceptance->missing, &acceptance->unsupported,
                                         &acceptance->broken, &acceptance->waived};

    for (size_t i = 0; i < COUNT_OF(lists); i++)
        if (find_stray(lists[i], &acceptance->rules))
            return xasprintf(".acceptance.rules lacks %s",
                             find_stray(lists[i], &acceptance->rules));
    for (size_t i = 0; i < acceptance->gaps.count; i++)
        if (!texts_have(&acceptance->missing, acceptance->gaps.not_judged[i].rule))
            return xasprintf(".acceptance.missing lacks %s", acceptance->gaps.not_judged[i].rule);
    for (size_t i = 0; i < acceptance->refused_count; i++)
        if (!texts_have(&acceptance->missing, acceptance->refused[i].rule))
            return xasprintf(".acceptance.missing lacks %s", acceptance->refused[i].rule);
    if (acceptance->outcome > acceptance_outcome(unit))
        return xasprintf(".acceptance.outcome is \"%s\", and nothing in the unit shows why",
                         acceptance_word(acceptance->outcome));
    return check_evidence(acceptance);
}

char *damage_of_unit(const struct document_view *document, const struct unit_view *unit,
                     size_t index)
{
    char *inner = check_skips(unit);

    if (!inner)
        inner = check_variants(unit);
    if (!inner && texts_have(&unit->device.changeable, ""))
        inner = xstrdup(".device.changeable has an empty name");
    if (!inner)
        inner = check_findings(unit);
    if (!inner)
        inner = check_rounds(unit);
    if (!inner && unit->acceptance.outcome)
        inner = check_acceptance(unit);
    if (!inner && document->acceptance.outcome && !unit->acceptance.outcome)
        inner = xstrdup(".acceptance is missing");

    char *damage = inner ? xasprintf(".devices[%zu]%s", index, inner) : NULL;
    free(inner);
    return damage;
}

#include "format/summary.h"

#include "format/summary_evidence.h"
#include "report/acceptance.h"
#include "report/compliance.h"
#include "report/printable.h"
#include "report/status.h"
#include "util/name_list.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    MOST_NAMED = 6,
    MOST_REASONS = 8,
};

static const struct {
    const char *headline, *word, *tone;
} grades[GRADE_COUNT] = {
    [GRADE_REJECTED] = {"Rejected", "rejected", "fail"},
    [GRADE_FAILED] = {"Failed", "failed", "fail"},
    [GRADE_UNTESTED] = {"Not tested", "not tested", "error"},
    [GRADE_ERROR] = {"Error", "in error", "error"},
    [GRADE_INCOMPLETE] = {"Incomplete", "incomplete", "inconclusive"},
    [GRADE_UNJUDGED] = {"Nothing was judged", "not judged", "inconclusive"},
    [GRADE_WAIVED] = {"Findings waived", "waived", "waived"},
    [GRADE_WARNED] = {"Warnings", "warned", "warn"},
    [GRADE_CLEAN] = {"No findings", "without findings", "skip"},
    [GRADE_ACCEPTED] = {"Accepted", "accepted", "pass"},
};

const char *grade_word(enum grade grade)
{
    return grades[grade].word;
}

const char *grade_tone(enum grade grade)
{
    return grades[grade].tone;
}

static enum grade grade_of(const struct unit_view *unit, const size_t rules[COMPLIANCE_COUNT])
{
    static const enum grade of_acceptance[] = {[ACCEPTANCE_ACCEPTED] = GRADE_ACCEPTED,
                                               [ACCEPTANCE_INCOMPLETE] = GRADE_INCOMPLETE,
                                               [ACCEPTANCE_ERROR] = GRADE_ERROR,
                                               [ACCEPTANCE_REJECTED] = GRADE_REJECTED};
    enum exit_status status = status_of_unit(unit);

    if (unit->acceptance.outcome)
        return of_acceptance[unit->acceptance.outcome];
    if (status == EXIT_FAILED)
        return GRADE_FAILED;
    if (status == EXIT_ERROR)
        return *unit->error ? GRADE_UNTESTED : GRADE_ERROR;
    if (rules[COMPLIANCE_WARN])
        return GRADE_WARNED;
    if (rules[COMPLIANCE_WAIVED])
        return GRADE_WAIVED;
    return status == EXIT_OK ? GRADE_CLEAN : GRADE_UNJUDGED;
}

void summary_add_required(struct buffer *text, const struct acceptance_view *acceptance)
{
    for (size_t i = 0; acceptance->outcome && i < acceptance->required.count; i++)
        buffer_printf(text, "%s%s", i ? " and " : " for ", texts_at(&acceptance->required, i));
}

/* Returns how many rules it would judge. */
static size_t find_best_remedy(const struct gaps_view *gaps, const char **best)
{
    json_object *counts = json_object_new_object();
    int64_t most = 0;

    for (size_t i = 0; i < gaps->count; i++) {
        const char *remedy = gaps->not_judged[i].remedy;

        js_put_number(counts, remedy, js_number(counts, remedy) + 1);
    }
    *best = "";
    for (size_t i = 0; i < gaps->count; i++) {
        const char *remedy = gaps->not_judged[i].remedy;

        if (*remedy && js_number(counts, remedy) > most) {
            most = js_number(counts, remedy);
            *best = remedy;
        }
    }
    json_object_put(counts);
    return (size_t)most;
}

/* While required rules are missing only they matter, and no flag makes up for a refusal. */
static const struct gaps_view *gaps_to_remedy(const struct gaps_view *all,
                                              const struct acceptance_view *acceptance)
{
    static const struct gaps_view none;

    if (acceptance->refused_count)
        return &none;
    return acceptance->missing.count ? &acceptance->gaps : all;
}

const char *summary_best_remedy(const struct unit_view *unit)
{
    const char *best = NULL;

    find_best_remedy(gaps_to_remedy(&unit->coverage.gaps, &unit->acceptance), &best);
    return best;
}

static void add_events(struct buffer *text, const struct gaps_view *gaps)
{
    json_object *names = json_object_new_array();

    for (size_t i = 0; i < gaps->count; i++)
        if (*gaps->not_judged[i].event)
            js_append_once(names, gaps->not_judged[i].event);

    struct texts events = {names, json_object_array_length(names)};
    for (size_t i = 0; i < events.count; i++) {
        if (i)
            buffer_printf(text, "%s --event", i + 1 < events.count ? "," : " and");
        buffer_printf(text, " %s", texts_at(&events, i));
    }
    json_object_put(names);
}

/* Appends nothing if there is no remedy. Returns how many rules it would judge. */
static size_t describe_remedy(struct buffer *text, const struct gaps_view *gaps)
{
    const char *remedy = NULL;
    size_t count = find_best_remedy(gaps, &remedy);

    if (*remedy)
        buffer_printf(text, "%s %s", strcmp(remedy, "--hold") == 0 ? "Without" : "With", remedy);
    if (strcmp(remedy, "--event") == 0)
        add_events(text, gaps);
    return count;
}

char *summary_advise(const struct unit_view *unit)
{
    struct buffer text = {0};

    describe_remedy(&text, gaps_to_remedy(&unit->coverage.gaps, &unit->acceptance));
    return buffer_take(&text);
}

/* A rule may lack more than one thing, so each number is a bound. */
static void add_remedy(struct strings *notes, const struct gaps_view *gaps, const char *kind)
{
    struct buffer text = {0};
    size_t count = describe_remedy(&text, gaps);

    if (count)
        strings_add(notes, xasprintf("%s, up to %zu more %srule%s would be judged.",
                                     buffer_text(&text), count, kind, word_plural(count)));
    buffer_free(&text);
}

static void add_classes(struct strings *notes, const struct gaps_view *gaps)
{
    static const struct {
        enum gap_class class;
        const char *why;
    } classes[] = {
        {GAP_OPTION, "for want of a flag or a path"},
        {GAP_UNIT, "as the unit lacks the feature"},
        {GAP_TRANSPORT, "as this path cannot carry it"},
        {GAP_DEPENDS, "because of another fault"},
        {GAP_INCONCLUSIVE, "for want of proof"},
    };
    struct buffer text = {0};

    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        size_t count = 0;

        for (size_t j = 0; j < gaps->count; j++)
            count += strcmp(gaps->not_judged[j].class, gap_class_word(classes[i].class)) == 0;
        if (count)
            buffer_printf(&text, "%s%zu %s", text.length ? ", " : "Not judged: ", count,
                          classes[i].why);
    }
    if (text.length)
        strings_add(notes, xasprintf("%s.", buffer_text(&text)));
    buffer_free(&text);
}

static void add_rules(struct strings *notes, const char *lead, const struct texts *rules,
                      const char *reason)
{
    struct name_list list = {.most = MOST_NAMED};

    for (size_t i = 0; i < rules->count; i++)
        if (name_list_next(&list))
            buffer_printf(&list.text, "%s", texts_at(rules, i));

    char *names = name_list_take(&list);
    if (list.count)
        strings_add(notes, xasprintf("%s%s%s%s.", lead, names, *reason ? ": " : "", reason));
    free(names);
}

/* Takes over `reasons`, an object with the rules that each is given for. */
static void add_reasons(struct strings *notes, const char *lead, json_object *reasons)
{
    size_t shown = 0;
    json_object_iter reason;

    json_object_object_foreachC(reasons, reason)
    {
        struct texts rules = {reason.val, json_object_array_length(reason.val)};

        if (shown++ < MOST_REASONS)
            add_rules(notes, lead, &rules, reason.key);
    }
    if (shown > MOST_REASONS)
        strings_add(notes,
                    xasprintf("The JSON report has %zu more reasons.", shown - MOST_REASONS));
    json_object_put(reasons);
}

static void add_refusals(struct strings *notes, const struct acceptance_view *acceptance)
{
    json_object *reasons = json_object_new_object();

    for (size_t i = 0; i < acceptance->refused_count; i++)
        js_append_text(js_ensure_array(reasons, acceptance->refused[i].reason),
                       acceptance->refused[i].rule);
    add_reasons(notes, "Required, and refused by the unit: ", reasons);
}

/* Those that are not said to be broken or refused instead. The caller frees the array. */
static struct gaps_view find_open_gaps(const struct acceptance_view *acceptance)
{
    struct gaps_view open = {xcalloc(acceptance->gaps.count, sizeof(struct gap_view)), 0};

    for (size_t i = 0; i < acceptance->gaps.count; i++) {
        const struct gap_view *gap = &acceptance->gaps.not_judged[i];

        if (!texts_have(&acceptance->broken, gap->rule) &&
            !report_find_cause(acceptance->refused, acceptance->refused_count, gap->rule))
            open.not_judged[open.count++] = *gap;
    }
    return open;
}

void summary_add_gaps(struct summary *summary, const struct gaps_view *all,
                      const struct acceptance_view *acceptance)
{
    struct strings *notes = summary->notes;
    struct gaps_view required = find_open_gaps(acceptance);
    json_object *reasons = json_object_new_object();

    add_refusals(&notes[NOTE_REFUSED], acceptance);
    for (size_t i = 0; i < required.count; i++)
        js_append_text(js_ensure_array(reasons, required.not_judged[i].reason),
                       required.not_judged[i].rule);
    add_reasons(&notes[NOTE_MISSING], "Required, and not judged: ", reasons);
    add_rules(&notes[NOTE_REACH],
              "Scenarios that cite a required rule, and did not run: ", &acceptance->left_out, "");
    add_rules(&notes[NOTE_REACH], "Not required, as they need a third path: the scenarios ",
              &acceptance->need_third_path, "");
    add_remedy(&notes[NOTE_ADVICE], gaps_to_remedy(all, acceptance),
               acceptance->missing.count ? "required " : "");
    add_classes(&notes[NOTE_ADVICE], all);
    free(required.not_judged);
}

static void add_unobservable(struct strings *notes, const struct unit_view *unit)
{
    json_object *reasons = json_object_new_object();

    for (size_t i = 0; i < unit->acceptance.unobservable_count; i++) {
        struct cause_view cause;

        if (acceptance_fulfilment(unit, unit->acceptance.unobservable[i].rule, &cause) !=
            FULFILMENT_UNOBSERVABLE)
            continue;

        char *what = xasprintf("%s%s%s", cause.rule, *cause.in ? " in " : "", cause.in);
        js_append_text(js_ensure_array(reasons, cause.reason), what);
        free(what);
    }
    add_reasons(notes, "Unobservable, so the counts stand in: ", reasons);
}

static void add_decisive(struct strings *notes, const struct unit_view *unit)
{
    json_object *rules = compliance_list_decisive(unit);

    if (unit->acceptance.outcome)
        add_rules(notes, "Required, and broken: ", &unit->acceptance.broken, "");
    else
        add_rules(notes, "Decided by: ", &(struct texts){rules, json_object_array_length(rules)},
                  "");
    json_object_put(rules);
}

static void add_lacking_events(struct strings *notes, const struct acceptance_view *acceptance)
{
    json_object *events = js_get(acceptance->json, "need_event");
    json_object_iter event;

    if (!json_object_is_type(events, json_type_object))
        return;
    json_object_object_foreachC(events, event)
    {
        char *name = printable(event.key);

        strings_add(notes,
                    xasprintf("Not tested, and so not required: %zu rule%s that need%s --event %s.",
                              js_count(events, event.key), word_plural(js_count(events, event.key)),
                              js_count(events, event.key) == 1 ? "s" : "", name));
        free(name);
    }
}

static void add_first_format(struct strings *notes, const struct unit_view *unit)
{
    if (*unit->first_format && unit->acceptance.outcome)
        strings_add(notes, xasprintf("The report is of format %s: its release ran no load, and "
                                     "lacked some of today's scenarios.",
                                     unit->first_format));
}

static void add_count(struct buffer *text, size_t count, const char *noun, const char *rest)
{
    if (count)
        buffer_printf(text, "%s%zu %s%s%s", text->length ? ", " : "", count, noun,
                      word_plural(count), rest);
}

static void count_rules(const struct unit_view *unit, size_t rules[COMPLIANCE_COUNT])
{
    json_object *by_rule = compliance_by_rule(unit, NULL);
    json_object_iter rule;

    json_object_object_foreachC(by_rule, rule) rules[compliance_get(by_rule, rule.key)]++;
    json_object_put(by_rule);
}

/* Each broken rule is in just one of these counts. */
void summary_count_findings(struct buffer *text, const struct unit_view *unit,
                            const size_t rules[COMPLIANCE_COUNT], bool says_none)
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    size_t found = rules[COMPLIANCE_FAIL] + rules[COMPLIANCE_WARN];

    if (acceptance->outcome && (found || rules[COMPLIANCE_WAIVED] || acceptance->refused_count)) {
        add_count(text, acceptance->broken.count, "required rule", " broken");
        add_count(text, acceptance->refused_count, "required rule", " refused");
        add_count(text, found - MIN(found, acceptance->broken.count), "other finding", "");
        add_count(text, acceptance->waived.count, "required rule", " waived");
        add_count(text,
                  rules[COMPLIANCE_WAIVED] -
                      MIN(rules[COMPLIANCE_WAIVED], acceptance->waived.count),
                  "other finding", " waived");
    } else if (says_none) {
        buffer_printf(text, "%zu rule%s broken", rules[COMPLIANCE_FAIL],
                      word_plural(rules[COMPLIANCE_FAIL]));
        add_count(text, rules[COMPLIANCE_WARN], "warning", "");
        if (rules[COMPLIANCE_WAIVED])
            buffer_printf(text, ", %zu waived", rules[COMPLIANCE_WAIVED]);
    } else {
        add_count(text, rules[COMPLIANCE_FAIL], "rule", " broken");
        add_count(text, rules[COMPLIANCE_WARN], "warning", "");
        add_count(text, rules[COMPLIANCE_WAIVED], "broken rule", " waived");
    }
}

static char *describe_counts(const struct unit_view *unit, const size_t rules[COMPLIANCE_COUNT])
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    const struct coverage_view *coverage = &unit->coverage;
    struct buffer text = {0};

    if (*unit->error)
        return xstrdup(unit->error);

    struct gaps_view open = find_open_gaps(acceptance);
    summary_count_findings(&text, unit, rules, false);
    add_count(&text, open.count, "required rule", " not judged");
    add_count(&text, acceptance->unobservable_count, "required rule", " unobservable");
    add_count(&text, unit->summary.results[VERDICT_ERROR], "error", "");
    if (coverage->json)
        buffer_printf(&text, "%s%zu of %zu rules judged", text.length ? "; " : "", coverage->judged,
                      coverage->rules);
    free(open.not_judged);
    return buffer_take(&text);
}

struct summary summary_make(const struct unit_view *unit)
{
    const struct acceptance_view *acceptance = &unit->acceptance;
    struct summary summary = {.names_path = unit->error_names_path};
    struct strings *notes = summary.notes;
    struct buffer outcome = {0};

    count_rules(unit, summary.rules);
    summary.grade = grade_of(unit, summary.rules);
    summary.counts = describe_counts(unit, summary.rules);
    summary.joint = *summary.counts ? ": " : "";
    buffer_printf(&outcome, "%s", grades[summary.grade].headline);
    summary_add_required(&outcome, acceptance);
    summary.outcome = buffer_take(&outcome);
    if (*unit->error || unit->exploration.json)
        return summary;
    add_decisive(&notes[NOTE_BROKEN], unit);
    summary_add_counts(&notes[NOTE_COUNTS], unit);
    add_unobservable(&notes[NOTE_EXCUSED], unit);
    add_rules(&notes[NOTE_EXCUSED],
              "Left out, as the unit lacks the feature: ", &acceptance->unsupported, "");
    add_rules(&notes[NOTE_WAIVED], "Required, and waived: ", &acceptance->waived, "");
    add_first_format(&notes[NOTE_REACH], unit);
    summary_add_ports(&notes[NOTE_REACH], unit);
    add_lacking_events(&notes[NOTE_REACH], acceptance);
    summary_add_gaps(&summary, &unit->coverage.gaps, acceptance);
    return summary;
}

void summary_free_notes(struct summary *summary)
{
    for (enum note_kind kind = 0; kind < NOTE_KIND_COUNT; kind++)
        strings_free(&summary->notes[kind]);
}

void summary_free(struct summary *summary)
{
    free(summary->outcome);
    free(summary->counts);
    summary_free_notes(summary);
}

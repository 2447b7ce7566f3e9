#include "report/selection.h"

#include "util/words.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool selection_allows(const struct selection *selection, int fact, int value)
{
    return !selection->values[fact] || (value >= 0 && value < (int)sizeof(unsigned) * CHAR_BIT &&
                                        selection->values[fact] >> value & 1);
}

/* A bare number is one more value for the fact before it, as in a scenario's "with". */
char *selection_add_variant(struct selection *selection, const char *text)
{
    char *copy = word_to_lower(xstrdup(text));
    char *error = NULL;
    char *rest = NULL;
    int fact = UNKNOWN;

    for (char *word = strtok_r(copy, ", ", &rest); !error && word;
         word = strtok_r(NULL, ", ", &rest)) {
        int value = 0;

        if (strchr(word, '='))
            error = word_look_up(strsep(&word, "="), "field of a variant", fact_word,
                                 VARIABLE_FACT_COUNT, &fact);
        if (!error && fact != UNKNOWN && !(error = fact_parse_value(fact, word, &value)))
            selection->values[fact] |= 1U << value;
    }
    free(copy);
    return error || fact != UNKNOWN ? error : xstrdup("a variant takes NAME=VALUE, such as tas=1");
}

char *selection_add_field(struct selection *selection, const char *name, const char *values)
{
    char *term = xasprintf("%s=%s", name, values);
    char *error = selection_add_variant(selection, term);

    free(term);
    return error;
}

static char *check_glob(const struct library *library, const char *glob, bool of_rules)
{
    const char *kind = of_rules ? "rule" : "scenario";
    struct suggestion suggestion = {.typed = glob};

    for (size_t i = 0; i < (of_rules ? library->catalogue.count : library->count); i++) {
        const char *id = of_rules ? library->catalogue.rules[i]->id : library->scenarios[i].id;

        if (word_matches(glob, id))
            return NULL;
        suggestion_offer(&suggestion, id);
    }
    if (strchr(glob, '='))
        return xasprintf("no %s matches \"%s\"; a variant goes in --variant", kind, glob);
    if (suggestion.best)
        return library_hint(library, xasprintf("no %s matches \"%s\"; did you mean \"%s\"?", kind,
                                               glob, suggestion.best));
    return library_hint(library, xasprintf("no %s matches \"%s\"; see tmfcheck list%s", kind, glob,
                                           of_rules ? " --rules" : ""));
}

static bool cites(const struct scenario *scenario, const char *globs)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (scenario->steps[i].rule && word_matches(globs, scenario->steps[i].rule->id))
            return true;
    return scenario->watched && word_matches(globs, scenario->watched->id);
}

/* Sets `*needs_all` if no step cites what a glob matches: the monitors judge that in any scenario.
 */
static char *check_globs(const struct library *library, const char *globs, bool *needs_all)
{
    char *copy = globs ? xstrdup(globs) : NULL;
    char *error = NULL;

    for (char *rest = copy; rest && !error;) {
        const char *glob = strsep(&rest, ",");
        bool is_cited = false;

        error = check_glob(library, glob + strspn(glob, " "), needs_all);
        for (size_t i = 0; needs_all && !is_cited && i < library->count; i++)
            is_cited = cites(&library->scenarios[i], glob);
        if (needs_all && !is_cited)
            *needs_all = true;
    }
    free(copy);
    return error;
}

/* Returns whether any variant is left. */
static bool narrow_axis(const struct selection *selection, struct scenario *scenario, int fact)
{
    for (struct axis *axis = scenario->axes; axis < scenario->axes + scenario->axis_count; axis++) {
        size_t kept = 0;

        if (axis->fact != fact)
            continue;
        for (size_t i = 0; i < axis->count; i++)
            if (selection_allows(selection, fact, axis->values[i]))
                axis->values[kept++] = axis->values[i];
        axis->count = kept;
        return kept;
    }
    return false;
}

static bool has_scenario(const struct selection *selection, const char *id)
{
    return (!selection->tests || word_matches(selection->tests, id)) &&
           !(selection->excluded && word_matches(selection->excluded, id));
}

char *selection_of_library(const struct selection *selection, const struct library *library,
                           struct library *chosen)
{
    bool needs_all = !selection->rules;
    char *error = check_globs(library, selection->tests, NULL);

    if (!error)
        error = check_globs(library, selection->excluded, NULL);
    if (!error)
        error = check_globs(library, selection->rules, &needs_all);
    *chosen = *library;
    chosen->scenarios = xcalloc(library->count, sizeof(struct scenario));
    chosen->count = 0;
    for (size_t i = 0; i < library->count; i++) {
        struct scenario scenario = library->scenarios[i];
        bool wanted = has_scenario(selection, scenario.id) &&
                      (needs_all || cites(&scenario, selection->rules));

        for (int fact = 0; wanted && fact < VARIABLE_FACT_COUNT; fact++)
            wanted = !selection->values[fact] || narrow_axis(selection, &scenario, fact);
        if (wanted)
            chosen->scenarios[chosen->count++] = scenario;
    }
    if (error || chosen->count)
        return error;
    return xstrdup(selection->excluded
                       ? "--exclude leaves no scenario of those that are chosen"
                       : "no scenario has all that --test, --rule and --variant ask for");
}

static bool has_result(const struct selection *selection, const struct result_view *result)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        if (!selection_allows(selection, fact, result->variant.value[fact]))
            return false;
    return has_scenario(selection, result->id);
}

void selection_gather(json_object *ids, const struct unit_view *unit)
{
    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        js_put_flag(ids, result->id, false);
        for (size_t j = 0; j < result->check_count; j++)
            js_put_flag(ids, result->checks[j].rule, true);
    }
}

static char *check_gathered(const char *globs, json_object *ids, bool of_rules)
{
    char *copy = globs ? xstrdup(globs) : NULL;
    char *error = NULL;

    for (char *rest = copy; rest && !error;) {
        struct suggestion suggestion = {.typed = strsep(&rest, ",")};
        bool matches = false;

        json_object_object_foreach(ids, id, is_rule)
        {
            if (json_object_get_boolean(is_rule) == of_rules) {
                matches |= word_matches(suggestion.typed, id);
                suggestion_offer(&suggestion, id);
            }
        }
        if (!matches)
            error = suggestion_message(&suggestion, of_rules ? "rule" : "scenario");
    }
    free(copy);
    return error;
}

char *selection_check(const struct selection *selection, json_object *ids)
{
    char *error = check_gathered(selection->tests, ids, false);

    if (!error)
        error = check_gathered(selection->excluded, ids, false);
    return error ? error : check_gathered(selection->rules, ids, true);
}

void selection_narrow_unit(const struct selection *selection, struct unit_view *unit)
{
    json_object_object_del(unit->json, "broken_rules");
    view_update(unit);
    for (size_t i = unit->result_count; i--;) {
        const struct result_view *result = &unit->results[i];

        for (size_t j = result->check_count; selection->rules && j--;)
            if (!word_matches(selection->rules, result->checks[j].rule))
                json_object_array_del_idx(js_get(result->json, "checks"), j, 1);
        if (!has_result(selection, result))
            json_object_array_del_idx(js_get(unit->json, "results"), i, 1);
    }
    view_update_results(unit);
}

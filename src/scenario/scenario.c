#include "scenario/scenario.h"

#include "trace/trace.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

enum {
    STEP_LIMIT = 1000,
    VARIANT_LIMIT = 256,
    TRY_LIMIT = 1000,
};

struct parser {
    struct scenario *scenario;
    const struct catalogue *catalogue;
};

static char *parse_title(struct scenario *scenario, const struct line *line)
{
    if (scenario->title)
        return xstrdup("there is a title already");
    if (!line_peek(line))
        return xstrdup("the title is empty");
    scenario->title = line_prose(line);
    return NULL;
}

static char *parse_ways(struct scenario *scenario, struct line *line)
{
    char *error = NULL;

    do {
        int way = WAY_NONE;

        error = word_look_up(line_take(line), "way", way_choice_word, WAY_LIMIT, &way);
        scenario->ways |= 1U << way;
    } while (!error && line_peek(line));
    return error;
}

static char *parse_needs(struct scenario *scenario, struct line *line)
{
    if (line_accept(line, "hazardous")) {
        scenario->hazardous = true;
        return line_finish(line);
    }
    if (line_accept(line, "hold"))
        return parse_ways(scenario, line);
    if (!line_accept(line, "tmf"))
        return conditions_parse(line, &scenario->needs);

    char *error = line_peek(line) ? NULL : xstrdup("the function is missing");
    while (!error && line_peek(line)) {
        enum function function = FUNCTION_NONE;

        error = function_from_word(line_take(line), &function);
        scenario->needed_functions |= 1U << function;
    }
    return error;
}

static char *parse_axis(struct scenario *scenario, char *term)
{
    struct axis axis = {0};
    char *error =
        word_look_up(strsep(&term, "="), "field", fact_word, VARIABLE_FACT_COUNT, &axis.fact);

    if (!error && !term)
        return xasprintf("the values are missing, as in %s=0,1", fact_word(axis.fact));
    while (!error && term) {
        if (axis.count == AXIS_VALUE_LIMIT)
            return xasprintf("more than %d values", AXIS_VALUE_LIMIT);
        error = fact_parse_value(axis.fact, strsep(&term, ","), &axis.values[axis.count++]);
    }
    for (size_t i = 0; !error && i < scenario->axis_count; i++)
        if (scenario->axes[i].fact == axis.fact)
            error = xasprintf("%s is given twice", fact_word(axis.fact));
    if (!error)
        scenario->axes[scenario->axis_count++] = axis;
    return error;
}

static char *parse_with(struct scenario *scenario, struct line *line)
{
    char *error = line_peek(line) ? NULL : xstrdup("a field is missing, such as tas=0,1");

    while (!error && line_peek(line)) {
        char *term = xstrdup(line_take(line));

        error = parse_axis(scenario, term);
        free(term);
    }
    if (!error && scenario_variant_count(scenario) > VARIANT_LIMIT)
        return xasprintf("more than %d variants", VARIANT_LIMIT);
    return error;
}

static char *parse_watch(const struct parser *parser, struct line *line)
{
    struct scenario *scenario = parser->scenario;
    const char *id = line_take(line);

    if (scenario->watches || scenario->step_count)
        return xstrdup("watch comes once, before the steps");
    scenario->watches = true;
    scenario->watched = id ? catalogue_find(parser->catalogue, id) : NULL;
    return id && !scenario->watched ? catalogue_complain(parser->catalogue, id) : line_finish(line);
}

static char *parse_tries(struct scenario *scenario, struct line *line)
{
    long tries = 0;

    if (!line_peek(line) || !word_to_number(line_take(line), 1, TRY_LIMIT, &tries))
        return xasprintf("tries takes a number from 1 to %d", TRY_LIMIT);
    scenario->tries = (int)tries;
    return line_finish(line);
}

static char *parse_rounds(struct scenario *scenario, struct line *line)
{
    long rounds = 0;

    if (scenario->step_count)
        return xstrdup("rounds comes before the steps");
    if (!line_peek(line) || !word_to_number(line_take(line), 1, TRY_LIMIT, &rounds))
        return xasprintf("rounds takes a number from 1 to %d", TRY_LIMIT);
    scenario->rounds = (int)rounds;
    return line_finish(line);
}

static size_t new_label_count(const struct step *step)
{
    return step->verb == VERB_HOLD ? step->label_count : step->name[0] != '\0';
}

static const char *new_label(const struct step *step, size_t index)
{
    return step->verb == VERB_HOLD ? step->labels[index] : step->name;
}

/* The step that gives this label, among the first `count`. */
static const struct step *find_giver(const struct scenario *scenario, size_t count,
                                     struct suggestion *label)
{
    for (const struct step *step = scenario->steps; step < scenario->steps + count; step++) {
        for (size_t i = 0; i < new_label_count(step); i++) {
            if (strcmp(new_label(step, i), label->typed) == 0)
                return step;
            suggestion_offer(label, new_label(step, i));
        }
    }
    return NULL;
}

const struct step *scenario_find_giver(const struct scenario *scenario, const char *label)
{
    struct suggestion wanted = {.typed = label};

    return label[0] ? find_giver(scenario, scenario->step_count, &wanted) : NULL;
}

enum use {
    USE_OWN_COMMAND,
    USE_OWN_FUNCTION,
    USE_OWN_REQUEST,
    USE_ANY_COMMAND,
    USE_ANY_REQUEST,
    USE_DATA,
};

static enum use use_of_labels(const struct step *step)
{
    switch (step->verb) {
    case VERB_MEDIUM:
        return USE_DATA;
    case VERB_DATA:
        return USE_ANY_REQUEST;
    case VERB_ORDER:
    case VERB_SENSE:
        return USE_ANY_COMMAND;
    case VERB_RESPONSE:
        return USE_OWN_FUNCTION;
    case VERB_TMF:
        return USE_OWN_REQUEST;
    case VERB_OUTCOME:
        if (expectation_has(&step->expectation, TERM_OVER))
            return USE_OWN_FUNCTION;
        return expectation_has(&step->expectation, TERM_BLOCKED) ? USE_OWN_REQUEST
                                                                 : USE_OWN_COMMAND;
    default:
        return USE_OWN_COMMAND;
    }
}

static char *check_use(const struct scenario *scenario, const struct step *step, const char *label,
                       enum use use)
{
    struct suggestion suggestion = {.typed = label};
    const struct step *giver = find_giver(scenario, scenario->step_count - 1, &suggestion);

    if (!giver)
        return suggestion_message(&suggestion, "label");
    if (use == USE_DATA && ((giver->verb != VERB_HOLD && !step_writes(giver)) || giver->lun))
        return xasprintf("%s is not a write", label);
    if (use != USE_OWN_REQUEST && use != USE_ANY_REQUEST &&
        (use == USE_OWN_FUNCTION) != (giver->verb == VERB_TMF))
        return xasprintf("%s is not a %s", label, use == USE_OWN_FUNCTION ? "function" : "command");
    if (use < USE_ANY_COMMAND && giver->nexus != step->nexus)
        return xasprintf("%s is a command of %s, so this step must be %s's too", label,
                         nexus_name(giver->nexus), nexus_name(giver->nexus));
    return NULL;
}

static char *check_labels(const struct scenario *scenario, const struct step *step)
{
    char *error = step->over[0] ? check_use(scenario, step, step->over, USE_DATA) : NULL;

    if (!error && step->tag[0])
        error = check_use(scenario, step, step->tag, USE_OWN_COMMAND);
    if (!error && step->during[0])
        error = check_use(scenario, step, step->during, USE_ANY_COMMAND);
    for (size_t i = 0; !error && i < new_label_count(step); i++) {
        struct suggestion label = {.typed = new_label(step, i)};
        bool taken = find_giver(scenario, scenario->step_count - 1, &label);

        for (size_t earlier = 0; earlier < i; earlier++)
            taken = taken || strcmp(new_label(step, earlier), label.typed) == 0;
        if (taken)
            error = xasprintf("the label %s is taken; each command needs its own", label.typed);
    }
    for (size_t i = 0; !error && step->verb != VERB_HOLD && i < step->label_count; i++)
        error = check_use(scenario, step, step->labels[i], use_of_labels(step));
    return error;
}

static bool changes_mode(const struct step *step)
{
    return step->verb == VERB_MODE_CHANGE;
}

static size_t count_workloads(const struct scenario *scenario, unsigned nexuses)
{
    size_t count = 0;

    for (size_t i = 0; i < scenario->step_count; i++)
        count += scenario->steps[i].verb == VERB_WORKLOAD &&
                 (nexuses & NEXUS_BIT(scenario->steps[i].nexus));
    return count;
}

static char *check_load(const struct scenario *scenario, const struct step *step)
{
    if (!scenario->rounds)
        return step_loads(step)
                   ? xasprintf("%s needs a head line such as \"rounds 4\"", verb_word(step->verb))
                   : NULL;
    if (step->verb == VERB_HOLD || step->verb == VERB_FILL)
        return xasprintf("a scenario with rounds cannot %s; give it a workload",
                         verb_word(step->verb));
    if (!step_loads(step) && step_uses_scratch(step) &&
        (step->lba_size || step->blocks > 1 || step_effect(step) > EFFECT_WRITES))
        return xstrdup("with rounds, the scratch area is the workloads', so this step can have "
                       "only a plain write of one block");
    if (step->verb == VERB_DRAIN && !count_workloads(scenario, NEXUS_BIT(step->nexus)))
        return xasprintf("drain needs a workload step of %s before it", nexus_name(step->nexus));
    return count_workloads(scenario, ~0U) > WORKLOAD_LIMIT
               ? xasprintf("more than %d workloads", WORKLOAD_LIMIT)
               : NULL;
}

static char *add_step(const struct parser *parser, struct line line, int nexus)
{
    struct scenario *scenario = parser->scenario;

    if (scenario->step_count == STEP_LIMIT)
        return xasprintf("more than %d steps", STEP_LIMIT);
    scenario->steps = array_grow(scenario->steps, scenario->step_count, sizeof *scenario->steps);

    struct step *step = &scenario->steps[scenario->step_count++];
    char *error =
        step_parse(&line, nexus, parser->catalogue, scenario->watches && !scenario->rounds, step);
    if (!error)
        error = check_load(scenario, step);

    if (!error && step->verb == VERB_MODE && !scenario_any_step(scenario, changes_mode))
        return xstrdup("mode needs a mode-change step before it");
    return error ? error : check_labels(scenario, step);
}

/* A first word that is no initiator may be a mistyped keyword, or a step with no initiator. */
static char *complain_of_first_word(const char *word, char *about_initiators)
{
    struct suggestion suggestion = {.typed = word};

    for (int verb = 0; verb < VERB_COUNT; verb++) {
        if (strcmp(word, verb_word(verb)) == 0) {
            free(about_initiators);
            return xasprintf("a step starts with its initiator, as in \"A %s\"", word);
        }
    }
    suggestion_offer(&suggestion, "title");
    suggestion_offer(&suggestion, "needs");
    suggestion_offer(&suggestion, "with");
    suggestion_offer(&suggestion, "watch");
    suggestion_offer(&suggestion, "tries");
    suggestion_offer(&suggestion, "rounds");
    if (!suggestion.best)
        return about_initiators;
    free(about_initiators);
    return suggestion_message(&suggestion, "keyword");
}

static char *take_line(struct line *line, void *context)
{
    const struct parser *parser = context;
    unsigned nexuses = 0;

    if (line_accept(line, "title"))
        return parse_title(parser->scenario, line);
    if (line_accept(line, "needs"))
        return parse_needs(parser->scenario, line);
    if (line_accept(line, "with"))
        return parse_with(parser->scenario, line);
    if (line_accept(line, "watch"))
        return parse_watch(parser, line);
    if (line_accept(line, "tries"))
        return parse_tries(parser->scenario, line);
    if (line_accept(line, "rounds"))
        return parse_rounds(parser->scenario, line);
    if (strcmp(line_peek(line), verb_word(VERB_SETTLE)) == 0 ||
        strcmp(line_peek(line), verb_word(VERB_WAIT)) == 0)
        return add_step(parser, *line, NEXUS_A);

    const char *first = line_take(line);
    char *error = nexuses_parse(first, &nexuses);
    if (error)
        return complain_of_first_word(first, error);
    for (int nexus = 0; !error && nexus < NEXUS_COUNT; nexus++)
        if (nexuses & NEXUS_BIT(nexus))
            error = add_step(parser, *line, nexus);
    return error;
}

static bool expects(const struct step *step)
{
    return step->expectation.subject != SUBJECT_NONE;
}

char *scenario_parse(struct scenario *scenario, const char *id, const char *file, const char *text,
                     const struct catalogue *catalogue)
{
    struct parser parser = {scenario, catalogue};

    *scenario = (struct scenario){.id = xstrdup(id), .text = xstrdup(text)};

    char *error = lines_parse(file, text, take_line, &parser);
    if (!error && !scenario->title)
        return xasprintf("%s:1: a \"title\" line is missing", file);
    if (!error && scenario->rounds && scenario->tries)
        return xasprintf("%s:1: a scenario has rounds or tries, not both", file);
    if (!error && !(scenario->watches && scenario->step_count) &&
        !scenario_any_step(scenario, expects))
        return xasprintf("%s:1: no step expects anything, so there is nothing to judge", file);
    return error;
}

void scenario_free(struct scenario *scenario)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        step_free(&scenario->steps[i]);
    free(scenario->steps);
    free(scenario->id);
    free(scenario->parts);
    free(scenario->title);
    free(scenario->text);
    *scenario = (struct scenario){0};
}

size_t scenario_variant_count(const struct scenario *scenario)
{
    size_t count = 1;

    for (size_t i = 0; i < scenario->axis_count; i++)
        count *= scenario->axes[i].count;
    return count;
}

struct facts scenario_variant(const struct scenario *scenario, size_t index)
{
    struct facts variant = facts_unknown();

    for (size_t i = scenario->axis_count; i-- > 0;) {
        const struct axis *axis = &scenario->axes[i];

        variant.value[axis->fact] = axis->values[index % axis->count];
        index /= axis->count;
    }
    return variant;
}

void variant_describe(struct buffer *text, const struct facts *variant)
{
    const char *separator = "";

    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++) {
        if (variant->value[fact] != UNKNOWN) {
            buffer_printf(text, "%s%s=%d", separator, fact_word(fact), variant->value[fact]);
            separator = " ";
        }
    }
}

unsigned scenario_players(const struct scenario *scenario)
{
    unsigned nexuses = 0;

    for (size_t i = 0; i < scenario->step_count; i++)
        nexuses |= NEXUS_BIT(scenario->steps[i].nexus);
    return nexuses;
}

unsigned scenario_nexuses(const struct scenario *scenario)
{
    return scenario_players(scenario) | NEXUS_BIT(NEXUS_A);
}

unsigned scenario_functions(const struct scenario *scenario)
{
    unsigned functions = scenario->needed_functions;

    for (size_t i = 0; i < scenario->step_count; i++)
        if (scenario->steps[i].function)
            functions |= 1U << scenario->steps[i].function;
    return functions;
}

bool scenario_has_event(const struct scenario *scenario, const char *name)
{
    for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
         step++)
        if (step_event(step) && strcmp(step_event(step), name) == 0)
            return true;
    return false;
}

bool scenario_any_step(const struct scenario *scenario, bool (*test)(const struct step *))
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (test(&scenario->steps[i]))
            return true;
    return false;
}

bool scenario_is_basic(const struct scenario *scenario)
{
    if (scenario->watched)
        return scenario->watched->underlies;
    for (size_t i = scenario->step_count; i-- > 0;)
        if (scenario->steps[i].rule)
            return scenario->steps[i].rule->underlies;
    return false;
}

static bool waits(const struct step *step)
{
    return step->verb == VERB_WAIT || step->verb == VERB_KEEP_WRITING;
}

bool scenario_waits(const struct scenario *scenario)
{
    return scenario_any_step(scenario, waits);
}

static bool acts(const struct step *step)
{
    return step_is_action(step) || step_uses_reservations(step);
}

bool scenario_stays_away(const struct scenario *scenario, const struct step *step)
{
    const struct step *end = scenario->steps + scenario->step_count;

    for (const struct step *later = step + 1; step->verb == VERB_LOGOUT && later < end; later++)
        if (later->verb == VERB_LOGIN || later->verb == VERB_LOGOUT)
            return later > step + 1 && later->verb == VERB_LOGIN && later->nexus == step->nexus;
    return false;
}

bool scenario_is_control(const struct scenario *scenario)
{
    return scenario->rounds && !scenario_any_step(scenario, acts);
}

size_t scenario_workload_count(const struct scenario *scenario)
{
    return count_workloads(scenario, ~0U);
}

bool scenario_holds_write(const struct scenario *scenario, const struct step *hold,
                          const char *label)
{
    for (size_t i = 0; i < scenario->step_count; i++)
        if (step_follows_data(&scenario->steps[i], label))
            return true;
    return step_writes(hold);
}

bool scenario_allows_way(const struct scenario *scenario, int way)
{
    return !scenario->ways || scenario->ways & 1U << way;
}

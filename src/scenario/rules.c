#include "scenario/rules.h"

#include "scsi/names.h"
#include "util/words.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum keyword {
    KEYWORD_RULE,
    KEYWORD_LEVEL,
    KEYWORD_SOURCE,
    KEYWORD_SAYS,
    KEYWORD_BINDS,
    KEYWORD_REQUIRES,
    KEYWORD_UNDERLIES,
    KEYWORD_TRAITS,
    KEYWORD_MONITOR,
    KEYWORD_EXPECTS,
    KEYWORD_HIDDEN,
    KEYWORD_COUNT,
};

struct parser {
    struct catalogue *catalogue;
    struct rule *rule; /* the one being read */
    int rule_line;
};

static const char *keyword_word(int keyword)
{
    static const char *const words[KEYWORD_COUNT] = {"rule",    "level",    "source",    "says",
                                                     "binds",   "requires", "underlies", "traits",
                                                     "monitor", "expects",  "hidden"};

    return words[keyword];
}

static const char *trait_word(int trait)
{
    static const char *const words[RULE_TRAIT_COUNT] = {
        "stands-alone",    "yields-to-outcome", "despite-strays",
        "explains-losses", "of-each-command",   "of-each-function",
        "of-the-medium",   "of-other-nexuses",  "of-the-link"};

    return words[trait];
}

const char *level_word(int level)
{
    static const char *const words[LEVEL_COUNT] = {"shall", "should", "recalled"};

    return words[level];
}

enum level rule_level(const struct rule *rule, const struct facts *facts)
{
    return conditions_unmet(&rule->level_if, facts) ? LEVEL_RECALLED : rule->level;
}

const char *rule_hidden(const struct rule *rule, const struct facts *facts)
{
    return facts->value[FACT_ISCSI] == 0 ? rule->hidden : NULL;
}

bool rule_has(const struct rule *rule, enum rule_trait trait)
{
    return rule->traits & 1U << trait;
}

static void rule_free(struct rule *rule)
{
    if (!rule)
        return;
    free(rule->id);
    free(rule->statement);
    free(rule->source);
    free(rule->monitor);
    free(rule->expected);
    free(rule->hidden);
    free(rule);
}

/* Whether `part` is one or more whole citations of `source`. */
static bool source_includes(const char *source, const char *part)
{
    char *all = xasprintf("; %s;", source);
    char *wanted = xasprintf("; %s;", part);
    bool found = strstr(all, wanted);

    free(all);
    free(wanted);
    return found;
}

/* A lab's copy of a built-in file may date from before one of the rule's texts was found. */
static bool is_copy(const struct rule *copy, const struct rule *known)
{
    if (copy->level == known->level && strcmp(copy->source, known->source) == 0)
        return true;
    if (!known->built_in || copy->level < known->level)
        return false;
    return copy->level == LEVEL_RECALLED || strcmp(copy->statement, known->statement) == 0 ||
           source_includes(known->source, copy->source);
}

/* Rule files from before the "requires" line say the same with an id such as lu-reset.supported. */
static void imply_requirement(struct rule *rule)
{
    for (enum function function = 1; !rule->required_function && function < FUNCTION_LIMIT;
         function++) {
        char *id =
            function_word(function) ? xasprintf("%s.supported", function_word(function)) : NULL;

        rule->required_function = id && strcmp(id, rule->id) == 0 ? function : FUNCTION_NONE;
        free(id);
    }
}

static char *finish_rule(struct parser *parser)
{
    struct catalogue *catalogue = parser->catalogue;
    struct rule *rule = parser->rule;

    if (!rule)
        return NULL;
    if (rule->level == LEVEL_COUNT || !rule->source || !rule->statement)
        return xasprintf("rule %s needs a level, a source and a says line", rule->id);
    if (!rule->monitor != !rule->expected)
        return xasprintf("rule %s needs both a monitor and an expects line, or neither", rule->id);

    const struct rule *known = catalogue_find(catalogue, rule->id);
    if (known && !is_copy(rule, known))
        return xasprintf("there is a different rule %s already%s; choose another id", rule->id,
                         known->built_in ? ", which is built in" : "");
    parser->rule = NULL;
    if (known) {
        rule_free(rule);
        return NULL;
    }
    imply_requirement(rule);
    catalogue->rules = array_grow(catalogue->rules, catalogue->count, sizeof(struct rule *));
    catalogue->rules[catalogue->count++] = rule;
    return NULL;
}

static char *start_rule(struct parser *parser, struct line *line)
{
    const char *id = line_take(line);
    char *error = finish_rule(parser);

    if (error) {
        line->number = parser->rule_line;
        return error;
    }
    if (!id || id[strspn(id, "abcdefghijklmnopqrstuvwxyz0123456789.-_")])
        return xstrdup("a rule needs an id of letters, digits, dots and dashes");
    parser->rule = xcalloc(1, sizeof *parser->rule);
    parser->rule->id = xstrdup(id);
    parser->rule->level = LEVEL_COUNT;
    parser->rule_line = line->number;
    return line_finish(line);
}

static char *parse_level(struct rule *rule, struct line *line)
{
    int level = 0;
    char *error = word_look_up(line_take(line), "level", level_word, LEVEL_COUNT, &level);

    if (error)
        return error;
    rule->level = level;
    return line_accept(line, "if") ? conditions_parse(line, &rule->level_if) : line_finish(line);
}

static char *parse_requirement(struct rule *rule, struct line *line)
{
    if (!line_accept(line, "tmf") || !line_peek(line) || rule->required_function)
        return xstrdup("a rule requires one function, as in \"requires tmf lu-reset\"");

    char *error = function_from_word(line_take(line), &rule->required_function);
    return error ? error : line_finish(line);
}

static char *parse_verbs(struct rule *rule, struct line *line)
{
    _Static_assert(VERB_COUNT <= sizeof rule->underlies * CHAR_BIT, "each verb needs a bit");
    char *error = NULL;

    do {
        int verb = 0;

        error = word_look_up(line_take(line), "step", verb_word, VERB_COUNT, &verb);
        rule->underlies |= UINT64_C(1) << verb;
    } while (!error && line_peek(line));
    return error;
}

static char *parse_traits(struct rule *rule, struct line *line)
{
    char *error = NULL;

    do {
        int trait = 0;

        error = word_look_up(line_take(line), "trait", trait_word, RULE_TRAIT_COUNT, &trait);
        rule->traits |= 1U << trait;
    } while (!error && line_peek(line));
    return error;
}

/* A long sentence goes on in further lines with the same keyword. */
static char *add_prose(char **text, const struct line *line)
{
    if (!line_peek(line))
        return xstrdup("the text is missing");

    char *prose = line_prose(line);
    char *joined = *text ? xasprintf("%s %s", *text, prose) : xstrdup(prose);

    free(prose);
    free(*text);
    *text = joined;
    return NULL;
}

static char *parse_attribute(struct rule *rule, enum keyword keyword, struct line *line)
{
    switch (keyword) {
    case KEYWORD_LEVEL:
        return parse_level(rule, line);
    case KEYWORD_BINDS:
        return conditions_parse(line, &rule->binds);
    case KEYWORD_REQUIRES:
        return parse_requirement(rule, line);
    case KEYWORD_UNDERLIES:
        return parse_verbs(rule, line);
    case KEYWORD_TRAITS:
        return parse_traits(rule, line);
    case KEYWORD_MONITOR:
        return add_prose(&rule->monitor, line);
    case KEYWORD_EXPECTS:
        return add_prose(&rule->expected, line);
    case KEYWORD_HIDDEN:
        return add_prose(&rule->hidden, line);
    case KEYWORD_SOURCE:
        return add_prose(&rule->source, line);
    default:
        return add_prose(&rule->statement, line);
    }
}

static char *take_line(struct line *line, void *context)
{
    struct parser *parser = context;
    int keyword = 0;
    char *error = word_look_up(line_take(line), "keyword", keyword_word, KEYWORD_COUNT, &keyword);

    if (error)
        return error;
    if (keyword == KEYWORD_RULE)
        return start_rule(parser, line);
    if (!parser->rule)
        return xstrdup("a \"rule\" line must come first");
    return parse_attribute(parser->rule, keyword, line);
}

char *catalogue_parse(struct catalogue *catalogue, const char *file, const char *text)
{
    struct parser parser = {.catalogue = catalogue};
    char *message = lines_parse(file, text, take_line, &parser);
    char *error = message ? NULL : finish_rule(&parser);

    if (error)
        message = xasprintf("%s:%d: %s", file, parser.rule_line, error);
    free(error);
    rule_free(parser.rule);
    return message;
}

const struct rule *catalogue_find(const struct catalogue *catalogue, const char *id)
{
    for (size_t i = 0; i < catalogue->count; i++)
        if (strcmp(catalogue->rules[i]->id, id) == 0)
            return catalogue->rules[i];
    return NULL;
}

bool catalogue_requires(const struct catalogue *catalogue, enum function function,
                        const struct facts *facts)
{
    for (size_t i = 0; i < catalogue->count; i++)
        if (catalogue->rules[i]->required_function == function &&
            !conditions_unmet(&catalogue->rules[i]->binds, facts))
            return true;
    return false;
}

char *catalogue_complain(const struct catalogue *catalogue, const char *unknown_id)
{
    struct suggestion suggestion = {.typed = unknown_id};

    for (size_t i = 0; i < catalogue->count; i++)
        suggestion_offer(&suggestion, catalogue->rules[i]->id);
    return suggestion_message(&suggestion, "rule");
}

void catalogue_free(struct catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->count; i++)
        rule_free(catalogue->rules[i]);
    free(catalogue->rules);
    *catalogue = (struct catalogue){0};
}

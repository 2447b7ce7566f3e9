/* The rule catalogue, read from .rules files. It owns its rules, which never move. */
#ifndef SCENARIO_RULES_H
#define SCENARIO_RULES_H

#include "scenario/facts.h"
#include "scenario/verbs.h"

enum level {
    LEVEL_SHALL,    /* the only level that can fail */
    LEVEL_SHOULD,   /* the source recommends it */
    LEVEL_RECALLED, /* believed to be in a standard that has not been read, or inferred */
    LEVEL_COUNT,
};

/* What the judge must know of a rule, beyond its level. tmfcheck-scenario(5) describes them. */
enum rule_trait {
    RULE_STANDS_ALONE,
    RULE_YIELDS_TO_OUTCOME,
    RULE_DESPITE_STRAYS,
    RULE_EXPLAINS_LOSSES,
    RULE_OF_EACH_COMMAND,
    RULE_OF_EACH_FUNCTION,
    RULE_OF_THE_MEDIUM,
    RULE_OF_OTHER_NEXUSES,
    RULE_OF_THE_LINK,
    RULE_TRAIT_COUNT,
};

struct rule {
    char *id;
    char *statement;
    char *source;
    enum level level;
    struct conditions level_if;      /* where these do not hold, the level is LEVEL_RECALLED */
    struct conditions binds;         /* where these do not hold, the rule does not apply */
    enum function required_function; /* the function that it makes mandatory, if any */
    unsigned traits;                 /* a bit for each enum rule_trait */
    uint64_t underlies; /* a bit for each enum verb whose steps take the rule for granted */
    char *monitor;      /* the name of what checks it in every trace, or NULL */
    char *expected;     /* what a report says that this monitor expects */
    char *hidden; /* why a host between the tester and the unit keeps it from being seen, or NULL */
    bool built_in;
};

struct catalogue {
    struct rule **rules;
    size_t count;
};

const char *level_word(int level);
enum level rule_level(const struct rule *rule, const struct facts *facts);
/* Its `hidden`, if such a unit is reached through a host; else NULL. */
const char *rule_hidden(const struct rule *rule, const struct facts *facts);
bool rule_has(const struct rule *rule, enum rule_trait trait);

/* Adds the rules in `text`. A rule may be given again, with the same level and source. A
 * built-in one also stands over a copy that is no stricter, and that only recalls it, says the
 * same, or has a part of its source. */
char *catalogue_parse(struct catalogue *catalogue, const char *file, const char *text);
const struct rule *catalogue_find(const struct catalogue *catalogue, const char *id);
/* Whether a rule that binds such a unit makes the function mandatory. */
bool catalogue_requires(const struct catalogue *catalogue, enum function function,
                        const struct facts *facts);
char *catalogue_complain(const struct catalogue *catalogue, const char *unknown_id);
void catalogue_free(struct catalogue *catalogue);

#endif

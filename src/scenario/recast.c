#include "scenario/recast.h"

#include <ctype.h>
#include <stdlib.h>

static int recast_key(const struct cast *cast, int key)
{
    return key >= 0 && key < NEXUS_COUNT ? cast->nexus[key] : key;
}

static unsigned recast_set(const struct cast *cast, unsigned parts)
{
    unsigned nexuses = 0;

    for (int part = 0; part < NEXUS_COUNT; part++)
        nexuses |= parts & NEXUS_BIT(part) ? NEXUS_BIT(cast->nexus[part]) : 0;
    return nexuses;
}

/* In the words for an expectation about keys, each capital that stands alone is an initiator. */
static void recast_words(const struct cast *cast, char *text)
{
    for (char *letter = text; *letter; letter++) {
        int part = *letter - *nexus_name(NEXUS_A);

        if (part >= 0 && part < NEXUS_A2 && letter > text && letter[-1] == ' ' &&
            !isalnum((unsigned char)letter[1]))
            *letter = *nexus_name(cast->nexus[part]);
    }
}

static void recast_step(const struct cast *cast, struct step *step)
{
    struct expectation *expectation = &step->expectation;

    step->nexus = cast->nexus[step->nexus];
    step->key = recast_key(cast, step->key);
    step->own_key = recast_key(cast, step->own_key);
    if (expectation->nexuses)
        recast_words(cast, expectation->text);
    expectation->nexuses = recast_set(cast, expectation->nexuses);
    expectation->holders = recast_set(cast, expectation->holders);
}

/* The text has been parsed before, and so gives no error. */
struct scenario *scenario_recast(const struct scenario *scenario, const struct catalogue *catalogue,
                                 const struct cast *cast)
{
    struct scenario *copy = xcalloc(1, sizeof *copy);
    struct buffer parts = {0};

    free(scenario_parse(copy, scenario->id, scenario->id, scenario->text, catalogue));
    for (size_t i = 0; i < copy->step_count; i++)
        recast_step(cast, &copy->steps[i]);
    for (int part = 0; part < NEXUS_COUNT; part++)
        if ((scenario_players(scenario) & NEXUS_BIT(part)) && cast->nexus[part] != part)
            buffer_printf(&parts, "%s%s plays the scenario's %s", parts.length ? ", " : "",
                          nexus_name(cast->nexus[part]), nexus_name(part));
    copy->is_added = scenario->is_added;
    copy->lead = cast->nexus[NEXUS_A];
    copy->parts = buffer_take(&parts);
    return copy;
}

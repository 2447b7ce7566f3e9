/* One scenario file, parsed. It borrows its rules from the catalogue. */
#ifndef SCENARIO_SCENARIO_H
#define SCENARIO_SCENARIO_H

#include "scenario/step.h"

enum {
    AXIS_VALUE_LIMIT = 16,
};

/* One term of a `with` line. */
struct axis {
    int fact;
    int values[AXIS_VALUE_LIMIT];
    size_t count;
};

struct scenario {
    char *id;
    char *title;
    char *text;                /* of its file */
    unsigned needed_functions; /* a bit for each enum function */
    struct conditions needs;
    bool hazardous;
    bool is_added;              /* by --add-suites */
    int lead;                   /* the nexus that plays the part of A */
    char *parts;                /* says which nexuses play other parts than their own, or is NULL */
    bool watches;               /* the monitors judge it, so no step implies a result */
    const struct rule *watched; /* the one that they must see kept for a pass, or NULL */
    int tries;                  /* how often it runs unless a rule breaks; 0 if it does not say */
    int rounds;                 /* the least number, if it runs in rounds; else 0 */
    unsigned ways;              /* a bit for each way of holding that it allows; 0 allows all */
    struct axis axes[VARIABLE_FACT_COUNT];
    size_t axis_count;
    struct step *steps;
    size_t step_count;
};

/* The scenario must be freed even if this fails. */
char *scenario_parse(struct scenario *scenario, const char *id, const char *file, const char *text,
                     const struct catalogue *catalogue);
void scenario_free(struct scenario *scenario);

size_t scenario_variant_count(const struct scenario *scenario);
/* The facts that one variant fixes. The others are UNKNOWN. */
struct facts scenario_variant(const struct scenario *scenario, size_t index);
/* "tas=1 tst=0" */
void variant_describe(struct buffer *text, const struct facts *variant);

bool scenario_allows_way(const struct scenario *scenario, int way);
/* The nexuses that take a step. */
unsigned scenario_players(const struct scenario *scenario);
/* Those and A, by which the unit is watched. */
unsigned scenario_nexuses(const struct scenario *scenario);
/* A bit for each function and SCSI event that it needs or uses. */
unsigned scenario_functions(const struct scenario *scenario);
bool scenario_any_step(const struct scenario *scenario, bool (*test)(const struct step *));
/* Whether a step can be brought about by --event with this NAME. */
bool scenario_has_event(const struct scenario *scenario, const char *name);
size_t scenario_workload_count(const struct scenario *scenario);
/* Whether the last rule that it cites underlies some step. Elsewhere such a rule only checks the
 * set-up. */
bool scenario_is_basic(const struct scenario *scenario);
/* Whether it has a wait step. */
bool scenario_waits(const struct scenario *scenario);
/* Whether it runs in rounds, and no step acts on its workloads. */
bool scenario_is_control(const struct scenario *scenario);
/* Whether the step is a logout, and other steps come before the login that follows it. */
bool scenario_stays_away(const struct scenario *scenario, const struct step *step);
/* The step that gives this label. NULL for an empty one. */
const struct step *scenario_find_giver(const struct scenario *scenario, const char *label);
/* Whether the held command with this label must be a write: the step names one, or another depends
 * on its data. */
bool scenario_holds_write(const struct scenario *scenario, const struct step *hold,
                          const char *label);

#endif

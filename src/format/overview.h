/* A report by unit and by rule. It takes in one unit at a time, and keeps little of any but the
 * last. Start from {0}, and end with overview_free(). */
#ifndef FORMAT_OVERVIEW_H
#define FORMAT_OVERVIEW_H

#include "format/summary.h"
#include "report/acceptance.h"
#include "report/compliance.h"
#include "report/counts.h"

enum {
    /* These keep the page of a rack small enough to mail. */
    MOST_EXHIBITS = 3,
    MOST_MENTIONS = 20,
};

struct overview_unit {
    size_t number; /* from 1 */
    size_t model;  /* the same for units of one vendor, product and revision; from 0 */
    bool first_of_model;
    struct unit_view *view; /* but for the last unit, only its name, labels and errors */
    bool has_stale_waivers;
    struct summary summary;
    size_t results[VERDICT_COUNT];
    uint8_t *compliance; /* by the `index` of the rules that were known when it came */
    size_t rule_count;
};

/* A check that shows a rule broken. */
struct breach {
    const struct overview_unit *unit;
    /* Each keeps its JSON. The result has no checks and, unless it has been an exhibit, no more
     * than its name and its command. */
    struct result_view result;
    struct check_view check;
    enum compliance compliance;
    bool is_exhibit; /* it is the clearest for its model */
};

/* Of the units that a rule is required of. */
struct overview_demand {
    size_t place; /* among the required rules, from 1; 0 if it is required of none */
    size_t units[FULFILMENT_COUNT];
    enum fulfilment worst;
    char *reason; /* for that, on the first such unit */
    struct tries tries;
};

struct overview_rule {
    size_t index;
    char *id;
    json_object *about; /* its "statement", "source" and "source_titles" */
    enum compliance worst;
    size_t units[COMPLIANCE_COUNT];
    size_t decided; /* the units that are rejected, or fail, for breaking or refusing it */
    struct overview_demand demand;
    struct breach *breaches; /* by unit; at most one for each result */
    size_t breach_count;
    size_t untold_count; /* of further ones */
};

struct overview {
    struct overview_unit **units;
    size_t unit_count;
    size_t grades[GRADE_COUNT]; /* of units */
    struct overview_rule *rules;
    size_t rule_count;
    size_t broken_count;
    size_t required_count;
    struct strings labels; /* those that all units have, as labels_get() gives them */
    json_object *places;   /* of the rules, by id */
    json_object *models;   /* their numbers, by name */
    json_object *limits;   /* how many units have each note on the reach of their outcome */
    json_object *remedies; /* for how many units each advice is the best */
};

/* Takes over the unit, which stays whole until the next comes. */
const struct overview_unit *overview_add(struct overview *overview, struct unit_view *view);
/* After the last unit: puts the broken rules first. Those that decide lead, and then they go by
 * the worst, and by id. */
void overview_sort(struct overview *overview);
enum compliance overview_compliance(const struct overview_unit *unit,
                                    const struct overview_rule *rule);
void overview_free(struct overview *overview);

#endif

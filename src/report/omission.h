/* Why each variant of each scenario does not judge the rules that it cites, as far as a report
 * shows. coverage.h and acceptance.h draw the conclusions. */
#ifndef REPORT_OMISSION_H
#define REPORT_OMISSION_H

#include "report/view.h"
#include "scenario/library.h"

/* Several results may each have missed a rule, and the highest of their causes is given. So the
 * unit is said to lack a feature, or to refuse it, only if no result leaves that in doubt. */
enum cause {
    CAUSE_NONE,         /* in a forecast, the rule will be judged */
    CAUSE_NO_OWN_EVENT, /* the lab has no such event, or has not given it */
    CAUSE_OTHER_VARIANT,
    CAUSE_UNIT,
    CAUSE_REFUSED_DATA_COMMAND, /* other scenarios have others, so it is the lesser cause */
    CAUSE_REFUSED,
    CAUSE_REFUSED_MANDATORY,
    CAUSE_DEPENDS,
    CAUSE_HIDDEN, /* by any host between the tester and the unit */
    CAUSE_TRANSPORT,
    CAUSE_UNCAUGHT, /* no command was seen in the task set */
    CAUSE_NOT_SELECTED,
    CAUSE_INCONCLUSIVE,
    CAUSE_OPTION,
    CAUSE_COUNT,
};

struct omission {
    enum cause cause;
    char *reason;
    const char *remedy;    /* or NULL; borrowed */
    const char *event;     /* that the scenario lacks, or NULL; borrowed */
    bool has_not_run;      /* by the user's choice, by an interruption, or in an earlier release */
    bool is_unsettled;     /* its rounds have left a doubt, which no other scenario removes */
    bool is_extra;         /* that takes a risk or equipment which no profile asks of a lab */
    bool needs_third_path; /* which is such equipment */
};

/* It takes over the reason. */
typedef void omission_taker(void *context, const struct scenario *scenario, const struct rule *rule,
                            struct omission omission);

/* Goes through the scenarios that match `within`, or with NULL all. It passes over the rules that
 * are keys of `settled`, which may be NULL, and which the taker may add to. */
void omissions_find(const struct unit_view *unit, const struct library *library, const char *within,
                    json_object *settled, omission_taker *take, void *context);
/* Of a rule that does not bind the unit or that a host hides, and otherwise one with CAUSE_NONE. */
struct omission omission_of_rule(const struct rule *rule, const struct facts *facts);
enum gap_class cause_class(enum cause cause);

#endif

/* A report as structs. All that decides anything reads these, and view.c alone fills them from the
 * JSON. A field has the name of its key in doc/report.schema.json; member.h says what it holds when
 * that is absent. The texts are borrowed from `json`, which also has what is only shown. */
#ifndef REPORT_VIEW_H
#define REPORT_VIEW_H

#include "report/gap.h"
#include "report/member.h"
#include "scenario/rules.h"
#include "trace/trace.h"

/* The outcomes under --require, the worst last. */
enum acceptance {
    ACCEPTANCE_NONE, /* nothing is required */
    ACCEPTANCE_ACCEPTED,
    ACCEPTANCE_INCOMPLETE,
    ACCEPTANCE_ERROR,
    ACCEPTANCE_REJECTED,
    ACCEPTANCE_COUNT,
};

const char *acceptance_word(enum acceptance acceptance);

struct event_view {
    json_object *json;
    int64_t time_us;
    const char *nexus;
    const char *event;
    enum event_kind kind; /* or EVENT_KIND_COUNT */
    int64_t tag;
    const char *function, *label, *cdb;
    int64_t response;
};

struct check_view {
    json_object *json;
    const char *rule, *source;
    enum level level; /* or LEVEL_COUNT */
    enum verdict verdict;
    const char *expected, *observed;
    const char *waived;
    bool monitor;
    int64_t trace_index;
};

/* An item of "evidence". Only that of an acceptance has the last three. */
struct count_view {
    const char *rule;
    int64_t tries, breaches;
    const char *in;
    int64_t required; /* or UNKNOWN */
    const char *name;
};

struct counts_view {
    struct count_view *evidence;
    size_t count;
};

struct rounds_view {
    json_object *json;
    int64_t total, counted;
    struct counts_view counts;
};

struct result_view {
    json_object *json;
    const char *id;
    struct facts variant;
    enum verdict verdict;
    const char *reason;
    const char *error;         /* that the verdict fail outranks */
    enum gap_class skip_class; /* GAP_INCONCLUSIVE if it has none */
    bool class_is_inferred;    /* from the reason, with the remedy */
    const char *remedy;
    const char *refused;
    const char *hidden;
    bool uncaught;
    bool lost_link;
    struct rounds_view rounds;
    const char *reproduce;
    struct check_view *checks;
    size_t check_count;
    json_object *trace; /* its events are many, so view_event() reads them when they are wanted */
    size_t event_count;
};

struct broken_rule_view {
    json_object *json;
    const char *rule, *statement, *source;
    enum verdict verdict;
    size_t results;
    const char *waived;
    bool decides;
};

struct stale_waiver_view {
    json_object *json;
    const char *rule, *reason;
    int64_t line;
    bool unknown;
};

/* A stored gap is only shown, so it may have the words of a later release. */
struct gap_view {
    const char *rule, *level, *class, *reason, *remedy, *event;
    const char *in; /* as that of a cause_view */
};

struct gaps_view {
    struct gap_view *not_judged;
    size_t count;
};

struct coverage_view {
    json_object *json;
    size_t rules, judged;
    struct gaps_view gaps;
};

/* A rule, and why it is listed. */
struct cause_view {
    const char *rule, *class, *reason;
    const char *in; /* the scenarios, if the rule is required in just some */
};

struct acceptance_view {
    json_object *json;
    enum acceptance outcome; /* a probe's has none */
    struct texts required;
    struct texts rules, missing, unsupported, broken, waived;
    struct gaps_view gaps;
    struct texts left_out;
    struct texts need_third_path;
    struct cause_view *refused, *unobservable;
    size_t refused_count, unobservable_count;
    struct counts_view counts;
};

struct device_view {
    json_object *json;
    const char *vendor, *product, *revision, *serial;
    struct texts paths;
    size_t usable_paths; /* those of them that are not left out */
    const char *transport;
    bool shares_paths; /* the transport is known to give every nexus by one path */
    const char *caveat;
    struct texts events;            /* the names of those that the run was given */
    bool hazardous, has_second_lun; /* the run was given these too */
    bool simulated;
    int64_t block_size;
    struct facts claims;
    struct texts changeable; /* its `json` is NULL if that is not known */
};

struct summary_view {
    size_t results[VERDICT_COUNT];
};

struct probe_view {
    json_object *json;
    struct coverage_view coverage;
    struct acceptance_view acceptance;
};

struct exploration_view {
    json_object *json;
    json_object *kept; /* an object whose keys are the rules, or NULL */
};

/* An item of "devices". The `json` of a part that it lacks is NULL, as is an array that it lacks.
 */
struct unit_view {
    json_object *json;
    struct device_view device;
    struct summary_view summary;
    struct result_view *results;
    size_t result_count;
    struct broken_rule_view *broken_rules;
    size_t broken_rule_count;
    struct stale_waiver_view *stale_waivers;
    size_t stale_waiver_count;
    const char *error;
    bool error_names_path; /* it starts with the first path */
    const char *left_behind;
    const char *first_format; /* if that was before 1.3 */
    bool interrupted;
    const char *intrusion;
    bool strict;
    struct coverage_view coverage;
    struct acceptance_view acceptance;
    struct probe_view probe;
    struct exploration_view exploration;
    bool is_draft;
    bool is_forecast; /* a draft of a run that has not taken place; the caller sets it */
};

struct utility_view {
    const char *version;
    struct texts argv;
};

/* It borrows all from the document, and holds no unit. */
struct document_view {
    json_object *json;
    json_object *devices; /* an array with an empty object for each unit, or NULL */
    struct utility_view utility_invoked;
    int64_t exit_status;
    const char *started;
    const char *error;                 /* why no unit was reached */
    struct acceptance_view acceptance; /* only `outcome` and `required` */
};

/* These read what a file holds. Each returns NULL, or the first violation, such as
 * ".devices[0].results is missing", which the caller frees. */
char *view_read_document(struct document_view *document, json_object *json);
/* Takes over `json`, which is the item at `index`. The unit must be freed either way. */
char *view_read_unit(struct unit_view **unit, json_object *json, size_t index);

/* These take over what the program has written. A violation becomes the unit's error. */
struct unit_view *view_of_unit(json_object *json);
/* The same for one that is not written in full, and on which no outcome rests. */
struct unit_view *view_of_draft(json_object *json);
void view_free(struct unit_view *unit);
/* Of a result alone, which may be a draft. */
struct result_view view_of_result(json_object *json);
void view_free_result(struct result_view *result);
/* Of the document that is being written. */
struct document_view view_of_document(json_object *json);
struct event_view view_event(const struct result_view *result, size_t index);

/* One of these follows each change to the JSON of a unit. The first leaves `results` as they are.
 */
void view_update(struct unit_view *unit);
void view_update_results(struct unit_view *unit);

#endif

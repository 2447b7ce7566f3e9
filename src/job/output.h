/* Where a report goes, and the one place through which each unit gets there. No more than two are
 * in memory at a time. A process calls output_open() once, before it logs in or forks. */
#ifndef JOB_OUTPUT_H
#define JOB_OUTPUT_H

#include "format/junit.h"
#include "format/text.h"
#include "report/profile.h"
#include "report/status.h"
#include "report/waivers.h"
#include "scenario/library.h"

/* In the order of writing. JSON is last, so that its exit status tells of a failure of any other.
 */
enum output_file {
    OUTPUT_CAPTURE,
    OUTPUT_JUNIT,
    OUTPUT_HTML,
    OUTPUT_JSON,
    OUTPUT_FILE_COUNT,
};

struct output {
    /* The caller sets these, and they borrow from it. Each path may be NULL. */
    const char *files[OUTPUT_FILE_COUNT];
    bool prints_json; /* standard output holds that, and no text */
    int verbosity;
    const char *waivers_file;
    const char *required; /* as --require has it, or NULL */
    bool strict;
    bool fails_stale;
    struct strings labels;
    bool drops_traces;      /* of all but the findings */
    struct library library; /* every rule and scenario, whichever are chosen; it is owned */
    int argc;
    char **argv;

    /* These are set before the first unit is added. */
    bool prints_units; /* they have not been shown as they ran */
    bool are_saved;    /* they come from files, so the text has all of them even on a terminal */
    bool several;      /* units will come */

    json_object *document;
    struct waivers waivers;
    struct requirement requirement;

    /* What the units so far come to. */
    enum exit_status status;
    enum acceptance acceptance; /* the worst */
    json_object *shared;        /* the "acceptance" of the first, if all have the same "required" */
    json_object *stale;
    bool *needed; /* for each waiver */
    struct overview overview;
    struct spool text, html, json;
    struct junit junit;
};

/* Reads the waivers and the profiles, so that a mistake in them costs no run, and starts the
 * capture, which processes forked later add to. NULL, or a message to free. It must be closed
 * either way. */
char *output_open(struct output *output);
void output_close(struct output *output);
/* Refuses to capture a local path. NULL, or a message to free. */
char *output_check_path(const struct output *output, const char *path);
/* Puts the name of the file before `cause`, which it frees. NULL stays NULL. */
char *output_blame(const struct output *output, enum output_file file, char *cause);

/* An empty text, in the style that standard output should get. */
struct text output_text(const struct output *output);
/* Ends a brief text that has findings by saying where the rest of them is. */
void output_point_to_rest(const struct output *output, struct text *text, bool has_findings);
/* Prints the text, unless standard output is for JSON, and empties it. */
void output_print(const struct output *output, struct text *text);

/* The least verdict whose trace any format has a use for. */
enum verdict output_least_traced(const struct output *output);
/* Gives a unit its waivers, its coverage and its acceptance. A saved one keeps what it has, unless
 * an option says otherwise. */
void output_assess(const struct output *output, struct unit_view *unit);
/* Takes over a unit that has been through that. Among several, `label` may say where it is listed.
 */
void output_add(struct output *output, struct unit_view *unit, const char *label);
/* Writes each format. Returns the exit status: `status`, unless an acceptance or a failure here
 * decides otherwise. */
int output_finish(struct output *output, enum exit_status status);

#endif

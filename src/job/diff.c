#include "job/diff.h"

#include "format/diff.h"
#include "format/html/diff.h"
#include "format/terminal.h"
#include "report/document.h"
#include "report/pairing.h"
#include "report/read.h"
#include "report/unit_choice.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum side {
    OLD,
    NEW,
    SIDE_COUNT,
};

/* The units of one report that --unit has chosen. */
struct chosen {
    json_object *identities;
    size_t *indexes; /* in the file */
    size_t count;
};

struct diff {
    const struct output *output;
    struct saved reports[SIDE_COUNT];
    struct chosen chosen[SIDE_COUNT];
    struct unit_choice choice;
    const struct selection *selection;
    json_object *ids; /* of all that either report holds */
    struct spool out;
    struct buffer lead; /* a line for each unit that has changed */
    struct html_diff page;
    size_t trends[TREND_COUNT];
    size_t pair_count;
    bool fails;
    bool compared; /* both reports judge some result */
    bool partial;  /* the new report lacks a unit, or has errors */
};

static char *choose_units(struct diff *diff, enum side side)
{
    const struct saved *saved = &diff->reports[side];
    struct chosen *chosen = &diff->chosen[side];
    char *error = NULL;

    chosen->identities = json_object_new_array();
    chosen->indexes = xcalloc(saved->split.unit_count, sizeof *chosen->indexes);
    for (size_t i = 0; !error && i < saved->split.unit_count; i++) {
        struct unit_view *unit = NULL;

        error = saved_read_unit(saved, i, false, &unit);
        if (!error && unit_choice_takes(&diff->choice, unit)) {
            json_object_array_add(chosen->identities, pairing_identity(unit));
            chosen->indexes[chosen->count++] = i;
        }
        view_free(unit);
    }
    return error;
}

/* What tells the release that has tested a unit from others. The caller frees. */
static char *describe_release(const struct saved *saved, size_t index, const struct unit_view *unit)
{
    json_object *document = saved->documents[saved->split.units[index].report].json;
    json_object *maker = js_get(unit->json, "utility_invoked") ? unit->json : document;
    const char *version = js_text(js_get(maker, "utility_invoked"), "version");
    int64_t minor = js_number(js_get(document, "json_format_version"), "minor");

    if (*unit->first_format)
        return xasprintf("%s %s", version, unit->first_format);
    if (minor < FORMAT_MINOR_WITH_LOAD)
        return xasprintf("%s %d.%" PRId64, version, FORMAT_MAJOR, minor);

    json_object *built_in = js_get(unit->coverage.json, "built_in");
    return xasprintf("%s %" PRId64 " %" PRId64, version, js_number(built_in, "rules"),
                     js_number(built_in, "scenarios"));
}

static bool is_narrowed(const struct selection *selection)
{
    static const struct selection all;

    return selection->tests || selection->rules || selection->excluded ||
           memcmp(selection->values, all.values, sizeof all.values) != 0;
}

static void spool_pair(struct diff *diff, const struct unit_diff *pair, const char *headline)
{
    struct buffer text = {0};

    if (diff->output->prints_json) {
        buffer_printf(&text, "%s\n    ", diff->out.size ? "," : "");
        js_format(&text, pair->json, "    ");
    } else {
        buffer_printf(&text, "%s", diff->out.size ? "\n" : "");
        diff_text(&text, pair, headline);
    }
    spool_take(&diff->out, &text);
}

/* The summary of a unit that is absent is empty. */
static void add_pair(struct diff *diff, const struct unit_pair *units,
                     const struct summary summaries[SIDE_COUNT])
{
    static const char *const keys[SIDE_COUNT] = {"old", "new"};
    struct unit_diff pair = compare_units(units);
    const char *old = units->is_narrowed ? NULL : summaries[OLD].outcome;
    const char *new = units->is_narrowed ? NULL : summaries[NEW].outcome;
    char *headline = diff_headline(&pair, old, new);

    for (enum side side = 0; side < SIDE_COUNT; side++)
        if (summaries[side].outcome)
            js_put_text(js_get(pair.json, keys[side]), "outcome",
                        grade_word(summaries[side].grade));
    spool_pair(diff, &pair, headline);
    if (diff->output->files[OUTPUT_HTML])
        html_diff_add(&diff->page, units, &pair, headline);
    if (pair.trend != TREND_SAME || (old && new &&strcmp(old, new) != 0))
        buffer_printf(&diff->lead, "  %s: %s\n",
                      js_text(js_get(pair.json, keys[units->new != NULL]), "name"), headline);
    diff->trends[pair.trend]++;
    diff->pair_count++;
    diff->fails |= pair.fails;
    diff->compared |= pair.compared > 0;
    diff->partial |= pair.is_partial;
    json_object_put(pair.json);
    free(headline);
}

/* Each is a place among the chosen units, or NO_PARTNER. */
static char *compare(struct diff *diff, const size_t places[SIDE_COUNT])
{
    struct unit_view *units[SIDE_COUNT] = {0};
    struct summary summaries[SIDE_COUNT] = {0};
    char *releases[SIDE_COUNT] = {0};
    bool narrows = is_narrowed(diff->selection);
    char *error = NULL;

    for (enum side side = 0; !error && side < SIDE_COUNT; side++) {
        if (places[side] == NO_PARTNER)
            continue;

        size_t index = diff->chosen[side].indexes[places[side]];
        if ((error = saved_read_unit(&diff->reports[side], index, true, &units[side])))
            break;
        summaries[side] = summary_make(units[side]);
        releases[side] = describe_release(&diff->reports[side], index, units[side]);
        if (narrows) {
            selection_gather(diff->ids, units[side]);
            selection_narrow_unit(diff->selection, units[side]);
        }
    }

    bool is_upgrade = releases[OLD] && releases[NEW] && strcmp(releases[OLD], releases[NEW]) != 0;
    if (!error)
        add_pair(diff, &(struct unit_pair){units[OLD], units[NEW], is_upgrade, narrows}, summaries);
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        view_free(units[side]);
        summary_free(&summaries[side]);
        free(releases[side]);
    }
    return error;
}

static char *compare_all(struct diff *diff)
{
    const struct chosen *old = &diff->chosen[OLD];
    bool *taken = xcalloc(old->count, sizeof *taken);
    size_t *partners = pairing_find(old->identities, diff->chosen[NEW].identities, taken);
    char *error = NULL;

    for (size_t i = 0; !error && i < diff->chosen[NEW].count; i++)
        error = compare(diff, (size_t[]){partners[i], i});
    for (size_t i = 0; !error && i < old->count; i++)
        if (!taken[i])
            error = compare(diff, (size_t[]){i, NO_PARTNER});
    free(partners);
    free(taken);
    return error;
}

/* A mistyped glob would hide each regression. */
static char *check_selection(const struct diff *diff)
{
    char *cause = selection_check(diff->selection, diff->ids);
    char *error = cause ? xasprintf("in both reports: %s", cause) : NULL;

    free(cause);
    return error;
}

static enum exit_status conclude(struct diff *diff)
{
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        const struct saved *saved = &diff->reports[side];

        for (size_t i = 0; i < saved->split.head_count; i++) {
            if (*saved->documents[i].error) {
                message_print("%s has a run with no unit: %s", saved->path,
                              saved->documents[i].error);
                diff->partial |= side == NEW && saved->split.head_count > 1 && !diff->choice.globs;
            }
        }
    }
    unit_choice_mention(&diff->choice, message_print);
    if (diff->fails)
        return EXIT_FAILED;
    if (diff->partial)
        return message_fail(
            EXIT_ERROR, xasprintf("%s lacks a unit or has errors, so a regression could go unseen",
                                  diff->reports[NEW].path));
    if (!diff->compared)
        return message_fail(EXIT_NOTHING_JUDGED, xstrdup("no result is judged in both reports"));
    return EXIT_OK;
}

static char *print_text(const struct diff *diff)
{
    char *counts = diff_count_units(diff->trends);
    char *head = xasprintf("%s\n%s\n", counts, buffer_text(&diff->lead));
    char *cause = spool_save(&diff->out, diff->pair_count > 1 ? head : "", "", NULL);

    free(head);
    free(counts);
    return cause;
}

static char *print_json(const struct diff *diff, enum exit_status status)
{
    json_object *document = diff->output->document;

    js_put(document, "diff_format_version",
           json_object_get(js_get(document, "json_format_version")));
    json_object_object_del(document, "json_format_version");
    js_put_number(document, "exit_status", status);
    return document_save(document, "units", &diff->out, NULL);
}

static int print(struct diff *diff)
{
    const struct output *output = diff->output;
    const char *page = output->files[OUTPUT_HTML];
    char *cause = output->prints_json ? NULL : print_text(diff);
    enum exit_status status = conclude(diff);
    char *failure = page ? html_diff_save(&diff->page, diff->trends, output->document, page) : NULL;

    if (failure)
        status = message_fail(status_combine(status, EXIT_ERROR),
                              output_blame(output, OUTPUT_HTML, failure));
    if (output->prints_json)
        cause = print_json(diff, status);
    if (cause)
        message_print("cannot write the comparison: %s", cause);
    status = cause ? status_combine(status, EXIT_ERROR) : status;
    free(cause);
    return status;
}

int job_diff(const struct output *output, char *const paths[2], const struct selection *selection,
             const char *units)
{
    struct diff diff = {.output = output,
                        .choice = unit_choice_open(units),
                        .selection = selection,
                        .ids = json_object_new_object(),
                        .page = {.pairs = {.beside = output->files[OUTPUT_HTML]}}};
    char *error = NULL;

    unit_choice_hide_operands(&diff.choice, output->document);
    for (enum side side = 0; !error && side < SIDE_COUNT; side++)
        if (!(error = saved_open(&diff.reports[side], paths[side])))
            error = choose_units(&diff, side);
    if (!error)
        error = unit_choice_check(&diff.choice);
    if (!error)
        error = compare_all(&diff);
    if (!error)
        error = check_selection(&diff);

    int status = error ? message_fail(EXIT_USAGE, error) : print(&diff);
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        saved_close(&diff.reports[side]);
        json_object_put(diff.chosen[side].identities);
        free(diff.chosen[side].indexes);
    }
    unit_choice_close(&diff.choice);
    json_object_put(diff.ids);
    spool_free(&diff.out);
    buffer_free(&diff.lead);
    html_diff_free(&diff.page);
    return status;
}

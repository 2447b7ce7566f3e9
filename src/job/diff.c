#include "job/diff.h"

#include "format/diff.h"
#include "format/terminal.h"
#include "report/compare.h"
#include "report/document.h"
#include "report/read.h"

#include <stdlib.h>

enum side {
    OLD,
    NEW,
    SIDE_COUNT,
};

struct diff {
    struct saved reports[SIDE_COUNT];
    const struct selection *selection;
    json_object *ids; /* of all that either report holds */
    bool as_json;
    struct spool out;
    bool regressed;
    bool compared; /* both reports judge some result */
    bool partial;  /* the new report lacks a unit, or has errors */
};

static char *read_identities(const struct saved *saved, json_object *identities)
{
    char *error = NULL;

    for (size_t i = 0; !error && i < saved->split.unit_count; i++) {
        struct unit_view *unit = NULL;

        error = saved_read_unit(saved, i, false, &unit);
        if (!error)
            json_object_array_add(identities, compare_identity(unit));
        view_free(unit);
    }
    return error;
}

static void add_pair(struct diff *diff, struct unit_diff pair)
{
    struct buffer text = {0};

    if (diff->as_json) {
        buffer_printf(&text, "%s\n    ", diff->out.size ? "," : "");
        js_format(&text, pair.json, "    ");
    } else {
        buffer_printf(&text, "%s", diff->out.size ? "\n" : "");
        diff_text(&text, &pair);
    }
    spool_take(&diff->out, &text);
    diff->regressed |= pair.changes[CHANGE_REGRESSION] > 0;
    diff->compared |= pair.compared > 0;
    diff->partial |= pair.is_partial;
    json_object_put(pair.json);
}

/* Either index may be NO_PARTNER. */
static char *compare(struct diff *diff, const size_t indexes[SIDE_COUNT])
{
    struct unit_view *units[SIDE_COUNT] = {0};
    char *error = NULL;

    for (enum side side = 0; !error && side < SIDE_COUNT; side++) {
        if (indexes[side] == NO_PARTNER ||
            (error = saved_read_unit(&diff->reports[side], indexes[side], true, &units[side])))
            continue;
        if (diff->selection->tests || diff->selection->rules)
            selection_gather(diff->ids, units[side]);
        selection_narrow_unit(diff->selection, units[side]);
    }
    if (!error)
        add_pair(diff, compare_units(units[OLD], units[NEW]));
    view_free(units[OLD]);
    view_free(units[NEW]);
    return error;
}

static char *compare_all(struct diff *diff, json_object *const identities[SIDE_COUNT])
{
    size_t old_count = diff->reports[OLD].split.unit_count;
    bool *taken = xcalloc(old_count, sizeof *taken);
    size_t *partners = compare_pair_units(identities[OLD], identities[NEW], taken);
    char *error = NULL;

    for (size_t i = 0; !error && i < diff->reports[NEW].split.unit_count; i++)
        error = compare(diff, (size_t[]){partners[i], i});
    for (size_t i = 0; !error && i < old_count; i++)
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
                diff->partial |= side == NEW && saved->split.head_count > 1;
            }
        }
    }
    if (diff->regressed)
        return EXIT_FAILED;
    if (diff->partial)
        return message_fail(
            EXIT_ERROR, xasprintf("%s lacks a unit or has errors, so a regression could go unseen",
                                  diff->reports[NEW].path));
    if (!diff->compared)
        return message_fail(EXIT_NOTHING_JUDGED, xstrdup("no result is judged in both reports"));
    return EXIT_OK;
}

static int print(struct diff *diff, json_object *document)
{
    char *cause = document ? NULL : spool_save(&diff->out, "", "", NULL);
    enum exit_status status = conclude(diff);

    if (document) {
        js_put(document, "diff_format_version",
               json_object_get(js_get(document, "json_format_version")));
        json_object_object_del(document, "json_format_version");
        js_put_number(document, "exit_status", status);
        cause = document_save(document, "units", &diff->out, NULL);
    }
    if (cause)
        message_print("cannot write the comparison: %s", cause);
    status = cause ? status_combine(status, EXIT_ERROR) : status;
    free(cause);
    return status;
}

int job_diff(char *const paths[2], const struct selection *selection, json_object *document)
{
    struct diff diff = {
        .selection = selection, .ids = json_object_new_object(), .as_json = document};
    json_object *identities[SIDE_COUNT] = {json_object_new_array(), json_object_new_array()};
    char *error = NULL;

    for (enum side side = 0; !error && side < SIDE_COUNT; side++)
        if (!(error = saved_open(&diff.reports[side], paths[side])))
            error = read_identities(&diff.reports[side], identities[side]);
    if (!error)
        error = compare_all(&diff, identities);
    if (!error)
        error = check_selection(&diff);

    int status = error ? message_fail(EXIT_USAGE, error) : print(&diff, document);
    for (enum side side = 0; side < SIDE_COUNT; side++) {
        saved_close(&diff.reports[side]);
        json_object_put(identities[side]);
    }
    json_object_put(diff.ids);
    spool_free(&diff.out);
    return status;
}

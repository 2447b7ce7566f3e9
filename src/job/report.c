#include "job/report.h"

#include "format/terminal.h"
#include "report/document.h"
#include "report/migrate.h"
#include "report/read.h"
#include "report/unit_choice.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

struct merge {
    struct output *output;
    bool several;           /* reports, or --unit; else a report keeps its own document */
    enum exit_status saved; /* of the reports so far */
    struct unit_choice choice;
    struct unit_view *first; /* that is chosen; it waits until it is known whether it is alone */
    int64_t minor;           /* of the format of the report that is being read */
};

/* The report is written anew in today's format, and must not pass for that of today's scenarios. */
static void note_first_format(struct unit_view *unit, int64_t minor)
{
    if (minor >= FORMAT_MINOR_WITH_LOAD || *unit->error)
        return;

    char *format = xasprintf("%d.%" PRId64, FORMAT_MAJOR, minor);
    js_put_text(unit->json, "first_format", format);
    view_update(unit);
    free(format);
}

/* The reason for a waiver that this unit does not need may be about another vendor's. */
static void hide_stale_reasons(struct unit_view *unit)
{
    for (size_t i = 0; i < unit->stale_waiver_count; i++)
        js_put_text(unit->stale_waivers[i].json, "reason", "left out by --unit");
    view_update(unit);
}

static void note_start(json_object *merged, const char *started)
{
    if (*started && (!js_get(merged, "started") || strcmp(started, js_text(merged, "started")) < 0))
        js_put_text(merged, "started", started);
}

static void add_first(struct merge *merge)
{
    if (merge->first)
        output_add(merge->output, merge->first, NULL);
    merge->first = NULL;
}

static void add_chosen(struct merge *merge, struct unit_view *unit)
{
    struct output *output = merge->output;

    note_start(output->document, js_text(unit->json, "started"));
    hide_stale_reasons(unit);
    if (!merge->first && !output->several) {
        merge->first = unit;
        return;
    }
    output->several = true;
    add_first(merge);
    output_add(output, unit, NULL);
}

static void add_unit(struct merge *merge, const struct document_view *document,
                     struct unit_view *unit)
{
    if (!unit_choice_takes(&merge->choice, unit)) {
        view_free(unit);
        return;
    }
    if (merge->several && !js_get(unit->json, "utility_invoked"))
        js_share(unit->json, document->json, JS_KEYS("started", "utility_invoked"));
    note_first_format(unit, merge->minor);
    output_assess(merge->output, unit);
    if (merge->choice.globs)
        add_chosen(merge, unit);
    else
        output_add(merge->output, unit, NULL);
}

/* A run that reached no unit says so at its top. It must not vanish. */
static void add_unreached(struct merge *merge, const struct document_view *document)
{
    const char *cause = NULL;
    char *path = migrate_unreached_path(document->error, &cause);
    json_object *unit = document_unreached(&path, 1, cause);

    add_unit(merge, document, view_of_unit(js_share(unit, document->json, JS_KEYS("acceptance"))));
    free(path);
}

static void add_document(struct merge *merge, const struct document_view *document)
{
    json_object *merged = merge->output->document;
    enum exit_status status = (enum exit_status)document->exit_status;
    json_object *version = js_get(document->json, "json_format_version");

    merge->minor = js_number(version, "minor");
    merge->saved = merge->several ? status_combine(merge->saved, status) : status;
    if (!merge->several) {
        json_object_put(merged);
        merge->output->document = json_object_get(document->json);
        /* Its units gain the keys of this format. */
        js_put_number(version, "minor", MAX(merge->minor, FORMAT_MINOR));
        return;
    }
    if (!merge->choice.globs)
        note_start(merged, document->started);
    if (*document->error)
        add_unreached(merge, document);
}

static char *add_file(struct merge *merge, const char *path)
{
    struct saved saved;
    char *error = saved_open(&saved, path);
    size_t index = 0;

    merge->several |= saved.split.head_count > 1;
    if (!merge->choice.globs)
        merge->output->several |= merge->several || saved.split.unit_count > 1;
    for (size_t report = 0; !error && report < saved.split.head_count; report++) {
        add_document(merge, &saved.documents[report]);
        for (size_t i = 0; !error && i < saved.split.heads[report].unit_count; i++) {
            struct unit_view *unit = NULL;

            if ((error = saved_read_unit(&saved, index++, true, &unit)))
                view_free(unit);
            else
                add_unit(merge, &saved.documents[report], unit);
        }
    }
    saved_close(&saved);
    return error;
}

/* The status that a report was saved with is also that of the units which are not chosen. */
static int conclude(const struct merge *merge)
{
    struct output *output = merge->output;

    unit_choice_mention(&merge->choice, message_print);
    return output_finish(output, merge->choice.globs
                                     ? output->status
                                     : status_of_saved(merge->saved, output->status));
}

int job_report(struct output *output, char *const *paths, size_t count, const char *units)
{
    struct merge merge = {.output = output,
                          .several = count > 1 || units,
                          .saved = EXIT_NOTHING_JUDGED,
                          .choice = unit_choice_open(units)};
    char *error = NULL;

    json_object_object_del(output->document, "started");
    unit_choice_hide_operands(&merge.choice, output->document);
    output->are_saved = true;
    output->prints_units = !output->prints_json;
    for (enum output_file file = 0; file < OUTPUT_FILE_COUNT; file++)
        output->prints_units &= !output->files[file];
    for (size_t i = 0; !error && i < count; i++)
        error = add_file(&merge, paths[i]);
    add_first(&merge);
    if (!error)
        error = unit_choice_check(&merge.choice);

    int status = error ? message_fail(EXIT_USAGE, error) : conclude(&merge);
    unit_choice_close(&merge.choice);
    return status;
}

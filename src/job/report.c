#include "job/report.h"

#include "format/terminal.h"
#include "report/document.h"
#include "report/migrate.h"
#include "report/read.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

struct merge {
    struct output *output;
    bool several;           /* reports; a single one keeps its own document */
    enum exit_status saved; /* of the reports so far */
    size_t count;
    int64_t minor; /* of the format of the report that is being read */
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

static void add_unit(const struct merge *merge, const struct document_view *document,
                     struct unit_view *unit)
{
    if (merge->several && !js_get(unit->json, "utility_invoked"))
        js_share(unit->json, document->json, JS_KEYS("started", "utility_invoked"));
    note_first_format(unit, merge->minor);
    output_assess(merge->output, unit);
    output_add(merge->output, unit, NULL);
}

/* A run that reached no unit says so at its top. It must not vanish. */
static void add_unreached(const struct merge *merge, const struct document_view *document)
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
    const char *started = document->started;

    merge->minor = js_number(version, "minor");
    merge->saved = merge->several ? status_combine(merge->saved, status) : status;
    if (!merge->several) {
        json_object_put(merged);
        merge->output->document = json_object_get(document->json);
        /* Its units gain the keys of this format. */
        js_put_number(version, "minor", MAX(merge->minor, FORMAT_MINOR));
        return;
    }
    if (!merge->count++)
        json_object_object_del(merged, "started");
    if (*started && (!js_get(merged, "started") || strcmp(started, js_text(merged, "started")) < 0))
        js_put_text(merged, "started", started);
    if (*document->error)
        add_unreached(merge, document);
}

static char *add_file(struct merge *merge, const char *path)
{
    struct saved saved;
    char *error = saved_open(&saved, path);
    size_t index = 0;

    merge->several |= saved.split.head_count > 1;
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

int job_report(struct output *output, char *const *paths, size_t count)
{
    struct merge merge = {.output = output, .several = count > 1, .saved = EXIT_NOTHING_JUDGED};
    char *error = NULL;

    output->prints_units = !output->prints_json;
    for (enum output_file file = 0; file < OUTPUT_FILE_COUNT; file++)
        output->prints_units &= !output->files[file];
    for (size_t i = 0; !error && i < count; i++)
        error = add_file(&merge, paths[i]);
    if (error)
        return message_fail(EXIT_USAGE, error);
    return output_finish(output, status_of_saved(merge.saved, output->status));
}

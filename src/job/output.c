#include "job/output.h"

#include "format/html/html.h"
#include "format/junit.h"
#include "format/terminal.h"
#include "format/text_findings.h"
#include "format/text_unit.h"
#include "report/acceptance.h"
#include "report/coverage.h"
#include "report/document.h"
#include "report/labels.h"
#include "report/stale.h"
#include "transport/transports.h"
#include "wire/capture.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>

char *output_check_path(const struct output *output, const char *path)
{
    const struct transport *transport = transport_of_argument(path);

    if (!output->files[OUTPUT_CAPTURE] || !transport || (transport->abilities & CAN_CAPTURE))
        return NULL;
    return xasprintf("--pcap records iSCSI traffic, and %s is not an iSCSI path; leave it out",
                     path);
}

char *output_blame(const struct output *output, enum output_file file, char *cause)
{
    char *message =
        cause ? xasprintf("cannot write the %s to %s: %s",
                          file == OUTPUT_CAPTURE ? "capture" : "report", output->files[file], cause)
              : NULL;

    free(cause);
    return message;
}

char *output_open(struct output *output)
{
    const char *capture = output->files[OUTPUT_CAPTURE];
    char *error =
        output->waivers_file ? waivers_read(&output->waivers, output->waivers_file) : NULL;

    for (size_t i = 0; !error && i < output->waivers.warnings.count; i++)
        message_print("%s", output->waivers.warnings.items[i]);
    /* A limit on the size of files must fail a write, and not end a run before its clean-up. */
    signal(SIGXFSZ, SIG_IGN);
    output->document = document_new(output->argc, output->argv);
    output->status = EXIT_NOTHING_JUDGED;
    output->stale = json_object_new_object();
    output->html.beside = output->files[OUTPUT_HTML];
    output->json.beside = output->files[OUTPUT_JSON];
    output->junit.suites.beside = output->files[OUTPUT_JUNIT];
    output->needed = xcalloc(output->waivers.count, sizeof *output->needed);
    stale_mark_unknown(&output->waivers, &output->library);
    if (output->fails_stale && !output->waivers_file)
        error = xstrdup("--fail-stale goes with --expect");
    if (!error && output->required)
        error = requirement_read(&output->requirement, output->required, &output->library);
    return error || !capture ? error : output_blame(output, OUTPUT_CAPTURE, capture_start(capture));
}

void output_close(struct output *output)
{
    json_object_put(output->document);
    json_object_put(output->shared);
    json_object_put(output->stale);
    free(output->needed);
    overview_free(&output->overview);
    spool_free(&output->text);
    spool_free(&output->html);
    spool_free(&output->json);
    spool_free(&output->junit.suites);
    waivers_free(&output->waivers);
    requirement_free(&output->requirement);
    library_free(&output->library);
}

struct text output_text(const struct output *output)
{
    return (struct text){.verbosity = output->verbosity,
                         .colour = terminal_has_colour(stdout),
                         .width = terminal_width(stdout),
                         .is_brief = terminal_can_redraw(stdout) && !output->are_saved &&
                                     output->verbosity <= VERBOSITY_NORMAL};
}

void output_point_to_rest(const struct output *output, struct text *text, bool has_findings)
{
    if (!text->is_brief || !has_findings || text->verbosity == VERBOSITY_QUIET)
        return;
    if (output->files[OUTPUT_JSON])
        buffer_printf(&text->out, "For all the evidence: tmfcheck report -v %s\n",
                      output->files[OUTPUT_JSON]);
    else if (output->files[OUTPUT_HTML])
        buffer_printf(&text->out, "The evidence is in %s.\n", output->files[OUTPUT_HTML]);
    else
        buffer_printf(&text->out, "For all the evidence, add -v, --html FILE or --js-file FILE.\n");
}

void output_print(const struct output *output, struct text *text)
{
    if (!output->prints_json)
        fputs(buffer_text(&text->out), stdout);
    buffer_free(&text->out);
}

enum verdict output_least_traced(const struct output *output)
{
    bool wants_all = output->prints_json || output->files[OUTPUT_JSON] ||
                     output->files[OUTPUT_JUNIT] || output->verbosity >= VERBOSITY_TRACES;

    return wants_all && !output->drops_traces ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
}

void output_assess(const struct output *output, struct unit_view *unit)
{
    labels_put(unit->json, &output->labels);
    if (output->waivers_file)
        waivers_apply(&output->waivers, unit, output->needed);
    if (!unit->coverage.json && !unit->probe.json)
        js_put(unit->json, "coverage", coverage_write(unit, &output->library));
    if (output->strict)
        js_put_flag(unit->json, "strict", true);
    view_update(unit);
    if (output->required)
        acceptance_put(unit, &output->requirement, &output->library);
    acceptance_put_statements(unit, &output->library.catalogue);
    if (unit->acceptance.outcome)
        acceptance_decide(unit);
    compliance_rank_rules(unit);
    if (output->drops_traces)
        document_drop_traces(unit);
}

/* Among several, a unit with nothing to tell gets only its line of the summary. */
static void spool_text(struct output *output, const struct overview_unit *unit, const char *label)
{
    struct text text = output_text(output);
    const struct unit_view *view = unit->view;
    enum grade least_silent = output->verbosity == VERBOSITY_QUIET ? GRADE_WAIVED : GRADE_CLEAN;
    bool has_news = unit->summary.grade < least_silent || text_count_findings(&text, view) ||
                    view->probe.json || output->verbosity > VERBOSITY_NORMAL;

    if (output->several && (text.is_brief || !has_news))
        return;
    if (output->several)
        buffer_printf(&text.out, "== unit %zu%s%s\n", unit->number, label ? ", " : "",
                      label ? label : "");
    text_report(&text, output->document, view);
    buffer_printf(&text.out, "%s", output->several ? "\n" : "");
    spool_take(&output->text, &text.out);
}

static void add_acceptance(struct output *output, const struct unit_view *unit)
{
    json_object *acceptance = unit->acceptance.json;

    if (!output->overview.unit_count && acceptance)
        output->shared = js_share(json_object_new_object(), acceptance, JS_KEYS("required"));
    if (!json_object_equal(js_get(output->shared, "required"), unit->acceptance.required.json)) {
        json_object_put(output->shared);
        output->shared = NULL;
    }
    output->acceptance = MAX(output->acceptance, unit->acceptance.outcome);
}

void output_add(struct output *output, struct unit_view *unit, const char *label)
{
    add_acceptance(output, unit);
    output->status = status_combine(output->status, status_of_unit(unit));
    stale_gather(output->stale, unit);

    const struct overview_unit *added = overview_add(&output->overview, unit);
    if (output->prints_units)
        spool_text(output, added, label);
    if (output->files[OUTPUT_HTML] && output->several)
        html_spool_unit(&output->html, added);
    if (output->files[OUTPUT_JUNIT])
        junit_add_unit(&output->junit, output->document, added, output->several);
    if (output->files[OUTPUT_JSON] || output->prints_json)
        document_spool_unit(&output->json, unit->json);
}

/* The worst unit decides. One of which nothing was required counts as it would alone. */
static enum exit_status conclude(struct output *output, enum exit_status status)
{
    json_object *document = output->document;

    if (!output->overview.unit_count) {
        if (output->required)
            js_put(document, "acceptance", acceptance_new(&output->requirement));
        return view_of_document(document).acceptance.outcome ? EXIT_ERROR : status;
    }
    if (output->shared)
        js_put_text(js_put(document, "acceptance", json_object_get(output->shared)), "outcome",
                    acceptance_word(output->acceptance));
    if (!output->acceptance)
        return status;
    return output->status == EXIT_OK ? status_of_acceptance(output->acceptance) : output->status;
}

static char *save(struct output *output, enum output_file file)
{
    const char *path = output->files[file];

    if (file == OUTPUT_CAPTURE)
        return capture_finish(path);
    if (file == OUTPUT_JUNIT)
        return junit_save(&output->junit, output->document, path);
    if (file == OUTPUT_HTML)
        return html_save(&output->overview, &output->html, output->document, path);
    return document_save(output->document, "devices", &output->json, path);
}

/* Frees `cause`, which may be NULL. */
static enum exit_status check_printed(char *cause, enum exit_status status)
{
    if (cause)
        status = message_fail(status_combine(status, EXIT_ERROR),
                              xasprintf("cannot print the report: %s", cause));
    free(cause);
    return terminal_check_output(status);
}

static char *print_units(const struct output *output)
{
    struct text head = output_text(output);
    struct text text = output_text(output);

    if (output->several && output->overview.unit_count) {
        text_rack_findings(&head, &output->overview);
        text_rack(&text, &output->overview, output->document);
    }
    text_field(&text.out, "error:", js_text(output->document, "error"));
    output_point_to_rest(output, &text, output->overview.broken_count);

    char *cause = spool_save(&output->text, buffer_text(&head.out), buffer_text(&text.out), NULL);
    buffer_free(&head.out);
    buffer_free(&text.out);
    return cause;
}

static void tell_stale(const void *file, int line, const char *why)
{
    message_print("%s:%d: stale waiver: %s", (const char *)file, line, why);
}

/* A waiver that one unit of a rack has outgrown may still be right for another. */
static enum exit_status check_waivers(struct output *output, enum exit_status status)
{
    char *lines = output->fails_stale
                      ? stale_list_unneeded(output->stale, &output->waivers, output->needed)
                      : NULL;

    stale_explain(output->stale, output->overview.unit_count, &output->library, tell_stale,
                  output->waivers_file);
    if (!lines)
        return status;

    char *message = xasprintf("--fail-stale: no unit needs %s of %s", lines, output->waivers_file);
    if (output->files[OUTPUT_JUNIT])
        junit_add_stale_waivers(&output->junit, output->document, message);
    free(lines);
    return message_fail(EXIT_FAILED, message);
}

/* One format that cannot be written does not cost the others. */
int output_finish(struct output *output, enum exit_status status)
{
    overview_sort(&output->overview);
    status = conclude(output, status);
    status = check_printed(output->prints_units ? print_units(output) : NULL, status);
    if (output->waivers_file)
        status = check_waivers(output, status);
    for (enum output_file file = 0; file < OUTPUT_FILE_COUNT; file++) {
        js_put_number(output->document, "exit_status", status);

        char *cause = output->files[file] ? save(output, file) : NULL;
        if (cause)
            status =
                message_fail(status_combine(status, EXIT_ERROR), output_blame(output, file, cause));
    }
    js_put_number(output->document, "exit_status", status);
    if (output->prints_json)
        status =
            check_printed(document_save(output->document, "devices", &output->json, NULL), status);
    return status;
}

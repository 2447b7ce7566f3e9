#include "rack/run.h"

#include "format/terminal.h"
#include "job/evidence.h"
#include "job/live.h"
#include "rack/progress.h"
#include "rack/targets.h"
#include "report/document.h"
#include "report/labels.h"
#include "report/write_unit.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

struct context {
    struct job *job;
    struct spool items; /* as the units end, which is in any order */
    struct rack_progress progress;
};

/* Nothing says how far the command of an --event reaches, so it is taken to reach every unit. */
char *rack_read_list(const struct job *job, struct device_list *list, const char *file)
{
    char *error = device_list_read(list, file);

    for (size_t i = 0; (!error || !list->count) && i < list->notes.count; i++)
        message_print("%s", list->notes.items[i]);
    for (size_t i = 0; !error && i < list->count; i++) {
        const struct listed_unit *unit = &list->units[i];

        error = device_list_blame(list, unit->line,
                                  output_check_path(&job->output, unit->paths.items[0]));
    }
    return error ? error
                 : targets_assign(list, job->settings.events.names.count,
                                  settings_shell(&job->settings));
}

static void ignore_result(void *context, const struct result *result)
{
    (void)context;
    (void)result;
}

static void count_result(void *context, const struct result *result)
{
    (void)result;
    ((struct worker_state *)context)->results++;
}

static void count_rounds(void *context, const struct load_progress *load)
{
    struct worker_state *shared = context;

    shared->rounds = (unsigned long long)load->rounds;
    shared->breaches = (unsigned long long)load->breaches;
}

/* The list's labels come last, so that a cell wins over a --label of the same name. */
static void assess(const struct output *output, const struct listed_unit *listed,
                   struct unit_view *unit)
{
    output_assess(output, unit);
    labels_put(unit->json, &listed->labels);
}

static void run_campaign(const struct output *output, const struct listed_unit *listed,
                         struct campaign *campaign, struct worker *worker, char *parts[PART_COUNT])
{
    json_object *evidence = evidence_gather(&campaign->unit);

    live_mention_remains(campaign);
    campaign->turns = worker_turns(worker);
    campaign_run(campaign, &(struct observer){evidence_mark, count_result, ignore_result,
                                              count_rounds, worker->shared});
    live_mention_left_behind(campaign);

    /* The summary needs no traces, and they would take much memory. */
    struct unit_view *unit = view_of_unit(write_campaign(campaign, VERDICT_COUNT));
    assess(output, listed, unit);

    struct summary summary = summary_make(unit);
    parts[PART_SUMMARY] = text_unit_line(&summary, report_first_path(unit));
    summary_free(&summary);
    view_free(unit);
    malloc_trim(0);
    parts[PART_ITEM] = write_campaign_as_text(campaign, evidence, output_least_traced(output));
}

/* As if the unit's paths stood on the command line. */
static void test_unit(void *context, const struct listed_unit *unit, struct worker *worker)
{
    const struct job *job = ((const struct context *)context)->job;
    struct device device = {0};
    struct settings settings = job->settings;
    char *parts[PART_COUNT] = {0};

    settings.pulse = &worker->shared->pulse;
    parts[PART_ERROR] = job_add_paths(&device, &settings, unit->paths.items, unit->paths.count);
    if (!parts[PART_ERROR]) {
        struct campaign campaign;

        parts[PART_ERROR] = campaign_open(&campaign, &job->library, &device, &settings);
        if (!parts[PART_ERROR])
            run_campaign(&job->output, unit, &campaign, worker, parts);
        campaign_close(&campaign);
    }
    if (parts[PART_ERROR] && *settings.interrupted && device.path_count) {
        free(parts[PART_ERROR]);
        parts[PART_ERROR] = device_blame(&device, xstrdup("interrupted"));
    }
    device_free(&device);
    worker_finish(worker, parts);
}

static void take_news(void *argument, struct rack_unit *unit)
{
    struct context *context = argument;

    if (unit) {
        unit->item =
            spool_append(&context->items, unit->parts[PART_ITEM], strlen(unit->parts[PART_ITEM]));
        free(unit->parts[PART_ITEM]);
        unit->parts[PART_ITEM] = NULL;
    }
    if (context->job->output.verbosity > VERBOSITY_QUIET)
        progress_show(&context->progress, unit);
}

static enum exit_status status_of_rack(const struct rack *rack, enum exit_status of_units)
{
    bool reached = false;

    for (size_t i = 0; i < rack->list->count; i++)
        reached |= !*rack->units[i].parts[PART_ERROR] || !rack->units[i].has_outcome;
    if (*rack->settings->interrupted)
        return status_combine(of_units, EXIT_ERROR);
    return reached ? of_units : EXIT_UNREACHABLE;
}

static char *add_item(struct context *context, const struct rack *rack,
                      const struct rack_unit *unit)
{
    const struct strings *paths = &unit->listed->paths;
    struct output *output = &context->job->output;
    struct buffer text = {0};
    char *cause = spool_read(&context->items, unit->item, &text);
    json_object *item = json_tokener_parse(buffer_text(&text));
    char *label = xasprintf("%s:%zu", rack->list->file, unit->listed->line);

    if (!item)
        item = document_unreached(paths->items, paths->count,
                                  text.length ? "its results cannot be read"
                                              : unit->parts[PART_ERROR]);
    buffer_free(&text);

    struct unit_view *view = view_of_unit(item);
    assess(output, unit->listed, view);
    output_add(output, view, label);
    free(label);
    return cause;
}

static int test_units(struct context *context, struct rack *rack)
{
    struct output *output = &context->job->output;
    const struct library *library = &context->job->library;
    size_t planned = 0;
    char *cause = NULL;

    for (size_t i = 0; i < library->count; i++)
        planned += scenario_variant_count(&library->scenarios[i]);
    context->progress = progress_make(output->prints_json ? stderr : stdout, rack, planned);
    rack_schedule(rack);
    progress_end(&context->progress);
    output->several = rack->list->count > 1;
    output->prints_units = !output->prints_json;
    if (output->prints_units &&
        (output->verbosity > VERBOSITY_QUIET || *rack->settings->interrupted))
        puts(*rack->settings->interrupted ? "Interrupted.\n" : "");
    for (size_t i = 0; !cause && i < rack->list->count; i++)
        cause = add_item(context, rack, &rack->units[i]);
    if (!cause)
        return output_finish(output, status_of_rack(rack, output->status));
    message_print("cannot keep the results, so no report is written: %s", cause);
    free(cause);
    return EXIT_ERROR;
}

int rack_run(struct job *job, const struct device_list *list, size_t jobs)
{
    struct context context = {.job = job, .items = {.beside = job->output.files[OUTPUT_JSON]}};
    struct rack rack = {.list = list,
                        .jobs = jobs,
                        .settings = &job->settings,
                        .work = test_unit,
                        .notify = take_news,
                        .context = &context};
    char *error = rack_open(&rack);
    int status = error ? message_fail(EXIT_USAGE, error) : test_units(&context, &rack);

    rack_close(&rack);
    spool_free(&context.items);
    return status;
}

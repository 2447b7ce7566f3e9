#include "job/live.h"

#include "format/progress.h"
#include "format/terminal.h"
#include "format/text_findings.h"
#include "format/text_unit.h"
#include "job/evidence.h"
#include "report/labels.h"
#include "report/write_result.h"
#include "report/write_unit.h"
#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>

#define REDRAW_INTERVAL (200 * MILLISECOND)
#define PIPE_INTERVAL (30 * SECOND)

struct live live_make(const struct output *output, const struct campaign *campaign)
{
    struct live live = {.output = output,
                        .campaign = campaign,
                        .text = output_text(output),
                        .shows_progress = !output->prints_json && terminal_can_redraw(stdout),
                        .start = clock_now(),
                        .shown = clock_now()};

    if (output->prints_json)
        live.text.verbosity = VERBOSITY_QUIET;
    return live;
}

bool live_progress_is_due(const struct live *live, int64_t pipe_interval)
{
    if (live->shows_progress)
        return clock_now() >= live->shown + REDRAW_INTERVAL;
    return pipe_interval && live->output->verbosity > VERBOSITY_QUIET &&
           clock_now() >= live->shown + pipe_interval;
}

void live_show_progress(struct live *live, int64_t done, int64_t total, char *state)
{
    struct buffer line = {0};

    live->shown = clock_now();
    progress_bar(&line, done, total, live->shown - live->start);
    buffer_printf(&line, "%s", state);
    if (live->shows_progress)
        terminal_redraw(stdout, buffer_text(&line));
    else if (live->pipes_progress)
        printf("%s\n", state);
    else
        message_print("%s", state);
    fflush(stdout);
    buffer_free(&line);
    free(state);
}

void live_flush(struct live *live)
{
    if (!live->text.out.length)
        return;
    if (live->shows_progress)
        terminal_redraw(stdout, "");
    output_print(live->output, &live->text);
    fflush(stdout);
}

void live_mention_remains(const struct campaign *campaign)
{
    const char *name = campaign->unit.device->paths[0].name;

    if (campaign->found_remains && campaign->unit.settings->dataloss)
        message_print("%s: undid what an earlier run left behind", name);
    else if (campaign->found_remains)
        message_print("%s: an earlier run left changes behind; \"tmfcheck restore\" undoes them",
                      name);
}

void live_begin(struct live *live)
{
    struct unit_view *unit = view_of_draft(write_unit(&live->campaign->unit));
    bool quiet = live->text.verbosity == VERBOSITY_QUIET;

    live_mention_remains(live->campaign);
    labels_put(unit->json, &live->output->labels);
    if (!quiet) {
        text_unit(&live->text.out, unit);
        buffer_printf(&live->text.out, "%s", live->text.is_brief ? "" : "\n");
    }
    view_free(unit);
    live_flush(live);
}

json_object *live_write_result(const struct live *live, const struct result *result)
{
    return live->text.verbosity >= VERBOSITY_CHECKS
               ? write_result(live->campaign, result, VERDICT_PASS)
               : write_result_verdict(result);
}

static void add_findings(struct buffer *state, const struct campaign *campaign)
{
    static const enum verdict shown[] = {VERDICT_FAIL, VERDICT_WARN, VERDICT_ERROR};
    size_t counts[VERDICT_COUNT] = {0};

    for (size_t i = 0; i < campaign->result_count; i++)
        counts[campaign->results[i].verdict]++;
    for (size_t i = 0; i < COUNT_OF(shown); i++)
        if (counts[shown[i]])
            buffer_printf(state, "%zu %s, ", counts[shown[i]], verdict_word(shown[i]));
}

static void show_progress(void *context, const struct result *result)
{
    struct live *live = context;
    const struct campaign *campaign = live->campaign;
    struct buffer state = {0};

    evidence_mark(NULL, result);
    if (!live->shows_progress)
        return;

    struct result_view item = view_of_result(write_result_verdict(result));
    char *name = report_result_name(&item);

    add_findings(&state, campaign);
    buffer_printf(&state, "[%zu/%zu] %s", campaign->result_count, campaign->planned_count, name);
    live_show_progress(live, (int64_t)campaign->result_count, (int64_t)campaign->planned_count,
                       buffer_take(&state));
    free(name);
    view_free_result(&item);
}

static void show(struct live *live, const struct result *result, const char *remark)
{
    struct result_view item = view_of_result(live_write_result(live, result));

    text_result(&live->text, &item, remark);
    view_free_result(&item);
    live_flush(live);
}

static void show_result(void *context, const struct result *result)
{
    show(context, result, "");
}

static void show_revision(void *context, const struct result *result)
{
    struct live *live = context;

    if (live->text.verbosity > VERBOSITY_QUIET)
        show(live, result, " (revised after a late answer)");
}

/* The caller frees. */
static char *describe_load(const struct load_progress *load)
{
    struct buffer line = {0};

    buffer_printf(&line, "load: %" PRId64 " s", load->elapsed / SECOND);
    if (load->soak)
        buffer_printf(&line, " of %.0f", (double)load->soak / SECOND);
    buffer_printf(&line, ", %" PRId64 " round%s, %" PRId64 " commands, %" PRId64 " breach%s",
                  load->rounds, word_plural((size_t)load->rounds), load->commands, load->breaches,
                  load->breaches == 1 ? "" : "es");
    return buffer_take(&line);
}

static void show_load(void *context, const struct load_progress *load)
{
    struct live *live = context;
    bool goes_on = load->soak || live->campaign->unit.settings->quota_count;

    if (!live_progress_is_due(live, goes_on ? PIPE_INTERVAL : 0))
        return;
    if (load->soak)
        live_show_progress(live, load->elapsed, load->soak, describe_load(load));
    else
        live_show_progress(live, (int64_t)live->campaign->result_count,
                           (int64_t)live->campaign->planned_count, describe_load(load));
}

struct observer live_observer(struct live *live)
{
    return (struct observer){show_progress, show_result, show_revision, show_load, live};
}

void live_mention_left_behind(const struct campaign *campaign)
{
    if (campaign->unit.others.intrusion)
        message_print("%s: the run was stopped: %s", campaign->unit.device->paths[0].name,
                      campaign->unit.others.intrusion);
    if (campaign->left_behind)
        message_print("%s: %s%s", campaign->unit.device->paths[0].name, campaign->left_behind,
                      campaign->safety.journal.path ? "; \"tmfcheck restore\" tries again" : "");
}

enum exit_status live_end(struct live *live, struct unit_view *unit)
{
    const struct campaign *campaign = live->campaign;

    output_assess(live->output, unit);
    text_end_results(&live->text);
    if (campaign->interrupted)
        buffer_printf(&live->text.out, "Interrupted after %zu of %zu results.\n",
                      campaign->result_count, campaign->planned_count);
    text_ending(&live->text, unit);
    output_point_to_rest(live->output, &live->text, text_count_findings(&live->text, unit));
    live_flush(live);
    live_mention_left_behind(campaign);
    return status_of_unit(unit);
}

#include "job/explore.h"

#include "format/terminal.h"
#include "job/evidence.h"
#include "job/live.h"
#include "report/write_exploration.h"
#include "unit/login.h"

#include <stdlib.h>
#include <sys/param.h>

#define PIPE_INTERVAL (10 * SECOND)

struct live_exploration {
    struct live live;
    const struct explorer *explorer;
};

static void show_progress(void *context, const struct result *result)
{
    struct live_exploration *view = context;
    const struct explorer *explorer = view->explorer;

    evidence_mark(NULL, result);
    if (!live_progress_is_due(&view->live, view->live.output->prints_json ? 0 : PIPE_INTERVAL))
        return;

    char *state =
        xasprintf("explore: history %ld, %zu found", explorer->rounds, explorer->finding_count);
    if (explorer->plan.rounds != UNKNOWN)
        live_show_progress(&view->live, explorer->rounds, explorer->plan.rounds, state);
    else
        live_show_progress(&view->live, clock_now() - view->live.start, explorer->plan.duration,
                           state);
}

static void show_result(void *context, const struct result *result)
{
    struct live_exploration *view = context;
    const struct explorer *explorer = view->explorer;
    json_object *item = live_write_result(&view->live, result);
    json_object *summary = NULL;
    size_t index = (size_t)(result - explorer->batch.campaign->results);

    if (result->scenario == &explorer->whole)
        summary = write_exploration_summary(explorer);
    else if (!explorer->findings[index].failure)
        write_finding(item, &explorer->findings[index]);

    struct result_view shown = view_of_result(item);
    text_result(&view->live.text, &shown, "");
    text_omissions(&view->live.text, summary);
    live_flush(&view->live);
    json_object_put(summary);
    view_free_result(&shown);
}

static void show_revision(void *context, const struct result *result)
{
    struct live_exploration *view = context;

    live_observer(&view->live).revised(&view->live, result);
}

static int run_explorer(struct job *job, struct explorer *explorer)
{
    struct live_exploration view = {live_make(&job->output, explorer->batch.campaign), explorer};

    view.live.pipes_progress = true;
    live_begin(&view.live);
    if (view.live.text.verbosity > VERBOSITY_QUIET)
        buffer_printf(&view.live.text.out, "Exploring with --seed %ld and %d initiators.\n",
                      explorer->plan.seed, explorer->plan.initiators);
    live_flush(&view.live);

    json_object *evidence = evidence_gather(&explorer->batch.campaign->unit);
    explorer_run(explorer,
                 &(struct observer){show_progress, show_result, show_revision, NULL, &view});

    struct unit_view *unit = view_of_unit(write_exploration(explorer));
    js_put(unit->json, "evidence", evidence);

    enum exit_status status = live_end(&view.live, unit);

    for (size_t i = 0; i < explorer->finding_count; i++) {
        if (explorer->findings[i].failure) {
            message_print("%s", explorer->findings[i].failure);
            status = status_combine(status, EXIT_ERROR);
        }
    }
    output_add(&job->output, unit, NULL);
    return output_finish(&job->output, status);
}

/* Each local path is one initiator, and a target may limit its sessions. */
static char *log_in_all(struct campaign *campaign, struct plan *plan)
{
    struct unit *unit = &campaign->unit;
    char *error = unit_log_in(unit, NEXUS_BIT(plan->initiators) - 1);
    const char *barred = unit->nexuses[NEXUS_B].barred;

    plan->initiators = MIN(plan->initiators, __builtin_ctz(~unit_possible_nexuses(unit)));
    if (error || plan->initiators >= FEWEST_INITIATORS)
        return error;
    return device_blame(unit->device,
                        xasprintf("explore needs two initiators; %s",
                                  barred ? barred : "give a second path to the disk"));
}

static int explore_unit(struct job *job, const struct library *rules, struct plan *plan,
                        const struct findings_folder *folder)
{
    struct campaign campaign;

    sim_share_core(&job->device.sim);

    char *error = campaign_open(&campaign, rules, &job->device, &job->settings);
    if (!error && (error = log_in_all(&campaign, plan)))
        free(safety_put_back(&campaign.safety, &campaign.unit));

    struct explorer explorer = explorer_make(&campaign, plan, folder);
    int status = error ? job_refuse(job, error) : run_explorer(job, &explorer);

    campaign_close(&campaign);
    explorer_free(&explorer);
    return status;
}

int job_explore(struct job *job, struct plan plan, const char *folder)
{
    /* The findings are its only scenarios. */
    struct library rules = {.folder = folder, .catalogue = job->library.catalogue};
    struct findings_folder findings = {0};
    char *error = findings_folder_open(&findings, folder);
    int status =
        error ? message_fail(EXIT_USAGE, error) : explore_unit(job, &rules, &plan, &findings);

    findings_folder_close(&findings);
    return status;
}

#include "job/job.h"

#include "format/terminal.h"
#include "format/text_unit.h"
#include "job/evidence.h"
#include "job/live.h"
#include "report/acceptance.h"
#include "report/coverage.h"
#include "report/write_probe.h"
#include "report/write_unit.h"
#include "transport/transports.h"
#include "unit/login.h"
#include "unit/probe.h"

#include <stdlib.h>

void job_free(struct job *job)
{
    device_free(&job->device);
    free(job->library.scenarios);
    output_close(&job->output);
}

char *job_add_paths(struct device *device, struct settings *settings, char *const *paths,
                    size_t count)
{
    char *error = NULL;

    device->shell = settings_shell(settings);
    for (size_t i = 0; !error && i < count; i++) {
        char *path = transport_normalise(paths[i]);

        error = device_add_path(device, path);
        free(path);
    }
    /* Nothing on a private simulator can be lost. */
    if (device->simulated) {
        settings->dataloss = settings->hazardous = settings->force = true;
        if (settings->second_lun == UNKNOWN)
            settings->second_lun = 1;
    }
    return error;
}

/* A script must not find the report of an earlier run in place of this one's. */
int job_refuse(struct job *job, char *error)
{
    bool interrupted = *job->settings.interrupted;
    const char *cause = interrupted ? "interrupted" : error;

    message_print("%s", cause);
    js_put_text(job->output.document, "error", cause);
    free(error);
    return output_finish(&job->output, interrupted ? EXIT_ERROR : EXIT_UNREACHABLE);
}

static int run_campaign(struct job *job, struct campaign *campaign)
{
    struct live live = live_make(&job->output, campaign);
    struct observer observer = live_observer(&live);

    live_begin(&live);

    json_object *evidence = evidence_gather(&campaign->unit);
    campaign_run(campaign, &observer);

    struct unit_view *unit =
        view_of_unit(write_campaign(campaign, output_least_traced(&job->output)));
    js_put(unit->json, "evidence", evidence);

    enum exit_status status = live_end(&live, unit);

    if (status == EXIT_NOTHING_JUDGED && !job->output.required)
        message_print("nothing could be judged: each scenario was skipped or inconclusive");
    output_add(&job->output, unit, NULL);
    return output_finish(&job->output, status);
}

int job_run(struct job *job)
{
    struct campaign campaign;

    sim_share_core(&job->device.sim);

    char *error = campaign_open(&campaign, &job->library, &job->device, &job->settings);
    int status = error ? job_refuse(job, error) : run_campaign(job, &campaign);

    campaign_close(&campaign);
    return status;
}

static void put_forecast(json_object *probe, const struct job *job, struct unit *unit)
{
    const struct output *output = &job->output;
    struct unit_view *foreseen = view_of_draft(write_foreseen(unit, &job->library));

    foreseen->is_forecast = true;
    js_put(probe, "coverage", coverage_write(foreseen, &output->library));
    if (output->required) {
        acceptance_put(foreseen, &output->requirement, &output->library);
        js_share(js_ensure(probe, "acceptance"), foreseen->acceptance.json,
                 JS_KEYS("required", "rules", "missing", "unsupported", "not_judged", "refused",
                         "left_out", "need_third_path"));
    }
    view_free(foreseen);
}

static int report_probe(struct job *job, struct unit *unit)
{
    json_object *evidence = evidence_gather(unit);
    json_object *item = write_probe(unit);
    struct text text = output_text(&job->output);

    js_put(item, "evidence", evidence);
    put_forecast(js_get(item, "probe"), job, unit);

    struct unit_view *view = view_of_unit(item);
    text_unit(&text.out, view);
    output_print(&job->output, &text);
    output_add(&job->output, view, NULL);
    if (claims_unread(&unit->claims))
        message_print("%s: %s", unit->device->paths[0].name, claims_unread(&unit->claims));
    return output_finish(&job->output, claims_unread(&unit->claims) ? EXIT_ERROR : EXIT_OK);
}

int job_probe(struct job *job)
{
    struct unit unit;

    job->settings.visitor = true;

    char *error = unit_open(&unit, &job->device, &job->settings);
    int status = error ? job_refuse(job, error) : report_probe(job, &unit);

    unit_close(&unit);
    return status;
}

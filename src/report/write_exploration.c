#include "report/write_exploration.h"

#include "report/reproduce.h"
#include "report/write_unit.h"

#include <stdlib.h>

static void put_coverage(json_object *exploration, const struct explorer *explorer)
{
    const struct catalogue *catalogue = &explorer->batch.campaign->library->catalogue;
    json_object *kept = js_ensure(exploration, "kept");
    json_object *left_out = js_ensure(exploration, "left_out");

    for (size_t i = 0; i < catalogue->count; i++)
        if (explorer->kept[i])
            js_put_number(kept, catalogue->rules[i]->id, explorer->kept[i]);
    for (size_t i = 0; kind_at(i); i++) {
        char *name = kind_name(kind_at(i));

        if (explorer->survey.omissions[i])
            js_put_text(left_out, name, explorer->survey.omissions[i]);
        free(name);
    }
}

void write_finding(json_object *result, const struct finding *finding)
{
    static const char *const harms[HARM_COUNT] = {
        [HARM_PASSING] = "passing", [HARM_WEDGE] = "wedge", [HARM_DEATH] = "death"};
    json_object *entry = js_ensure(result, "finding");

    js_put_text(entry, "file", finding->file);
    js_put_number(entry, "steps", (int64_t)finding->step_count);
    js_put_number(entry, "reproduced", finding->rate.breaches);
    js_put_number(entry, "tries", finding->rate.tries);
    if (finding->harm)
        js_put_text(entry, "harm", harms[finding->harm]);
    for (size_t i = 0; i < finding->earlier_count; i++) {
        if (!i)
            js_put(entry, "earlier", json_object_new_array());
        json_object_array_add(js_get(entry, "earlier"), js_new_text(finding->earlier[i]));
    }
}

json_object *write_exploration_summary(const struct explorer *explorer)
{
    json_object *exploration = json_object_new_object();

    js_put_number(exploration, "seed", explorer->plan.seed);
    js_put_number(exploration, "rounds", explorer->rounds);
    js_put_number(exploration, "initiators", explorer->plan.initiators);
    js_put_number(exploration, "unconfirmed", explorer->unconfirmed);
    put_coverage(exploration, explorer);
    return exploration;
}

json_object *write_exploration(const struct explorer *explorer)
{
    json_object *device = write_campaign(explorer->batch.campaign, VERDICT_PASS);
    char *command = reproduce_exploration(explorer->batch.campaign, explorer->plan.seed,
                                          explorer->rounds, explorer->plan.initiators);

    js_put(device, "exploration", write_exploration_summary(explorer));
    for (size_t i = 0; i < explorer->finding_count; i++)
        write_finding(js_at(device, "results", i), &explorer->findings[i]);
    js_put_text(js_at(device, "results", explorer->finding_count), "reproduce", command);
    free(command);
    return device;
}

/* The file of --expect. What is accepted has an id and a reason, and unless it is limited, waives
 * that rule. */
#include "report/waivers.h"
#include "report/report.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool has_limit(const struct waiver *waiver)
{
    bool limited = false;

    for (enum only only = 0; only < ONLY_COUNT; only++)
        limited |= waiver->only[only] != NULL;
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        limited |= waiver->variant.values[fact] != 0;
    return limited;
}

static void require_waived(const struct waivers *waivers, const struct waiver *waiver)
{
    struct unit_view *unit = view_of_draft(
        json_tokener_parse("{'results': [{'verdict': 'fail', 'checks': [{'verdict': 'fail'}]}]}"));

    js_put(unit->results[0].checks[0].json, "rule", json_object_new_string(waiver->id));
    view_update_results(unit);
    waivers_apply(waivers, unit, NULL);
    if (!*waiver->id || !report_waiver(&unit->results[0]))
        abort();
    view_free(unit);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct waivers waivers = {0};
    struct buffer text = {0};

    buffer_append(&text, data, size);

    char *error = waivers_parse(&waivers, "fuzz", buffer_text(&text));

    if (!error && waivers.count && !has_limit(&waivers.list[waivers.count - 1]))
        require_waived(&waivers, &waivers.list[waivers.count - 1]);
    waivers_free(&waivers);
    buffer_free(&text);
    free(error);
    return 0;
}

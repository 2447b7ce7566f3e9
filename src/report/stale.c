#include "report/stale.h"

#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *id_at(const struct library *library, size_t index)
{
    size_t rules = library->catalogue.count;

    if (index < rules)
        return library->catalogue.rules[index]->id;
    return index - rules < library->count ? library->scenarios[index - rules].id : NULL;
}

static bool is_known(const struct library *library, const char *id)
{
    for (size_t i = 0; id_at(library, i); i++)
        if (strcasecmp(id_at(library, i), id) == 0)
            return true;
    return false;
}

void stale_mark_unknown(struct waivers *waivers, const struct library *library)
{
    for (size_t i = 0; i < waivers->count; i++)
        waivers->list[i].unknown = !is_known(library, waivers->list[i].id);
}

static char *explain_unknown(const struct library *library, const char *id)
{
    struct suggestion suggestion = {.typed = id};

    for (size_t i = 0; id_at(library, i); i++)
        suggestion_offer(&suggestion, id_at(library, i));
    return suggestion_message(&suggestion, strchr(id, '/') ? "scenario" : "rule");
}

void stale_gather(json_object *stale, const struct unit_view *unit)
{
    for (size_t i = 0; i < unit->stale_waiver_count; i++) {
        const struct stale_waiver_view *waiver = &unit->stale_waivers[i];
        char *line = xasprintf("%" PRId64, waiver->line);
        json_object *entry = js_ensure(stale, line);

        js_put(entry, "waiver", json_object_get(waiver->json));
        js_put_number(entry, "units", js_number(entry, "units") + 1);
        free(line);
    }
}

void stale_explain(json_object *stale, size_t units, const struct library *library,
                   void (*tell)(const void *context, int line, const char *why),
                   const void *context)
{
    json_object_iter entry;

    json_object_object_foreachC(stale, entry)
    {
        json_object *waiver = js_get(entry.val, "waiver");
        const char *id = js_text(waiver, "rule");
        char *why = NULL;

        if (js_flag(waiver, "unknown"))
            why = explain_unknown(library, id);
        else if (units > 1)
            why = xasprintf("%s passes on %" PRId64 " of %zu units", id,
                            js_number(entry.val, "units"), units);
        else
            why = xasprintf("%s passes", id);
        tell(context, (int)js_number(waiver, "line"), why);
        free(why);
    }
}

#include "report/stale.h"

#include "util/name_list.h"
#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_LISTED = 10,
    /* Each costs an edit distance to every id. More unknown ids than this are not slips of the
     * hand, but were written for other suites. */
    MOST_SUGGESTIONS = 50,
};

static const char *id_at(const struct library *library, size_t index)
{
    size_t rules = library->catalogue.count;

    if (index < rules)
        return library->catalogue.rules[index]->id;
    return index - rules < library->count ? library->scenarios[index - rules].id : NULL;
}

void stale_mark_unknown(struct waivers *waivers, const struct library *library)
{
    json_object *known = json_object_new_object();

    for (size_t i = 0; waivers->count && id_at(library, i); i++) {
        char *id = word_to_lower(xstrdup(id_at(library, i)));

        js_put_flag(known, id, true);
        free(id);
    }
    for (size_t i = 0; i < waivers->count; i++)
        waivers->list[i].unknown = !js_flag(known, waivers->list[i].id);
    json_object_put(known);
}

static char *explain_unknown(const struct library *library, const char *id, bool suggests)
{
    struct suggestion suggestion = {.typed = id};

    for (size_t i = 0; suggests && id_at(library, i); i++)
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

char *stale_list_unneeded(json_object *stale, const struct waivers *waivers, const bool *needed)
{
    struct name_list list = {.most = MOST_LISTED};

    for (size_t i = 0; i < waivers->count; i++) {
        char *line = xasprintf("%d", waivers->list[i].line);

        if (js_get(stale, line) && !needed[i] && name_list_next(&list))
            buffer_printf(&list.text, "%s", line);
        free(line);
    }

    char *numbers = name_list_take(&list);
    char *lines = list.count ? xasprintf("line%s %s", word_plural(list.count), numbers) : NULL;

    free(numbers);
    return lines;
}

void stale_explain(json_object *stale, size_t units, const struct library *library,
                   void (*tell)(const void *context, int line, const char *why),
                   const void *context)
{
    json_object_iter entry;
    size_t unknown = 0;

    json_object_object_foreachC(stale, entry)
    {
        json_object *waiver = js_get(entry.val, "waiver");
        const char *id = js_text(waiver, "rule");
        char *why = NULL;

        if (js_flag(waiver, "unknown"))
            why = explain_unknown(library, id, unknown++ < MOST_SUGGESTIONS);
        else if (units > 1)
            why = xasprintf("%s passes on %" PRId64 " of %zu units", id,
                            js_number(entry.val, "units"), units);
        else
            why = xasprintf("%s passes", id);
        tell(context, (int)js_number(waiver, "line"), why);
        free(why);
    }
}

/* A stored report goes through the reader and, if it is accepted, through all that reads one. */
#include "format/diff.h"
#include "format/html/diff.h"
#include "format/html/html.h"
#include "format/junit.h"
#include "format/text.h"
#include "report/acceptance.h"
#include "report/compare.h"
#include "report/document.h"
#include "report/read.h"
#include "report/waivers.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Frees `text`. */
static void require_no_switches(struct buffer *text)
{
    for (const char *next = buffer_text(text); *next; next++)
        if ((uint8_t)*next < ' ' && *next != '\n')
            abort();
    buffer_free(text);
}

static void require_readable(json_object *document, json_object *unit)
{
    struct spool units = {0};
    struct buffer text = {0};
    struct saved saved;
    struct unit_view *again = NULL;

    document_spool_unit(&units, unit);
    js_format_open(&text, document, "devices", "");
    free(spool_read(&units, (struct span){0, units.size}, &text));
    buffer_printf(&text, "]}");
    if (saved_open_text(&saved, "again", buffer_text(&text), text.length) ||
        saved_read_unit(&saved, 0, true, &again))
        abort();
    view_free(again);
    saved_close(&saved);
    buffer_free(&text);
    spool_free(&units);
}

static void assess(struct unit_view *unit)
{
    static struct library library;
    static struct requirement requirement;
    struct waivers waivers = {0};

    if (!library.count &&
        (library_load(&library, NULL) || requirement_read(&requirement, "lu-reset.*", &library)))
        abort();
    free(waivers_parse(&waivers, "fuzz",
                       "abort.other.tas0 tas=0 known\nlu-reset/supported known\n"));
    waivers_apply(&waivers, unit, NULL);
    waivers_free(&waivers);
    if (!unit->acceptance.outcome)
        acceptance_put(unit, &requirement, &library);
    acceptance_put_statements(unit, &library.catalogue);
    acceptance_decide(unit);
    compliance_rank_rules(unit);
}

/* Takes over the unit. */
static void use(json_object *document, struct unit_view *unit, struct overview *overview)
{
    struct unit_pair units = {.old = unit, .new = unit};
    struct unit_diff pair = compare_units(&units);
    struct html_diff comparison = {0};
    struct text text = {.verbosity = VERBOSITY_TRACES};
    struct junit junit = {0};
    struct spool page = {0};

    if (pair.changes[CHANGE_REGRESSION] || pair.lost_rules)
        abort();
    diff_text(&text.out, &pair, "");
    html_diff_add(&comparison, &units, &pair, "");
    html_diff_free(&comparison);
    json_object_put(pair.json);
    text_report(&text, document, unit);
    require_no_switches(&text.out);
    assess(unit);
    text.is_brief = true;
    text_ending(&text, unit);
    require_no_switches(&text.out);

    const struct overview_unit *added = overview_add(overview, unit);
    html_spool_unit(&page, added);
    require_no_switches(&page.held);
    junit_add_unit(&junit, document, added, true);
    require_no_switches(&junit.suites.held);
    spool_free(&page);
    spool_free(&junit.suites);
    require_readable(document, unit->json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct overview overview = {0};
    struct text text = {0};
    struct saved saved;
    char *error = saved_open_text(&saved, "fuzz", (const char *)data, size);

    for (size_t i = 0; !error && i < saved.split.unit_count; i++) {
        struct unit_view *unit = NULL;

        if (!(error = saved_read_unit(&saved, i, true, &unit)))
            use(saved.documents[saved.split.units[i].report].json, unit, &overview);
        else
            view_free(unit);
    }
    overview_sort(&overview);
    if (overview.unit_count) {
        text_rack(&text, &overview, saved.documents[0].json);
        require_no_switches(&text.out);
        free(html_save(&overview, &(struct spool){0}, saved.documents[0].json, "/dev/null"));
    }
    overview_free(&overview);
    saved_close(&saved);
    free(error);
    return 0;
}

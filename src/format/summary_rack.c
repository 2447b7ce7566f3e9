#include "format/summary_rack.h"

#include "util/name_list.h"
#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <sys/param.h>

enum {
    MOST_NAMED = 4,
};

/* A waiver makes no difference here. */
enum state {
    STATE_BROKEN,
    STATE_KEPT,
    STATE_UNJUDGED,
    STATE_COUNT,
};

/* How the units of one model stand to one rule. */
struct tally {
    size_t units[STATE_COUNT];
};

static enum state state_of(const struct overview_unit *unit, const struct overview_rule *rule)
{
    enum compliance compliance = overview_compliance(unit, rule);

    if (compliance > COMPLIANCE_PASS)
        return STATE_BROKEN;
    return compliance == COMPLIANCE_PASS ? STATE_KEPT : STATE_UNJUDGED;
}

/* Where as many units keep a rule as not, the others are the odd ones. */
static enum state usual_state(const struct tally *tally)
{
    enum state usual = STATE_KEPT;

    for (enum state state = 0; state < STATE_COUNT; state++)
        if (tally->units[state] > tally->units[usual])
            usual = state;
    return usual;
}

static void add_oddities(struct buffer *text, const struct overview *overview,
                         const struct overview_unit *unit, const struct tally *tallies,
                         enum state state)
{
    static const char *const verbs[STATE_COUNT] = {"breaks", "keeps", "was not judged on"};
    struct name_list list = {.most = MOST_NAMED};

    for (size_t i = 0; i < overview->rule_count; i++)
        if (state_of(unit, &overview->rules[i]) == state && usual_state(&tallies[i]) != state &&
            name_list_next(&list))
            buffer_printf(&list.text, "%s", overview->rules[i].id);

    char *names = name_list_take(&list);
    if (list.count)
        buffer_printf(text, "%sit %s %s", text->length ? "; " : "", verbs[state], names);
    free(names);
}

static void add_odd_units(struct strings *notes, const struct overview *overview)
{
    size_t rules = overview->rule_count;
    struct tally *tallies =
        xcalloc((size_t)json_object_object_length(overview->models) * rules, sizeof *tallies);

    for (size_t i = 0; i < overview->unit_count; i++)
        for (size_t j = 0; !*overview->units[i]->view->error && j < rules; j++)
            tallies[overview->units[i]->model * rules + j]
                .units[state_of(overview->units[i], &overview->rules[j])]++;
    for (size_t i = 0; i < overview->unit_count; i++) {
        const struct overview_unit *unit = overview->units[i];
        struct buffer text = {0};

        for (enum state state = 0; !*unit->view->error && state < STATE_COUNT; state++)
            add_oddities(&text, overview, unit, &tallies[unit->model * rules], state);
        if (text.length)
            strings_add(notes, xasprintf("Unit %zu differs from others of %s %s, revision %s: %s.",
                                         unit->number, unit->view->device.vendor,
                                         unit->view->device.product, unit->view->device.revision,
                                         buffer_text(&text)));
        buffer_free(&text);
    }
    free(tallies);
}

static void add_remedy(struct strings *notes, json_object *remedies)
{
    const char *best = "";
    json_object_iter remedy;

    json_object_object_foreachC(remedies, remedy)
    {
        if (js_number(remedies, remedy.key) > js_number(remedies, best))
            best = remedy.key;
    }

    size_t count = (size_t)js_number(remedies, best);
    if (count)
        strings_add(notes, xasprintf("%s, more rules would be judged on %zu unit%s.", best, count,
                                     word_plural(count)));
}

static void add_decisive(struct strings *notes, const struct overview *overview)
{
    struct name_list list = {.most = MOST_NAMED};

    for (size_t i = 0; i < overview->rule_count; i++) {
        const struct overview_rule *rule = &overview->rules[i];

        if (rule->decided && name_list_next(&list))
            buffer_printf(&list.text, "%s (%zu unit%s)", rule->id, rule->decided,
                          word_plural(rule->decided));
    }

    char *names = name_list_take(&list);
    if (list.count)
        strings_add(notes, xasprintf("Decided by: %s.", names));
    free(names);
}

static void add_limits(struct strings *notes, json_object *limits)
{
    size_t count = 0;
    json_object_iter limit;

    json_object_object_foreachC(limits, limit)
    {
        size_t units = (size_t)js_number(limits, limit.key);

        if (count++ < MOST_NAMED)
            strings_add(notes, xasprintf("On %zu unit%s: %c%s", units, word_plural(units),
                                         tolower(*limit.key), limit.key + 1));
    }
    if (count > MOST_NAMED)
        strings_add(notes, xasprintf("The units have %zu more such notes.", count - MOST_NAMED));
}

static void add_judged(struct buffer *text, const struct overview *overview)
{
    size_t least = SIZE_MAX;
    size_t most = 0;

    for (size_t i = 0; i < overview->unit_count; i++) {
        size_t judged = 0;

        for (size_t j = 0; j < overview->units[i]->rule_count; j++)
            judged += overview->units[i]->compliance[j] != COMPLIANCE_UNJUDGED;
        least = MIN(least, judged);
        most = MAX(most, judged);
    }
    buffer_printf(text, "; %zu", least);
    if (most > least)
        buffer_printf(text, " to %zu", most);
    buffer_printf(text, " rule%s judged on each", word_plural(most));
}

struct summary summary_of_rack(const struct overview *overview, json_object *document)
{
    struct document_view whole = view_of_document(document);
    struct summary summary = {.joint = ""};
    struct buffer text = {0};

    while (!overview->grades[summary.grade])
        summary.grade++;
    buffer_printf(&text, "%zu of %zu unit%s %s", overview->grades[summary.grade],
                  overview->unit_count, word_plural(overview->unit_count),
                  grade_word(summary.grade));
    summary_add_required(&text, &whole.acceptance);
    summary.outcome = buffer_take(&text);
    for (enum grade grade = summary.grade + 1; grade < GRADE_COUNT; grade++)
        if (overview->grades[grade])
            buffer_printf(&text, ", %zu %s", overview->grades[grade], grade_word(grade));
    add_judged(&text, overview);
    summary.counts = buffer_take(&text);
    add_decisive(&summary.notes[NOTE_BROKEN], overview);
    add_limits(&summary.notes[NOTE_REACH], overview->limits);
    add_remedy(&summary.notes[NOTE_ADVICE], overview->remedies);
    add_odd_units(&summary.notes[NOTE_ADVICE], overview);
    return summary;
}

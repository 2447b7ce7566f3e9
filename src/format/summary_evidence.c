#include "format/summary_evidence.h"

#include "report/counts.h"
#include "util/name_list.h"
#include "util/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    MOST_PORTS = 8,
    /* Bounds the work on a report from a file. */
    MOST_COUNTS = 256,
};

static void add_load(struct strings *notes, json_object *load)
{
    size_t rounds = (size_t)js_number(load, "rounds");

    if (load)
        strings_add(notes, xasprintf("Load: %" PRId64 " commands in %zu round%s and %.1f s.",
                                     js_number(load, "commands"), rounds, word_plural(rounds),
                                     js_seconds(load, "seconds")));
}

/* Rules that are counted under one name share a sentence, with the least of their counts. Returns
 * that for the first of them, or 0 for the others, or if any has a breach. */
static int64_t count_clean(const struct counts_view *counts, size_t index)
{
    const struct count_view *count = &counts->evidence[index];
    int64_t least = count->breaches ? 0 : count->tries;

    for (size_t i = 0; *count->name && i < MIN(counts->count, MOST_COUNTS); i++) {
        const struct count_view *other = &counts->evidence[i];

        if (!other->tries || strcmp(other->name, count->name) != 0)
            continue;
        least = i < index || other->breaches ? 0 : MIN(least, other->tries);
    }
    return least;
}

static char *describe_count(const struct count_view *count, int64_t tries)
{
    struct buffer text = {0};

    if (count->breaches)
        buffer_printf(&text, "%" PRId64 " breach%s", count->breaches,
                      count->breaches == 1 ? "" : "es");
    else
        buffer_printf(&text, "no breach");
    if (count->breaches || !*count->name)
        buffer_printf(&text, " of %s", count->rule);
    buffer_printf(&text, " in %" PRId64 " ", tries);
    if (*count->name)
        buffer_printf(&text, "%s", count->name);
    else
        buffer_printf(&text, "round%s%s%s", word_plural((size_t)tries), *count->in ? " of " : "",
                      count->in);

    char *sentence = xasprintf(NOTE_COUNTED "%s.", buffer_text(&text));
    buffer_free(&text);
    return sentence;
}

void summary_add_counts(struct strings *notes, const struct unit_view *unit)
{
    const struct counts_view *counts = &unit->acceptance.counts;
    int64_t least = INT64_MAX;

    add_load(notes, js_get(unit->json, "load"));
    for (size_t i = 0; i < MIN(counts->count, MOST_COUNTS); i++) {
        const struct count_view *count = &counts->evidence[i];
        int64_t clean = count->required > 0 ? count_clean(counts, i) : 0;

        if (count->breaches || clean)
            strings_add(notes, describe_count(count, clean ? clean : count->tries));
        /* Whoever asks for so few rounds is not after a rare fault. */
        if (clean && count->required > RULE_OF_THREE)
            least = MIN(least, clean);
    }
    if (least > RULE_OF_THREE && least < INT64_MAX)
        strings_add(notes, xasprintf("With no breach in %" PRId64
                                     " rounds, a fault more frequent than %d in %" PRId64
                                     " would have shown 19 times in 20.",
                                     least, RULE_OF_THREE, least));
}

void summary_describe_port(struct buffer *text, json_object *port)
{
    const char *name = js_text(port, "name");
    const char *state = js_text(port, "state");

    buffer_printf(text, "%" PRId64, js_number(port, "port"));
    if (*name || *state)
        buffer_printf(text, " (%s%s%s)", name, *name && *state ? ", " : "", state);
}

void summary_add_ports(struct strings *notes, const struct unit_view *unit)
{
    size_t total = js_count(unit->device.json, "target_ports");
    struct name_list list = {.most = MOST_PORTS};
    bool is_known = true;

    for (size_t i = 0; total > 1 && i < total; i++) {
        json_object *port = js_at(unit->device.json, "target_ports", i);

        if (js_flag(port, "tested") || !name_list_next(&list))
            continue;
        is_known &= js_get(port, "tested") != NULL;
        summary_describe_port(&list.text, port);
    }

    char *names = name_list_take(&list);
    if (list.count && is_known)
        strings_add(notes,
                    xasprintf("Not tested: target port%s %s, of the %zu that the unit reports.",
                              word_plural(list.count), names, total));
    else if (list.count)
        strings_add(notes, xasprintf("Perhaps not tested, as a path does not name its port: target "
                                     "port%s %s, of the %zu that the unit reports.",
                                     word_plural(list.count), names, total));
    free(names);
}

#include "report/reproduce.h"

#include "report/printable.h"
#include "util/clock.h"
#include "util/url.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    REPRODUCING_BREACHES = 5,
};

static const char unquoted[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                               "0123456789_-./:=,@%+";

static bool is_printable(const char *word)
{
    char *shown = printable(word);
    bool same = strcmp(shown, word) == 0;

    free(shown);
    return same;
}

/* The line is shown on terminals, so such a word is left for the shell to make. */
static void append_in_octal(struct buffer *line, const char *word)
{
    buffer_printf(line, " \"$(printf -- '");
    for (; *word; word++) {
        if (*word != '%' && strchr(unquoted, *word))
            buffer_append(line, word, 1);
        else
            buffer_printf(line, "\\%03o", (uint8_t)*word);
    }
    buffer_printf(line, "')\"");
}

static void append_word(struct buffer *line, const char *word)
{
    if (!is_printable(word)) {
        append_in_octal(line, word);
        return;
    }
    if (*word && !word[strspn(word, unquoted)]) {
        buffer_printf(line, " %s", word);
        return;
    }
    buffer_printf(line, " '");
    for (; *word; word++) {
        if (*word == '\'')
            buffer_printf(line, "'\\''");
        else
            buffer_append(line, word, 1);
    }
    buffer_printf(line, "'");
}

static void append_option(struct buffer *line, const char *option, const char *value)
{
    if (value) {
        append_word(line, option);
        append_word(line, value);
    }
}

static void append_events(struct buffer *line, const struct settings *settings,
                          const struct scenario *scenario)
{
    const struct events *events = &settings->events;

    for (size_t i = 0; i < events->names.count; i++) {
        if (!scenario_has_event(scenario, events->names.items[i]))
            continue;

        char *option = xasprintf("%s=%s", events->names.items[i], events->commands.items[i]);
        char *public = url_without_secrets(option);

        append_option(line, "--event", public);
        free(public);
        free(option);
    }
}

static void append_settings(struct buffer *line, const struct unit *unit)
{
    const struct settings *settings = unit->settings;
    const struct device *device = unit->device;

    if (settings->dataloss && !device->simulated)
        append_word(line, "--dataloss");
    if (settings->force && !device->simulated)
        append_word(line, "--force");
    if (settings->hazardous && !device->simulated)
        append_word(line, "--hazardous");
    if (settings->use_adapter)
        append_word(line, "--adapter");
    if (settings->timeout != DEFAULT_TIMEOUT)
        buffer_printf(line, " --timeout %g", (double)settings->timeout / SECOND);
    append_option(line, "--hold", settings->way ? way_word(settings->way) : NULL);
    append_option(line, "--rsh", settings->rsh);
    append_option(line, "--initiator-name", settings->initiators);
    for (size_t i = 0; i < settings->login_keys.count; i++)
        append_option(line, "--login", settings->login_keys.items[i]);
}

/* Long enough for REPRODUCING_BREACHES of the rarest finding, so that only one run in 150 has none.
 * The variants share the time. */
static void append_soak(struct buffer *line, const struct result *result)
{
    int64_t breaches = result_finding_count(result).breaches;

    if (!breaches)
        return;
    for (size_t i = 0; i < result->rounds.rule_count; i++)
        if (result->rounds.rules[i].breaches)
            breaches = MIN(breaches, result->rounds.rules[i].breaches);

    int64_t soak = result->rounds.duration / breaches * REPRODUCING_BREACHES *
                   (int64_t)scenario_variant_count(result->scenario);
    buffer_printf(line, " --soak %" PRId64, MIN(soak + SECOND, LONGEST_SOAK) / SECOND);
}

static char *take_with_paths(struct buffer *line, const struct device *device)
{
    for (size_t i = 0; i < (device->simulated ? 1 : device->path_count); i++)
        append_word(line, device->paths[i].name);
    return buffer_take(line);
}

char *reproduce_command(const struct campaign *campaign, const struct result *result)
{
    const struct settings *settings = campaign->unit.settings;
    const struct device *device = campaign->unit.device;
    struct buffer line = {0};

    buffer_printf(&line, "tmfcheck run");
    append_settings(&line, &campaign->unit);
    append_events(&line, settings, result->scenario);
    if (settings->second_lun != UNKNOWN && !device->simulated)
        buffer_printf(&line, " --second-lun %d", settings->second_lun);
    if (result->rounds.total && settings->dataloss)
        append_soak(&line, result);
    append_option(&line, "--suites", campaign->library->folder);
    /* No other scenario depends on that folder, which whoever repeats it may not have. */
    if (result->scenario->is_added)
        append_option(&line, "--add-suites", campaign->library->added);
    append_option(&line, "-t", result->scenario->id);
    return take_with_paths(&line, device);
}

char *reproduce_exploration(const struct campaign *campaign, long seed, long rounds, int initiators)
{
    struct buffer line = {0};

    buffer_printf(&line, "tmfcheck explore");
    append_settings(&line, &campaign->unit);
    buffer_printf(&line, " --seed %ld --rounds %ld --initiators %d", seed, rounds ? rounds : 1,
                  initiators);
    return take_with_paths(&line, campaign->unit.device);
}

#include "cli/options.h"
#include "safety/killed_run.h"
#include "safety/safety.h"
#include "transport/transports.h"
#include "unit/login.h"
#include "unit/probe.h"
#include "util/error.h"

#include <stdio.h>
#include <stdlib.h>

static const struct syntax syntax = {
    "DEVICE [PATH...]",
    "Undoes what a killed run left behind: its keys, mode pages, scratch blocks and links.\n"
    "Give the paths and the initiator names that the run had. A block that someone has written\n"
    "since is left alone.",
    TAKES(OPTION_FORCE) | TAKES_LOGIN,
};

static int put_back(struct safety *safety, struct unit *unit)
{
    const char *name = unit->device->paths[0].name;
    bool journalled = journal_exists(&safety->journal);
    char *error = safety_refuse_other_run(safety, unit);

    if (!error && unit->claims.unread_reservations && !journalled)
        error = xstrdup(unit->claims.unread_reservations);
    if (error)
        return message_fail(EXIT_ERROR, device_blame(unit->device, error));
    if (!killed_run_is_found(safety, unit)) {
        printf("%s: nothing to undo\n", name);
        return EXIT_OK;
    }
    unit->in_clean_up = true;
    error = killed_run_undo(safety, unit);
    if (error)
        return message_fail(EXIT_ERROR, device_blame(unit->device, error));
    printf("%s: %s\n", name,
           journalled ? "restored"
                      : "removed a run's keys; there is no journal of its data and mode pages");
    return EXIT_OK;
}

static int visit(struct device *device, const struct settings *settings)
{
    struct safety safety;
    struct unit unit;
    char *error = safety_lock(&safety, device, settings);
    int status = EXIT_UNREACHABLE;

    if (!error) {
        error = unit_open(&unit, device, settings);
        if (!error)
            status = put_back(&safety, &unit);
        unit_close(&unit);
    }
    safety_free(&safety);
    return error ? message_fail(status, error) : status;
}

static int restore_links(const struct options *options, struct device *device,
                         const struct settings *settings)
{
    struct strings news = {0};
    char *error = NULL;

    device->shell = settings_shell(settings);
    for (int i = 0; i < options->operand_count; i++) {
        char *path = transport_normalise(options->operands[i]);

        error_keep_first(&error,
                         device_restore_links(device, path, settings->ready_timeout, &news));
        free(path);
    }
    for (size_t i = 0; i < news.count; i++)
        printf("%s\n", news.items[i]);
    strings_free(&news);
    return error ? message_fail(EXIT_ERROR, error) : EXIT_OK;
}

static int restore(const struct options *options, int argc, char **argv)
{
    struct device device = {0};
    struct settings settings;
    char *error = options_settings(options, &settings);
    int links = error ? EXIT_OK : restore_links(options, &device, &settings);

    if (!error)
        error = options_device(options, 0, &device, &settings);
    (void)argc;
    (void)argv;
    settings.dataloss = settings.persists = true;

    int status = error ? options_refuse(&device, error) : visit(&device, &settings);
    device_free(&device);
    return status ? status : links;
}

int cli_restore(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, restore);
}

#include "cli/options.h"

#include "sim/disk/event.h"
#include "sim/iscsi/raise.h"
#include "sim/iscsi/server.h"
#include "sim/options.h"
#include "transport/device.h"
#include "util/words.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/signalfd.h>
#include <unistd.h>

#define ISCSI_PORT "3260"

static const struct syntax syntax = {
    "[URL]",
    "Serves a simulated disk over iSCSI, and prints its URL for each target port.\n"
    "SIGINT or SIGTERM ends it.\n"
    "With --raise, makes an event happen to the simulator that runs at URL.",
    TAKES(OPTION_LISTEN) | TAKES(OPTION_DEFECT) | TAKES(OPTION_PERSONALITY) | TAKES(OPTION_LUNS) |
        TAKES(OPTION_BLOCK_SIZE) | TAKES(OPTION_LATENCY) | TAKES(OPTION_ACCESS_TIME) |
        TAKES(OPTION_LINK_LATENCY) | TAKES(OPTION_PORTS) | TAKES(OPTION_SEED) | TAKES(OPTION_RAISE),
};

/* What the simulator takes by name, here and after "sim:". */
static const enum option_id disk_options[] = {
    OPTION_DEFECT,  OPTION_PERSONALITY, OPTION_LUNS,         OPTION_PORTS, OPTION_BLOCK_SIZE,
    OPTION_LATENCY, OPTION_ACCESS_TIME, OPTION_LINK_LATENCY, OPTION_SEED};

static char *read_sim_options(const struct options *options, struct sim_options *sim)
{
    char *error = NULL;

    for (size_t i = 0; i < COUNT_OF(disk_options); i++) {
        enum option_id option = disk_options[i];

        if (!options->counts[option])
            continue;

        char *values = xstrdup(options_value(options, option));
        for (char *rest = values; rest && !error;)
            sim_options_set(sim, options_name(option), strsep(&rest, ","), &error);
        free(values);
    }
    return error;
}

/* Returns the host, which the caller frees, or NULL. */
static char *split_address(const char *address, long *port)
{
    const char *colon = strrchr(address, ':');

    if (!colon || colon == address || !word_to_number(colon + 1, 0, UINT16_MAX, port))
        return NULL;

    int length = (int)(colon - address);
    if (length > 2 && address[0] == '[' && colon[-1] == ']')
        return xasprintf("%.*s", length - 2, address + 1);
    return strcspn(address, ":[]") == (size_t)length ? xasprintf("%.*s", length, address) : NULL;
}

static int open_stop_signals(void)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

static int serve(struct server *server)
{
    int stop = open_stop_signals();
    int status = EXIT_OK;

    if (stop < 0)
        return message_fail(EXIT_ERROR, xasprintf("cannot watch for signals: %s", strerror(errno)));

    char *url = NULL;
    for (size_t i = 0; (url = server_url(server, i)); i++) {
        puts(url);
        free(url);
    }
    /* Nobody could find a port that was never told. */
    if (fflush(stdout) != 0)
        status = EXIT_ERROR;
    else if (!server_run(server, stop))
        status = message_fail(EXIT_ERROR, xasprintf("the simulator failed: %s", strerror(errno)));
    close(stop);
    return status;
}

static int simulate(const struct options *options)
{
    const char *given = options_value(options, OPTION_LISTEN);
    const char *address = given ? given : "127.0.0.1:" ISCSI_PORT;
    struct sim_options sim = sim_options_default();
    char *error = read_sim_options(options, &sim);
    long port = 0;

    if (error)
        return message_fail(EXIT_USAGE, error);

    char *host = split_address(address, &port);
    if (!host)
        return message_fail(
            EXIT_USAGE, xasprintf("--listen takes HOST:PORT or [IPV6]:PORT, not \"%s\"", address));

    struct server *server = server_open(&sim, host, (uint16_t)port, &error);
    free(host);
    if (!server)
        return message_fail(EXIT_UNREACHABLE, error);

    int status = serve(server);
    server_close(server);
    return status;
}

static char *check_raise(const struct options *options)
{
    struct suggestion suggestion = {.typed = options_value(options, OPTION_RAISE)};

    for (enum option_id option = 0; option < OPTION_COUNT; option++)
        if (option != OPTION_RAISE && (syntax.options & TAKES(option)) && options->counts[option])
            return xasprintf("--%s does not go with --raise", options_name(option));
    if (options->operand_count != 1)
        return xstrdup("--raise takes an event, and then the URL that tmfcheck sim printed");
    for (size_t i = 0; event_name(i); i++) {
        if (strcmp(event_name(i), suggestion.typed) == 0)
            return NULL;
        suggestion_offer(&suggestion, event_name(i));
    }
    return suggestion_message(&suggestion, "event");
}

/* Returns the host of an iscsi:// URL, which the caller frees, or NULL. `path` points into `url`.
 */
static char *split_url(const char *url, long *port, const char **path)
{
    static const char scheme[] = "iscsi://";

    if (strncmp(url, scheme, strlen(scheme)) != 0)
        return NULL;

    const char *start = url + strlen(scheme);
    *path = strchr(start, '/');
    if (!*path)
        return NULL;

    const char *user_end = memrchr(start, '@', (size_t)(*path - start));
    if (user_end)
        start = user_end + 1;

    int length = (int)(*path - start);
    bool has_port = (*path)[-1] != ']' && memchr(start, ':', (size_t)length);
    char *address = xasprintf("%.*s%s", length, start, has_port ? "" : ":" ISCSI_PORT);
    char *host = split_address(address, port);
    free(address);
    return host;
}

static int raise_at(const char *event, const char *url)
{
    static const char sim_path[] = "/" TARGET_NAME "/";
    const char *path = NULL;
    long port = 0;
    char *host = split_url(url, &port, &path);
    char *cause = NULL;
    enum exit_status status = host ? EXIT_UNREACHABLE : EXIT_USAGE;

    if (!host)
        cause = xstrdup("not a URL; give the one that tmfcheck sim printed");
    else if (strncasecmp(path, sim_path, strlen(sim_path)) != 0)
        cause = xstrdup("not a simulator; give the URL that tmfcheck sim printed");
    else
        cause = raise_event(event, host, (uint16_t)port);
    free(host);
    if (!cause)
        return EXIT_OK;

    char *message = xasprintf("%s: %s", url, cause);
    free(cause);
    return message_fail(status, message);
}

static int act(const struct options *options, int argc, char **argv)
{
    const char *event = options_value(options, OPTION_RAISE);

    (void)argc;
    (void)argv;
    if (!event && options->operand_count)
        return message_fail(EXIT_USAGE, xstrdup("sim takes a URL only with --raise; see --help"));
    if (!event)
        return simulate(options);

    char *error = check_raise(options);
    return error ? message_fail(EXIT_USAGE, error) : raise_at(event, options->operands[0]);
}

int cli_sim(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, act);
}

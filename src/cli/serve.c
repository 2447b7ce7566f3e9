#include "cli/options.h"
#include "transport/sg/this_host.h"
#include "transport/ssh/server.h"

static const struct syntax syntax = {
    "",
    "The far end of an ssh:// path. Another tmfcheck starts it through ssh, and talks to it on\n"
    "standard input and output. It ends, and lets go of the disks, when its input does.",
    0,
};

static int serve(const struct options *options, int argc, char **argv)
{
    struct host *host = this_host_new("");
    char *error = ssh_serve(host, cli_catch_interrupts());

    (void)options;
    (void)argc;
    (void)argv;
    host->ops->free(host);
    return error ? message_fail(EXIT_ERROR, error) : EXIT_OK;
}

int cli_serve(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, serve);
}

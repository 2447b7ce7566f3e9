#include "format/terminal.h"

#include "util/secrets.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    DEFAULT_COLUMNS = 80,
};

void message_print(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = xvasprintf(format, arguments);
    va_end(arguments);

    char *public = secrets_cut(text);
    fflush(stdout);
    fprintf(stderr, "tmfcheck: %s\n", public ? public : text);
    free(public);
    free(text);
}

int message_fail(enum exit_status status, char *message)
{
    message_print("%s", message);
    free(message);
    return status;
}

bool terminal_can_redraw(FILE *out)
{
    const char *terminal = getenv("TERM");

    return isatty(fileno(out)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool terminal_has_colour(FILE *out)
{
    const char *no_colour = getenv("NO_COLOR");

    return terminal_can_redraw(out) && !(no_colour && *no_colour);
}

int terminal_width(FILE *out)
{
    struct winsize size = {0};

    if (!terminal_can_redraw(out))
        return 0;
    ioctl(fileno(out), TIOCGWINSZ, &size);
    return size.ws_col ? size.ws_col : DEFAULT_COLUMNS;
}

/* A line that wraps could not be erased. */
void terminal_redraw(FILE *out, const char *line)
{
    fprintf(out, "\r\033[K%.*s", terminal_width(out) - 1, line);
    fflush(out);
}

/* A reader that has gone away has lost nothing that it wanted. */
enum exit_status terminal_check_output(enum exit_status status)
{
    static bool told;
    struct pollfd reader = {.fd = STDOUT_FILENO};
    int cause = fflush(stdout) ? errno : 0;

    if (!ferror(stdout) || (poll(&reader, 1, 0) > 0 && reader.revents & (POLLERR | POLLHUP)))
        return status;
    if (!told)
        message_print("cannot write to standard output%s%s", cause ? ": " : "",
                      cause ? strerror(cause) : "");
    told = true;
    return status_combine(status, EXIT_ERROR);
}

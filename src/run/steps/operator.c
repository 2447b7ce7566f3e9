#include "run/steps/operator.h"

#include "unit/wait.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

/* Returns a descriptor to read the answer from, or -1. */
static int open_input(void)
{
    struct stat status;
    int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);

    if (terminal >= 0 || fstat(STDIN_FILENO, &status) < 0)
        return terminal;
    return isatty(STDIN_FILENO) || S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)
               ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
               : -1;
}

bool operator_is_there(void)
{
    int input = open_input();

    if (input >= 0)
        close(input);
    return input >= 0;
}

static void describe_task(struct buffer *text, const struct request *event, const char *name,
                          const char *path)
{
    if (event->function == SCSI_EVENT_LOGOUT)
        buffer_printf(
            text,
            "Pull the cable of the path %s, and of no other path. Wait 5 s, and plug it in again.",
            path);
    else if (event->function == SCSI_EVENT_POWER_CYCLE)
        buffer_printf(text,
                      "Switch off the power of the disk at %s. Wait 10 s, and switch it on again.",
                      path);
    else if (event->function == SCSI_EVENT_HARD_RESET)
        buffer_printf(text, "Give the target port of the path %s a hard reset.", path);
    else if (event->function == SCSI_EVENT_POWER_LOSS)
        buffer_printf(text, "Have the disk at %s warned of a power loss, and leave its power on.",
                      path);
    else
        buffer_printf(text, "Bring about the event \"%s\" for the disk at %s, and let it finish.",
                      name, path);
}

static void prompt(int output, const struct unit *unit, const struct request *event,
                   const char *name)
{
    const struct claims *claims = &unit->claims;
    const struct nexus *nexus = &unit->nexuses[event->nexus];
    char *path = device_locate(unit->device, event->nexus);
    struct buffer task = {0};

    describe_task(&task, event, name, path);
    dprintf(output, "\ntmfcheck: %s: %s\n  The disk is %s %s, serial number %s.\n", name,
            buffer_text(&task), claims->vendor, claims->product,
            *claims->serial ? claims->serial : "unknown");
    if (!function_powers_on(event->function) && nexus->port)
        dprintf(output, "  The path is initiator %s: %s.\n", nexus_name(event->nexus), nexus->port);
    dprintf(output, "  Press Enter when that is done.\n");
    buffer_free(&task);
    free(path);
}

bool operator_has_answered(const void *input)
{
    return poll(&(struct pollfd){.fd = *(const int *)input, .events = POLLIN}, 1, 0) > 0;
}

/* It reads no more than one line, since a program may have sent the next answer already. */
static char *await_line(struct unit *unit, int input, const char *name, int64_t deadline)
{
    for (char letter = 0; letter != '\n' && letter != '\r';) {
        if (!wait_until(unit, operator_has_answered, &input, deadline))
            return unit_is_interrupted(unit)
                       ? xstrdup(unit_interruption(unit))
                       : xasprintf("the operator did not confirm %s within an hour", name);

        ssize_t length = read(input, &letter, 1);
        if (!length || (length < 0 && errno != EINTR && errno != EAGAIN))
            return xasprintf("the input ended before the operator confirmed %s", name);
    }
    return NULL;
}

int operator_ask(const struct unit *unit, const struct request *event, const char *name)
{
    int input = open_input();

    if (input >= 0) {
        /* An Enter that was typed earlier says nothing of this event. */
        tcflush(input, TCIFLUSH);
        prompt(isatty(input) ? input : STDERR_FILENO, unit, event, name);
    }
    return input;
}

char *operator_await(struct unit *unit, int input, const char *name, int64_t deadline)
{
    char *error = await_line(unit, input, name, deadline);

    close(input);
    return error;
}

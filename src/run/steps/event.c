#include "run/steps/event.h"

#include "run/steps/operator.h"
#include "trace/registrations.h"
#include "unit/wait.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    /* A power cycle takes longer than any command. */
    TIMEOUTS_FOR_EVENT = 30,
    CANNOT_EXECUTE = 127,
};

static const char *name_of(const struct request *event)
{
    return event->own_event ? event->own_event : event_word(event->function);
}

bool event_is_given(const struct unit *unit, const struct request *event)
{
    return events_command(&unit->settings->events, name_of(event));
}

/* Text from the device reaches the command only through its environment. */
static _Noreturn void execute(const struct unit *unit, const struct request *event, const char *url)
{
    const struct claims *claims = &unit->claims;

    setenv("TMFCHECK_EVENT", name_of(event), 1);
    setenv("TMFCHECK_DEVICE", url, 1);
    setenv("TMFCHECK_VENDOR", claims->vendor, 1);
    setenv("TMFCHECK_PRODUCT", claims->product, 1);
    setenv("TMFCHECK_REVISION", claims->revision, 1);
    setenv("TMFCHECK_SERIAL", claims->serial, 1);

    signal(SIGPIPE, SIG_DFL);
    /* Standard output may have to hold only JSON. */
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execl("/bin/sh", "sh", "-c", events_command(&unit->settings->events, name_of(event)), NULL);
    _exit(CANNOT_EXECUTE);
}

static bool has_exited(const void *pid)
{
    siginfo_t info = {0};

    return waitid(P_PID, (id_t) * (const pid_t *)pid, &info, WEXITED | WNOHANG | WNOWAIT) < 0 ||
           info.si_pid;
}

struct lab_event event_begin(const struct unit *unit, const struct request *event)
{
    struct lab_event begun = {.name = name_of(event), .limit = OPERATOR_LIMIT};

    if (events_ask_operator(&unit->settings->events, begun.name)) {
        begun.answer = operator_ask(unit, event, begun.name);
        if (begun.answer < 0)
            begun.error = xasprintf("there is no terminal to ask for %s at", begun.name);
    } else {
        char *url = device_locate(unit->device, event->nexus);

        begun.limit = TIMEOUTS_FOR_EVENT * unit->settings->timeout;
        begun.command = fork();
        if (!begun.command)
            execute(unit, event, url);
        if (begun.command < 0)
            begun.error =
                xasprintf("cannot run the command for %s: %s", begun.name, strerror(errno));
        free(url);
    }
    begun.deadline = clock_now() + begun.limit;
    return begun;
}

bool event_is_over(const struct lab_event *begun)
{
    return begun->error || clock_now() >= begun->deadline ||
           (begun->command ? has_exited(&begun->command) : operator_has_answered(&begun->answer));
}

static char *await_command(struct unit *unit, const struct lab_event *begun)
{
    const char *word = begun->name;
    int status = 0;

    while (!event_is_over(begun) && !unit_is_interrupted(unit))
        wait_until(unit, has_exited, &begun->command, clock_now() + wait_window(unit));

    bool ended = has_exited(&begun->command);
    if (!ended)
        kill(begun->command, SIGKILL);
    waitpid(begun->command, &status, 0);
    if (!ended)
        return xasprintf("the command for %s did not end in %g s", word,
                         (double)begun->limit / SECOND);
    if (WIFSIGNALED(status))
        return xasprintf("the command for %s was ended by signal %d", word, WTERMSIG(status));
    if (WEXITSTATUS(status))
        return xasprintf("the command for %s exited with status %d", word, WEXITSTATUS(status));
    return NULL;
}

char *event_finish(struct unit *unit, struct lab_event *begun)
{
    char *error = begun->error;

    if (!error)
        error = begun->command ? await_command(unit, begun)
                               : operator_await(unit, begun->answer, begun->name, begun->deadline);
    /* The event may still be on its way to the unit. */
    if (!error)
        wait_lingering(unit, NULL, NULL, wait_grace(unit));
    return error;
}

char *event_bring_about(struct unit *unit, const struct request *event)
{
    struct lab_event begun = event_begin(unit, event);

    return event_finish(unit, &begun);
}

/* The reset of a port can give 29/00 too, but only a power on sets PRGENERATION back to 0 (SPC-4
 * 6.15.2). */
char *event_doubt_power_cycle(const struct trace *trace)
{
    bool is_since = false;
    bool may_have_counted = false;
    bool has_kept = false;

    TRACE_EACH (request, trace) {
        if (is_since && request_attention(request).code == ASC_POWER_ON)
            return NULL;
        may_have_counted |= is_since && registrations_may_change(request);
        has_kept |= is_since && !may_have_counted && registrations_shows_generation(request, false);
        is_since |= request->function == SCSI_EVENT_POWER_CYCLE;
    }
    return has_kept
               ? xstrdup(
                     "neither 29/01 nor PRGENERATION shows that the disk has been without power")
               : NULL;
}

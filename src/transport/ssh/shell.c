#include "transport/ssh/shell.h"

#include "transport/ssh/address.h"
#include "transport/ssh/message.h"
#include "util/clock.h"
#include "util/file.h"
#include "util/words.h"

#include <errno.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* At a terminal, ssh may ask for a password, or whether to trust the host's key. */
#define LIMIT_AT_TERMINAL (120 * SECOND)
#define LEAST_SHELL_LIMIT (10 * SECOND)
#define PAUSE (100 * MILLISECOND)
#define EXIT_PAUSE (2 * MILLISECOND)

enum {
    NOT_FOUND = 127, /* the shell's exit status */
    NOISE_LIMIT = 64 * 1024,
    WORDS_LIMIT = 300,
};

/* The host is an argument of the local shell, and nothing that a user has typed is part of the
 * remote command. ssh leaves a signal alone that is ignored, so a ^C spares it for the clean-up. */
static _Noreturn void execute(const struct shell *shell, int channel, const char *host,
                              const char *command)
{
    char *script = xasprintf("exec %s \"$@\"", command);
    char *destination = ssh_destination(host);

    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    signal(SIGPIPE, SIG_DFL);
    dup2(channel, STDIN_FILENO);
    dup2(channel, STDOUT_FILENO);
    dup2(shell->errors, STDERR_FILENO);
    execl("/bin/sh", "sh", "-c", script, "sh", destination, PACKAGE, SERVE_SUBCOMMAND, NULL);
    _exit(NOT_FOUND);
}

/* False, with errno set, if it cannot be started. */
static bool spawn(struct shell *shell, const char *host, const char *command)
{
    int ends[2];

    *shell = (struct shell){.channel = -1, .errors = file_open_nameless(NULL)};
    if (shell->errors < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return false;
    shell->channel = ends[0];

    pid_t pid = fork();
    if (!pid)
        execute(shell, ends[1], host, command);

    int error = errno;
    close(ends[1]);
    shell->pid = MAX(pid, 0);
    errno = error;
    return pid > 0;
}

/* The end of its standard error, as one line. NULL if that is empty. */
static char *read_last_words(int errors)
{
    char bytes[WORDS_LIMIT];
    off_t size = lseek(errors, 0, SEEK_END);
    ssize_t length = pread(errors, bytes, sizeof bytes, MAX(0, size - (off_t)sizeof bytes));

    for (ssize_t i = 0; i < length; i++)
        if (bytes[i] == '\n' || bytes[i] == '\r')
            bytes[i] = ' ';

    char *words = word_from_device(bytes, (size_t)MAX(length, 0));
    if (*words)
        return words;
    free(words);
    return NULL;
}

static void await_exit(struct shell *shell, int64_t limit)
{
    int64_t deadline = clock_now() + limit;

    while (shell->pid && waitpid(shell->pid, &shell->status, WNOHANG) == 0) {
        if (clock_now() >= deadline) {
            kill(shell->pid, SIGKILL);
            waitpid(shell->pid, NULL, 0);
            break;
        }
        clock_poll(NULL, 0, clock_now() + EXIT_PAUSE);
    }
    shell->pid = 0;
}

/* A child of this process may have a copy of the channel, so closing alone would not end it. */
char *shell_end(struct shell *shell, int64_t limit)
{
    char *words = NULL;

    if (shell->channel >= 0) {
        shutdown(shell->channel, SHUT_RDWR);
        close(shell->channel);
    }
    await_exit(shell, limit);
    if (shell->errors >= 0) {
        words = read_last_words(shell->errors);
        close(shell->errors);
    }
    shell->channel = shell->errors = -1;
    if (!words && WIFSIGNALED(shell->status))
        return xasprintf("its shell was ended by signal %d", WTERMSIG(shell->status));
    if (!words && WEXITSTATUS(shell->status))
        return xasprintf("its shell exited with status %d", WEXITSTATUS(shell->status));
    return words;
}

static char *explain_exit(struct shell *shell, const char *host, int64_t limit)
{
    char *words = shell_end(shell, limit);
    const char *said = words ? words : "its shell has ended without a word";
    const char *advice = "";

    if (strstr(said, "unknown subcommand"))
        advice = "; it has an older version, so install " PACKAGE_STRING " there";
    else if (WIFEXITED(shell->status) && WEXITSTATUS(shell->status) == NOT_FOUND &&
             strstr(said, PACKAGE ":"))
        advice = "; install " PACKAGE_STRING " there, on the PATH that ssh commands get";

    char *message = xasprintf("cannot start " PACKAGE " on %s: %s%s", host, said, advice);
    free(words);
    return message;
}

/* The start-up files of the remote shell may print before it. NULL until the whole line is there.
 */
static char *take_version(struct buffer *in)
{
    const uint8_t *start =
        in->length ? memmem(in->bytes, in->length, GREETING_START, strlen(GREETING_START)) : NULL;
    const uint8_t *end =
        start ? memchr(start, '\n', in->length - (size_t)(start - in->bytes)) : NULL;

    if (!end)
        return NULL;
    start += strlen(GREETING_START);

    char *version = word_from_device(start, MIN((size_t)(end - start), WORDS_LIMIT));
    if (end[-1] == '\r') {
        free(version);
        version = NULL;
    }
    buffer_consume(in, (size_t)(end + 1 - in->bytes));
    return version ? version : xstrdup("");
}

static char *check_version(const char *host, const char *version)
{
    if (!*version)
        return xasprintf("ssh has given " PACKAGE " a terminal on %s; pass --rsh \"ssh -T\"", host);
    if (strcmp(version, GREETING_VERSION) != 0)
        return xasprintf("%s has " PACKAGE " %s, and this host has " GREETING_VERSION
                         "; install the same version on both",
                         host, version);
    return NULL;
}

char *shell_start(struct shell *shell, const char *host, const struct remote_shell *how,
                  struct buffer *in)
{
    int64_t limit = MAX(how->timeout, isatty(STDIN_FILENO) ? LIMIT_AT_TERMINAL : LEAST_SHELL_LIMIT);
    int64_t deadline = clock_now() + limit;
    char *version = NULL;

    if (!spawn(shell, host, how->command ? how->command : "ssh"))
        return xasprintf("cannot start a shell for %s: %s", host, strerror(errno));
    while (!(version = take_version(in))) {
        if (how->interrupted && *how->interrupted)
            return xstrdup("interrupted");
        if (in->length > NOISE_LIMIT)
            return xasprintf("what answers on %s is not " PACKAGE, host);
        if (clock_now() >= deadline)
            return xasprintf("%s has not answered in %g s", host, (double)limit / SECOND);
        clock_poll(&(struct pollfd){.fd = shell->channel, .events = POLLIN}, 1,
                   clock_now() + PAUSE);
        if (!buffer_receive(in, shell->channel))
            return explain_exit(shell, host, how->timeout);
    }

    char *error = check_version(host, version);
    free(version);
    return error;
}

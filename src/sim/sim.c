#include "sim/sim.h"

#include "sim/iscsi/server.h"
#include "sim/options.h"
#include "util/alloc.h"
#include "util/words.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void close_unless_needed(int fd, const struct server *server, int stop_fd)
{
    if (fd != STDERR_FILENO && fd != stop_fd && !server_listens_on(server, fd))
        close(fd);
}

/* A copy kept here would hold open the parent's sessions, pipes and the stop_fd of other children.
 */
static void close_inherited(const struct server *server, int stop_fd)
{
    DIR *directory = opendir("/proc/self/fd");
    long fd = 0;

    if (!directory) {
        for (fd = sysconf(_SC_OPEN_MAX); fd-- > 0;)
            close_unless_needed((int)fd, server, stop_fd);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (word_to_number(entry->d_name, 0, INT_MAX, &fd) && fd != dirfd(directory))
            close_unless_needed((int)fd, server, stop_fd);
    closedir(directory);
}

/* It outlives an interrupt, so that the parent can still put the disk back as it was. */
static _Noreturn void be_child(struct server *server, int stop_fd, const sigset_t *mask)
{
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    close_inherited(server, stop_fd);
    sigprocmask(SIG_SETMASK, mask, NULL);
    _exit(server_run(server, stop_fd) ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* False comes with errno. */
static bool fork_server(struct server *server, struct sim_child *child)
{
    int ends[2];
    sigset_t all;
    sigset_t before;

    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    /* No handler of the parent may run in the child. */
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &before);
    pid_t pid = fork();
    if (pid == 0)
        be_child(server, ends[0], &before);

    int reason = errno;
    sigprocmask(SIG_SETMASK, &before, NULL);
    close(ends[0]);
    if (pid < 0) {
        close(ends[1]);
        errno = reason;
        return false;
    }
    *child = (struct sim_child){.pid = pid, .stop_fd = ends[1], .url = server_url(server, 0)};
    return true;
}

bool sim_spawn(const char *spec, struct sim_child *child, char **error)
{
    struct sim_options options = sim_options_default();

    *child = (struct sim_child){.stop_fd = -1};
    if (!sim_options_parse(&options, spec, error))
        return false;

    struct server *server = server_open(&options, "127.0.0.1", 0, error);
    if (!server)
        return false;

    bool started = fork_server(server, child);
    if (!started)
        *error = xasprintf("cannot start the simulator: %s", strerror(errno));
    else if (config_shows_on_second_port(&options))
        child->second_url = server_url(server, 1);
    server_close(server);
    return started;
}

void sim_share_core(const struct sim_child *child)
{
    int core = sched_getcpu();
    cpu_set_t cores;

    if (child->pid <= 0 || core < 0 || core >= CPU_SETSIZE)
        return;
    CPU_ZERO(&cores);
    CPU_SET(core, &cores);
    sched_setaffinity(0, sizeof cores, &cores);
    sched_setaffinity(child->pid, sizeof cores, &cores);
}

void sim_stop(struct sim_child *child)
{
    if (child->pid <= 0)
        return;
    close(child->stop_fd);
    /* A process forked since may hold a copy of stop_fd. */
    kill(child->pid, SIGKILL);
    while (waitpid(child->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
    free(child->url);
    free(child->second_url);
    *child = (struct sim_child){.stop_fd = -1};
}

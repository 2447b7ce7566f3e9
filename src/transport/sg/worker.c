#include "transport/sg/worker.h"

#include "transport/sg/reset.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Half of the time is left for the disk. */
static struct answer reset(const struct sg_errand *errand, enum function function)
{
    struct answer answer = {.from_disk = true, .response = RESPONSE_COMPLETE};
    char *error = sg_reset_send(errand->path, errand->fd, function, errand->timeout / 2);

    if (error)
        answer_deny(&answer, "%s", error);
    free(error);
    return answer;
}

/* It holds no pointer. On another host, the command that a function names may end while the job is
 * on its way. */
static struct host_result work(const struct sg_errand *errand)
{
    const struct host_job *job = errand->job;
    struct host_result result = {.id = job->id};

    if (job->kind == JOB_COUNT_LOSSES)
        result.losses = local_count_losses(errand->path);
    else if (errand->adapter)
        result.answer = adapter_send(errand->adapter, job->function, errand->task, errand->timeout);
    else
        result.answer = reset(errand, job->function);
    result.answer.missed_task |= job->task && !errand->task;
    return result;
}

bool sg_worker_start(struct sg_worker *worker, const struct sg_errand *errand)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) < 0)
        return false;
    *worker = (struct sg_worker){errand->job->id, fork(), ends[0]};
    if (worker->pid == 0) {
        struct host_result result = work(errand);

        _exit(write(ends[1], &result, sizeof result) < 0);
    }
    int error = errno;
    close(ends[1]);
    if (worker->pid < 0)
        close(ends[0]);
    errno = error;
    return worker->pid > 0;
}

bool sg_worker_collect(struct sg_worker *worker, struct host_result *result)
{
    *result = (struct host_result){.id = worker->id,
                                   .answer.note = "the process that sent it has died",
                                   .losses = LOSSES_UNKNOWN};
    if (read(worker->pipe, result, sizeof *result) < 0 && errno == EAGAIN)
        return false;
    waitpid(worker->pid, NULL, 0);
    return true;
}

/* It may be in a call that no signal ends, so it is not waited for. */
void sg_worker_give_up(struct sg_worker *worker)
{
    kill(worker->pid, SIGKILL);
    waitpid(worker->pid, NULL, WNOHANG);
}

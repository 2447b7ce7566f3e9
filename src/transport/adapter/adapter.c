#include "transport/adapter/adapter.h"

#include "host/sysfs.h"
#include "host/turn.h"
#include "scsi/names.h"
#include "util/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

static const struct back_end *const back_ends[] = {
    &mptsas_back_end,
    &mpt2sas_back_end,
    &mpt3sas_back_end,
    &mpi3mr_back_end,
};

static const enum mpi_type types[FUNCTION_LIMIT] = {
    [FUNCTION_ABORT_TASK] = MPI_TYPE_ABORT_TASK,
    [FUNCTION_ABORT_TASK_SET] = MPI_TYPE_ABORT_TASK_SET,
    [FUNCTION_CLEAR_ACA] = MPI_TYPE_CLEAR_ACA,
    [FUNCTION_CLEAR_TASK_SET] = MPI_TYPE_CLEAR_TASK_SET,
    [FUNCTION_LU_RESET] = MPI_TYPE_LU_RESET,
    [FUNCTION_QUERY_TASK] = MPI_TYPE_QUERY_TASK,
    [FUNCTION_QUERY_TASK_SET] = MPI_TYPE_QUERY_TASK_SET,
    [FUNCTION_NEXUS_RESET] = MPI_TYPE_NEXUS_RESET,
    [FUNCTION_QUERY_EVENT] = MPI_TYPE_QUERY_EVENT,
};

const struct back_end *adapter_back_end(const char *driver)
{
    for (size_t i = 0; i < COUNT_OF(back_ends); i++)
        if (strcmp(back_ends[i]->driver, driver) == 0)
            return back_ends[i];
    return NULL;
}

static char *find_switch(struct adapter *adapter)
{
    const struct back_end *back_end = adapter->back_end;
    char *host = local_host(adapter->path);
    char *own = sysfs_first(host, "scsi_host");
    uint64_t number = 0;
    char *error = NULL;

    if (!sysfs_number(own, "unique_id", &number) || number > UINT8_MAX)
        error = xasprintf("cannot read the adapter's unique_id below %s", host);
    else if (back_end->node_is_numbered)
        adapter->driver_node =
            xasprintf("%s/dev/%s%u", adapter->root, back_end->driver_node, (unsigned)number);
    else
        adapter->driver_node = xasprintf("%s/dev/%s", adapter->root, back_end->driver_node);
    adapter->number = (unsigned)number;
    free(own);
    free(host);
    return error;
}

static char *check_protocol(const struct back_end *back_end, const char *device)
{
    char *port = sysfs_sas_device(device);
    char *protocols = sysfs_text(port, "target_port_protocols");
    char *error = NULL;

    if (!port && back_end->check_protocol)
        error = back_end->check_protocol(device);
    else if (protocols && (strstr(protocols, "sata") || strstr(protocols, "stp")))
        error = xstrdup("it is a SATA device, for which the adapter's firmware would answer");
    else if (!protocols || !strstr(protocols, "ssp"))
        error = xstrdup("sysfs does not show it to be a SAS device");
    free(protocols);
    free(port);
    return error;
}

/* The only mark of a RAID member in sysfs is that the driver keeps sd from it. */
static bool is_hidden_disk(const char *device)
{
    return sysfs_is(device, "type", "0") && !sysfs_has(device, "block");
}

static char *check_device(const struct adapter *adapter)
{
    uint64_t channel = local_address(adapter->path).channel;

    if (channel < CHANNEL_LIMIT && adapter->back_end->channels[channel])
        return xasprintf("it is %s, for which the adapter's firmware would answer",
                         adapter->back_end->channels[channel]);
    if (is_hidden_disk(adapter->path->sysfs))
        return xstrdup("it has no block device, and so may be a member of a RAID volume; "
                       "if it is not, bind the sd driver to it");
    return check_protocol(adapter->back_end, adapter->path->sysfs);
}

static char *open_node(const struct adapter *adapter, int *fd)
{
    *fd = open(adapter->driver_node, O_RDWR | O_CLOEXEC);
    if (*fd >= 0)
        return NULL;
    if (errno == EACCES || errno == EPERM)
        return xasprintf("no permission to read and write %s; run as root", adapter->driver_node);
    if (errno == ENOENT && adapter->back_end == &mptsas_back_end)
        return xasprintf("%s is missing; load it with \"modprobe mptctl\"", adapter->driver_node);
    return xasprintf("cannot open %s: %s", adapter->driver_node, strerror(errno));
}

static int system_ioctl(int fd, unsigned long request, void *argument)
{
    return ioctl(fd, request, argument);
}

static unsigned read_kernel(const char *root)
{
    char *folder = xasprintf("%s/proc/sys/kernel", root);
    char *release = sysfs_text(folder, "osrelease");
    char *rest = NULL;
    unsigned major = release ? (uint8_t)strtoul(release, &rest, 10) : 0;
    unsigned kernel =
        major && *rest == '.' ? KERNEL_RELEASE(major, (uint16_t)strtoul(rest + 1, NULL, 10)) : 0;

    free(release);
    free(folder);
    return kernel;
}

char *adapter_locate(struct adapter *adapter, const struct back_end *back_end, const char *root,
                     const struct local_path *path)
{
    int fd = -1;

    *adapter =
        (struct adapter){.back_end = back_end, .path = path, .root = root, .ioctl = system_ioctl};

    char *error = check_device(adapter);
    if (!error)
        error = find_switch(adapter);
    if (!error)
        error = open_node(adapter, &fd);
    if (error) {
        adapter_free(adapter);
        return error;
    }
    close(fd);
    adapter->shows_tags = back_end->naming != TASKS_UNNAMED && tags_are_shown(root, path);
    adapter->kernel = read_kernel(root);
    adapter->ignores_tags = back_end->ignores_tags && back_end->ignores_tags(adapter);
    return NULL;
}

void adapter_free(struct adapter *adapter)
{
    free(adapter->driver_node);
    *adapter = (struct adapter){0};
}

const char *adapter_refuses(const struct adapter *adapter, enum function function)
{
    const struct back_end *back_end = adapter->back_end;

    if (function >= FUNCTION_LIMIT || !types[function])
        return "SAS has no such function";
    if (types[function] > back_end->last_type)
        return "this generation of adapters has no request for it";
    if (function_names_task(function) && back_end->naming == TASKS_UNNAMED)
        return "a program cannot learn this adapter's number for a command";
    if (function_names_task(function) && back_end->naming == TASKS_BY_TAG && !adapter->shows_tags)
        return "only debugfs shows this adapter's number for a command; mount it on "
               "/sys/kernel/debug";
    return NULL;
}

void adapter_before_submit(const struct adapter *adapter, struct tag_watch *watch)
{
    *watch = (struct tag_watch){0};
    if (adapter->shows_tags)
        tags_watch(adapter->root, adapter->path, watch);
}

struct known_tag adapter_after_submit(const struct adapter *adapter, struct tag_watch *watch)
{
    return adapter->shows_tags ? tags_learn(adapter->root, adapter->path, watch)
                               : (struct known_tag){0};
}

struct known_tag adapter_renew_tag(const struct adapter *adapter, struct known_tag tag)
{
    return adapter->shows_tags ? tags_renew(adapter->root, adapter->path, tag) : tag;
}

/* Returns NULL, or why the command cannot be named. The drivers number commands and queues from 1,
 * and the block layer from 0. The kernel's count takes in the commands of other programs. */
static const char *name_task(const struct adapter *adapter, const struct adapter_task *task,
                             struct message *message)
{
    static const char unseen[] =
        "the kernel does not show which of the commands in flight it is to name";
    bool alone = task->alone && sysfs_is(adapter->path->sysfs, "device_busy", "1");
    struct tag tag = {0};

    if (adapter->ignores_tags && !alone)
        return "the command is not alone on its path, and the driver might name another; only "
               "the mpt3sas of Linux 5.4 or later is known to name the one that it is given";
    if (!adapter->shows_tags)
        return alone && adapter->back_end->naming == TASKS_BY_TAG_OR_ALONE ? NULL : unseen;
    if (!tags_find(adapter->root, adapter->path, task->command, task->tag, alone, &tag))
        return unseen;
    message->task = tag.number + 1;
    message->task_queue = tag.queue + 1;
    return NULL;
}

static struct message make_message(const struct adapter *adapter, enum function function,
                                   int64_t timeout)
{
    uint64_t lun = local_address(adapter->path).lun;
    struct message message = {
        .type = types[function],
        .timeout_seconds =
            (unsigned)MAX((timeout + SECOND - 1) / SECOND, adapter->back_end->least_timeout),
    };

    /* Linux keeps the first level of a LUN in the lowest 16 bits of its number. */
    for (size_t level = 0; level < MPI_LUN_SIZE; level += sizeof(uint16_t), lun >>= 16)
        sg_put_unaligned_be16((uint16_t)lun, message.lun + level);
    return message;
}

/* Another program, or the driver's error handling, can reset the adapter in between. */
static void check_handle_held(struct answer *answer, const struct adapter *adapter, int fd,
                              uint16_t used)
{
    uint16_t handle = 0;
    char *error = adapter->back_end->find_handle(adapter, fd, &handle);

    if (error || handle != used)
        answer_deny(answer,
                    "the disk's handle changed meanwhile, so the reply may be another disk's");
    free(error);
}

static void exchange(struct answer *answer, const struct adapter *adapter, int fd,
                     struct message *message, const struct adapter_task *task)
{
    const struct back_end *back_end = adapter->back_end;
    const char *obstacle = task ? name_task(adapter, task, message) : NULL;
    struct reply reply = {0};

    if (obstacle) {
        answer->missed_task = true;
        answer_deny(answer, "nothing was sent: %s", obstacle);
        return;
    }
    int error = back_end->exchange(adapter, fd, message, &answer->frames, &reply);

    answer_read(answer, back_end, message->type, error, &reply);
    if (answer->from_disk)
        check_handle_held(answer, adapter, fd, message->handle);
}

/* The drivers queue callers where no signal reaches them. If the one in front timed out, the reset
 * of the adapter could give a waiting caller's handle to another disk. So callers wait here, and
 * look for the handle when it is their turn. Half of the time is left for the disk. */
static char *send_in_turn(struct answer *answer, const struct adapter *adapter, int fd,
                          enum function function, const struct adapter_task *task, int64_t timeout)
{
    struct message message = make_message(adapter, function, timeout);
    int turn = -1;
    char *error = turn_take(adapter->path, clock_now() + timeout / 2, &turn);

    if (!error)
        error = adapter->back_end->find_handle(adapter, fd, &message.handle);
    if (!error)
        exchange(answer, adapter, fd, &message, function_names_task(function) ? task : NULL);
    if (turn >= 0)
        close(turn);
    return error;
}

struct answer adapter_send(const struct adapter *adapter, enum function function,
                           const struct adapter_task *task, int64_t timeout)
{
    struct answer answer = {.response = RESPONSE_REJECTED};
    const char *refusal = adapter_refuses(adapter, function);
    int fd = -1;

    if (!refusal && function_names_task(function) && !task)
        refusal = "an adapter can name only a command that it still has";

    char *error = refusal ? xstrdup(refusal) : open_node(adapter, &fd);
    if (!error) {
        error = send_in_turn(&answer, adapter, fd, function, task, timeout);
        close(fd);
    }
    if (error)
        answer_deny(&answer, "nothing was sent: %s", error);
    free(error);
    return answer;
}

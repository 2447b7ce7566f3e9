#include "transport/sg/this_host.h"

#include "host/follow.h"
#include "host/kernel_log.h"
#include "host/links.h"
#include "trace/trace.h"
#include "transport/sg/node.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
/* For a link that is still disabled when the host is let go of. */
#define LAST_ENABLING_LIMIT (10 * SECOND)

/* What the host keeps for one of its paths. */
struct held {
    struct sg_node *node; /* while it is open */
    int log;
    struct port port; /* from HOST_RECORD_PORT on */
    struct link_records records;
    bool is_disabled;
};

struct this_host {
    struct host host; /* first, so that a host is its this_host */
    const char *root;
    struct local_disk disk;
    struct held held[NEXUS_A2];
};

static void list_paths(const struct this_host *here, const struct local_disk *disk, size_t first,
                       struct host_reply *reply)
{
    reply->path_count = disk->count - first;
    reply->paths = xcalloc(reply->path_count, sizeof *reply->paths);
    for (size_t i = 0; i < reply->path_count; i++) {
        const struct local_path *path = &disk->paths[first + i];

        reply->paths[i] =
            (struct host_path){.node = xstrdup(path->node),
                               .address = xstrdup(path->address),
                               .wwid = sysfs_text(path->sysfs, "wwid"),
                               .folder = xstrdup(path->sysfs),
                               .kernel = sysfs_text(here->root, "proc/sys/kernel/random/boot_id")};
    }
}

static char *find(const struct this_host *here, const char *argument, struct host_reply *reply)
{
    struct local_disk disk = {0};
    char *error = local_add(&disk, here->root, argument);

    list_paths(here, &disk, 0, reply);
    local_free(&disk);
    return error;
}

static char *add(struct this_host *here, const char *argument, struct host_reply *reply)
{
    struct local_disk *disk = &here->disk;
    size_t first = disk->count;

    for (size_t i = 0; i < first && i < COUNT_OF(here->held); i++)
        if (here->held[i].node)
            return xstrdup("no path can be added while another is open");

    char *error = local_add(disk, here->root, argument);
    for (size_t i = first; !error && i < disk->count; i++)
        follow_begin(&disk->paths[i]);
    if (!error)
        list_paths(here, disk, first, reply);
    return error;
}

static char *secure(struct this_host *here, bool force)
{
    char *error = local_lock(&here->disk, here->root);

    if (!error && !force)
        error = local_check_unused(&here->disk, here->root);
    if (error)
        return error;
    error = local_claim(&here->disk, here->root);
    if (!force)
        return error;
    free(error);
    return NULL;
}

static char *restore_links(int64_t limit, struct host_reply *reply)
{
    struct names news = {0};
    char *error = links_restore(limit, &news);

    reply->texts = (struct strings){news.items, news.count};
    return error;
}

/* Takes over `text`, which may be NULL. */
static void add_detail(struct strings *details, const char *key, char *text)
{
    if (text) {
        strings_add(details, xstrdup(key));
        strings_add(details, text);
    }
}

/* Each driver has its own name for an attribute. */
static char *read_any(const char *folder, const char *const *names)
{
    char *text = NULL;

    for (; folder && *names && !text; names++)
        text = sysfs_text(folder, *names);
    return text;
}

static void describe(const struct local_path *path, struct strings *details)
{
    char *host = local_host(path);
    char *driver = local_driver(path);
    char *module = xasprintf("/sys/module/%s", driver);
    struct utsname system = {0};

    uname(&system);
    add_detail(details, "host", xstrdup(system.nodename));
    add_detail(details, "kernel",
               xasprintf("%s %s %s", system.sysname, system.release, system.machine));
    add_detail(details, "address", xstrdup(path->address));
    add_detail(details, "driver", driver);
    add_detail(details, "driver_version", sysfs_text(module, "version"));
    add_detail(details, "adapter",
               read_any(host, NAMES("board_name", "model_name", "modelname", "model")));
    add_detail(details, "adapter_firmware",
               read_any(host, NAMES("version_fw", "fw_version", "fwrev", "firmware_version")));
    free(module);
    free(host);
}

static struct path_state look(const struct local_path *path)
{
    return (struct path_state){.tally = local_tally(path),
                               .instance = path->instance,
                               .is_running = local_is_running(path),
                               .is_gone = follow_is_gone(path),
                               .is_fibre_channel = local_is_fibre_channel(path),
                               .node = xstrdup(path->node),
                               .handler = local_device_handler(path)};
}

static void close_node(struct held *held)
{
    if (held->node)
        sg_node_free(held->node);
    held->node = NULL;
}

static void replace_log(struct held *held, int log)
{
    if (held->log >= 0)
        close(held->log);
    held->log = log;
}

/* A SAS address is the same on each host, and a folder in sysfs is not. */
static char *find_port(const struct this_host *here, const struct local_path *path,
                       struct port_facts *facts)
{
    struct port port;
    char *lack = port_find(&port, path);
    char *kernel = sysfs_text(here->root, "proc/sys/kernel/random/boot_id");

    *facts = (struct port_facts){
        .is_sas = port.is_sas, .is_saved = port.is_saved, .loss_time = port.loss_time};
    if (port.far_end)
        facts->far_end = xasprintf("%s%s", port.is_sas || !kernel ? "" : kernel, port.far_end);
    if (!lack) {
        facts->name = xstrdup(port_name(&port));
        facts->other_disk = port_other_disk(&port, path, here->root);
    }
    free(kernel);
    port_free(&port);
    return lack;
}

static char *reset_port(const struct local_path *path)
{
    struct port port;
    char *error = port_find(&port, path);

    if (!error)
        error = port_hard_reset(&port);
    port_free(&port);
    return error;
}

static char *disable_port(struct held *held)
{
    char *error = NULL;

    held->is_disabled = true;
    for (size_t i = 0; !error && i < held->records.files.count; i++)
        error = port_switch(held->port.switches.items[i], false);
    return error;
}

static char *enable_port(struct held *held, int64_t limit)
{
    held->is_disabled = false;
    return links_bring_up(&held->records, &held->port, clock_now() + limit);
}

static void release_port(struct held *held, bool is_up)
{
    if (held->is_disabled)
        free(enable_port(held, LAST_ENABLING_LIMIT));
    links_close(&held->records, is_up);
    port_free(&held->port);
}

static char *record_port(struct held *held, const struct local_path *path)
{
    release_port(held, false);

    char *error = port_find(&held->port, path);
    return error ? error : links_record(&held->records, &held->port);
}

static char *answer_for_port(struct this_host *here, const struct host_call *call,
                             struct host_reply *reply)
{
    const struct local_path *path = &here->disk.paths[call->path];
    struct held *held = &here->held[call->path];

    switch (call->kind) {
    case HOST_FIND_PORT:
        return find_port(here, path, &reply->port);
    case HOST_RESET_PORT:
        return reset_port(path);
    case HOST_RECORD_PORT:
        return record_port(held, path);
    case HOST_DISABLE_PORT:
        return disable_port(held);
    case HOST_ENABLE_PORT:
        return enable_port(held, call->duration);
    default:
        release_port(held, call->flag);
        return NULL;
    }
}

static char *answer_for_path(struct this_host *here, const struct host_call *call,
                             struct host_reply *reply)
{
    struct local_path *path = &here->disk.paths[call->path];
    struct held *held = &here->held[call->path];

    switch (call->kind) {
    case HOST_DESCRIBE:
        describe(path, &reply->texts);
        return NULL;
    case HOST_LOOK:
        reply->state = look(path);
        return NULL;
    case HOST_OPEN:
        close_node(held);
        return sg_node_open(&held->node, path, call, &reply->survey);
    case HOST_CLOSE:
        close_node(held);
        return NULL;
    case HOST_MARK_LOG:
        replace_log(held, kernel_log_open());
        return NULL;
    case HOST_READ_LOG:
        reply->flag = kernel_log_shows_reset(held->log, path);
        replace_log(held, -1);
        return NULL;
    default:
        return answer_for_port(here, call, reply);
    }
}

static bool has_path(const struct this_host *here, size_t path)
{
    return path < here->disk.count && path < COUNT_OF(here->held);
}

static char *answer(struct this_host *here, const struct host_call *call, struct host_reply *reply)
{
    switch (call->kind) {
    case HOST_LIST:
        return disk_list_read(&reply->disks, here->root);
    case HOST_FIND:
        return find(here, call->argument, reply);
    case HOST_ADD:
        return add(here, call->argument, reply);
    case HOST_SECURE:
        return secure(here, call->flag);
    case HOST_RESTORE_LINKS:
        return restore_links(call->duration, reply);
    default:
        return has_path(here, call->path) ? answer_for_path(here, call, reply)
                                          : xstrdup("the host has no such path");
    }
}

static void take_call(struct host *host, const struct host_call *call, struct host_reply *reply)
{
    reply->error = answer((struct this_host *)host, call, reply);
}

static struct sg_node *node_of(struct host *host, size_t path)
{
    const struct this_host *here = (const struct this_host *)host;

    return has_path(here, path) ? here->held[path].node : NULL;
}

static bool start(struct host *host, const struct host_job *job, struct host_result *refusal)
{
    if (node_of(host, job->path))
        return sg_node_start(node_of(host, job->path), job, refusal);
    *refusal = (struct host_result){
        .kind = RESULT_DOWN, .path = job->path, .reason = xstrdup("the path is not open")};
    return false;
}

static struct pollfd watch(struct host *host, size_t path)
{
    struct sg_node *node = node_of(host, path);

    return (struct pollfd){.fd = node ? sg_node_events(node) : -1, .events = POLLIN};
}

static void collect(struct host *host, size_t path, result_taker *take, void *context)
{
    if (node_of(host, path))
        sg_node_collect(node_of(host, path), take, context);
}

static void let_go(struct host *host)
{
    struct this_host *here = (struct this_host *)host;

    for (struct held *held = here->held; held < here->held + COUNT_OF(here->held); held++) {
        close_node(held);
        release_port(held, false);
        replace_log(held, -1);
    }
    local_free(&here->disk);
    free(host->name);
    free(here);
}

struct host *this_host_new(const char *root)
{
    static const struct host_ops ops = {take_call, start, watch, collect, let_go};
    struct this_host *here = xcalloc(1, sizeof *here);

    here->host = (struct host){.ops = &ops, .name = xstrdup("")};
    here->root = root;
    for (size_t i = 0; i < COUNT_OF(here->held); i++)
        here->held[i].log = -1;
    return &here->host;
}

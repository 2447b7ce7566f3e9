#include "host/tally.h"

#include "host/session.h"
#include "host/sysfs.h"
#include "util/alloc.h"

#include <stdlib.h>
#include <sys/param.h>

static const char *const phy_counters[] = {"loss_of_dword_sync_count", "phy_reset_problem_count",
                                           NULL};
static const char *const port_counters[] = {
    "statistics/link_failure_count", "statistics/loss_of_sync_count", "statistics/lip_count", NULL};

/* The kernel's counters are ints, which it prints with the sign extended. */
static int64_t read_counter(const char *folder, const char *name)
{
    uint64_t number = 0;

    return sysfs_number(folder, name, &number) ? (int64_t)(number & UINT32_MAX) : -1;
}

/* Takes over `folders`. A counter that could not be read is left out of no sum, since that sum
 * would differ from the next. A driver that never keeps one shows all ones, which reads as a count.
 */
static int64_t add_up(struct names folders, const char *const *counters)
{
    int64_t sum = 0;
    bool has_any = false;
    bool lacks_any = false;

    for (size_t i = 0; i < folders.count; i++) {
        for (const char *const *name = counters; *name; name++) {
            int64_t count = read_counter(folders.items[i], *name);

            has_any |= count >= 0;
            lacks_any |= count < 0 && sysfs_has(folders.items[i], *name);
            sum += MAX(count, 0);
        }
    }
    names_free(&folders);
    return has_any && !lacks_any ? sum : -1;
}

/* An NPIV port has a host of its own, but it is the adapter's port that loses the link. */
static struct names fc_hosts(const struct local_path *path)
{
    char *host = local_host(path);
    char *vport = sysfs_above(host, "vport-*");
    char *physical = vport ? sysfs_above(vport, "host[0-9]*") : NULL;
    struct names hosts = sysfs_list(physical ? physical : host, "fc_host");

    free(physical);
    free(vport);
    free(host);
    return hosts;
}

struct local_tally local_tally(const struct local_path *path)
{
    char *host = local_host(path);
    char *own = sysfs_first(host, "scsi_host");
    struct local_tally tally = {
        .commands = read_counter(path->sysfs, "iorequest_cnt"),
        .timeouts = read_counter(path->sysfs, "iotmo_cnt"),
        .login = session_local_port(path),
        .adapter_resets = read_counter(own, "ioc_reset_count"),
    };

    free(own);
    free(host);
    return tally;
}

/* Takes over `names`. */
static bool is_any(struct names names)
{
    bool any = names.count;

    names_free(&names);
    return any;
}

bool local_is_fibre_channel(const struct local_path *path)
{
    return is_any(fc_hosts(path));
}

bool local_is_sas_or_fcp(const struct local_path *path)
{
    return is_any(sysfs_phys(path->sysfs)) || local_is_fibre_channel(path);
}

struct link_losses local_count_losses(const struct local_path *path)
{
    return (struct link_losses){add_up(sysfs_phys(path->sysfs), phy_counters),
                                add_up(fc_hosts(path), port_counters)};
}

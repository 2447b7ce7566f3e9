/* The link next to a local disk, which the host can take down: the SAS phys that face the disk, or
 * the NPIV port through which it is seen. Functions that return `char *` give NULL, or a message
 * that the caller frees. `root` is "", or a tree that stands for /. */
#ifndef HOST_PORT_H
#define HOST_PORT_H

#include "host/local.h"

struct port {
    bool is_sas;
    struct names
        switches;      /* what turns it off in sysfs: the folder of each phy, or of the NPIV port */
    char *far_end;     /* the same for all that the link carries */
    bool is_saved;     /* disabling it writes to the adapter's flash, and outlasts a reboot */
    int64_t loss_time; /* how long it must be down for the disk to give up the nexus */
};

/* The port must be freed even if this fails. */
char *port_find(struct port *port, const struct local_path *path);
void port_free(struct port *port);
/* The `loss_time` of a SAS disk with this I_T NEXUS LOSS TIME, which mpi3mr does not show. */
int64_t port_loss_time(uint64_t ms);

/* Such as "phy-7:0:3". It lasts as long as the port. */
const char *port_name(const struct port *port);
/* The address of another disk than the path's that the link carries, or NULL. The caller frees. */
char *port_other_disk(const struct port *port, const struct local_path *path, const char *root);

char *port_hard_reset(const struct port *port);
/* `switch_path` is one of a port's. Fails unless the driver then shows it so. */
char *port_switch(const char *switch_path, bool on);

/* A name for a switch that stays the same across reboots, and can name a file; or NULL. The caller
 * frees both this and the switch that is found by it, which is NULL if there is none. */
char *port_switch_id(const char *switch_path);
char *port_find_switch(const char *id, const char *root);
/* The sg node of a disk behind a switch, once Linux has found it; or NULL. The caller frees. */
char *port_find_node(const char *id, const char *root);

#endif

/* By which route each function can reach a local disk: its adapter's pass-through, SG_SCSI_RESET,
 * or none. Start with sg_routes_find(), and end with sg_routes_free(). */
#ifndef TRANSPORT_SG_ROUTE_H
#define TRANSPORT_SG_ROUTE_H

#include "host/driver.h"
#include "transport/adapter/adapter.h"

struct sg_route {
    bool by_adapter;
    enum reset_trust trust; /* of a reset that does not go that way */
    bool is_deferred;       /* likewise */
    char *refusal;          /* why there is none, or NULL */
    bool needs_adapter;     /* --adapter would give one */
    bool is_foreign;        /* the function is none that this kind of host ever sends */
};

struct sg_routes {
    struct adapter adapter;
    struct sg_route of[FUNCTION_LIMIT];
};

struct sg_permissions {
    bool use_adapter;
    bool may_reset;
};

/* `root` is "", or a tree that stands for /. */
void sg_routes_find(struct sg_routes *routes, const char *root, const struct local_path *path,
                    struct sg_permissions permissions);
void sg_routes_free(struct sg_routes *routes);

/* Whether LOGICAL UNIT RESET makes the host let go of a command that the disk will never end. */
bool sg_route_can_reclaim(const struct sg_route *lu_reset);

/* What each report must say of them, or NULL. The caller frees. */
char *sg_routes_caveat(const struct sg_routes *routes);

#endif

#include "transport/sg/route.h"

#include "host/tally.h"
#include "scsi/names.h"
#include "transport/sg/reset.h"

#include <stdlib.h>

struct survey {
    const struct adapter *adapter;
    char *driver;
    char *no_adapter; /* why its pass-through cannot be used at all, or NULL */
    struct sg_permissions permissions;
    bool is_sas_or_fcp;
};

static const char needs_adapter[] =
    "it needs --adapter, with which a timeout resets the whole adapter";

static char *adapter_obstacle(const struct survey *survey, enum function function)
{
    const char *refusal =
        survey->no_adapter ? survey->no_adapter : adapter_refuses(survey->adapter, function);

    if (!refusal && !survey->permissions.use_adapter)
        refusal = needs_adapter;
    return refusal ? xstrdup(refusal) : NULL;
}

static bool would_go_by_adapter(const struct survey *survey, enum function function)
{
    return !survey->no_adapter && !adapter_refuses(survey->adapter, function);
}

/* SAS and FCP have no target reset, and no function for iSCSI's own needs. Where Linux has a target
 * reset all the same, that is the driver's choice. */
static bool is_foreign(const struct survey *survey, enum function function,
                       const struct driver_reset *reset)
{
    return survey->is_sas_or_fcp && (!reset || reset->lack) &&
           (function_resets_target(function) || function_is_protocol_probe(function));
}

static struct sg_route find_route(const struct survey *survey, enum function function,
                                  const struct driver_reset *reset)
{
    bool possible = would_go_by_adapter(survey, function);

    if (possible && survey->permissions.use_adapter)
        return (struct sg_route){.by_adapter = true};
    if (!reset || (reset->lack && possible))
        return (struct sg_route){.refusal = adapter_obstacle(survey, function),
                                 .needs_adapter = possible};
    if (reset->lack)
        return (struct sg_route){.refusal = xasprintf("%s %s", survey->driver, reset->lack)};
    if (reset->is_risky && !survey->permissions.use_adapter)
        return (struct sg_route){.refusal = xstrdup(needs_adapter), .needs_adapter = true};
    if (!survey->permissions.may_reset)
        return (struct sg_route){.refusal =
                                     xstrdup("SG_SCSI_RESET needs CAP_SYS_ADMIN; run as root")};
    return (struct sg_route){.trust = reset->trust, .is_deferred = reset->is_deferred};
}

void sg_routes_find(struct sg_routes *routes, const char *root, const struct local_path *path,
                    struct sg_permissions permissions)
{
    struct survey survey = {&routes->adapter, local_driver(path), NULL, permissions,
                            local_is_sas_or_fcp(path)};
    const struct back_end *back_end = adapter_back_end(survey.driver);

    *routes = (struct sg_routes){0};
    survey.no_adapter = back_end
                            ? adapter_locate(&routes->adapter, back_end, root, path)
                            : xasprintf("Linux gives no way to send it through %s", survey.driver);
    for (enum function function = 0; function < FUNCTION_LIMIT; function++) {
        const struct driver_reset *reset = sg_reset_of(driver_find(survey.driver), function);

        routes->of[function] = find_route(&survey, function, reset);
        routes->of[function].is_foreign = is_foreign(&survey, function, reset);
    }
    free(survey.no_adapter);
    free(survey.driver);
}

bool sg_route_can_reclaim(const struct sg_route *lu_reset)
{
    return !lu_reset->refusal && !lu_reset->is_deferred;
}

void sg_routes_free(struct sg_routes *routes)
{
    for (enum function function = 0; function < FUNCTION_LIMIT; function++)
        free(routes->of[function].refusal);
    adapter_free(&routes->adapter);
}

char *sg_routes_caveat(const struct sg_routes *routes)
{
    const struct back_end *back_end = routes->adapter.back_end;

    if (routes->of[FUNCTION_LU_RESET].needs_adapter)
        return xstrdup("without --adapter, each command that the disk aborts in silence must wait "
                       "for the kernel's timeout, which makes the run slow");
    if (!routes->of[FUNCTION_ABORT_TASK_SET].by_adapter)
        return NULL;
    return xasprintf("functions go through the %s pass-through, which has not been run on "
                     "hardware%s%s",
                     back_end->driver, back_end->proven_on ? ", only on " : "",
                     back_end->proven_on ? back_end->proven_on : "");
}

#include "rack/targets.h"

#include "rack/paths.h"
#include "transport/device.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

/* Where one path leads. */
struct place {
    size_t unit;
    struct destination to;
    bool resolved;
    struct addrinfo *addresses;
};

struct places {
    struct place *items;
    size_t count;
    size_t unit; /* the one whose places are being added */
};

enum relation {
    SHARES_NOTHING,
    SHARES_TARGET,
    SHARES_UNIT_PERHAPS,
    SHARES_UNIT,
};

static void add_place(void *context, struct destination destination)
{
    struct places *places = context;

    places->items = array_grow(places->items, places->count, sizeof *places->items);
    places->items[places->count++] = (struct place){.unit = places->unit, .to = destination};
}

static const struct addrinfo *resolve(struct place *place)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};

    if (!place->resolved && getaddrinfo(place->to.host, NULL, &hints, &place->addresses) != 0)
        place->addresses = NULL;
    place->resolved = true;
    return place->addresses;
}

static bool share_host(struct place *one, struct place *other)
{
    if (strcasecmp(one->to.host, other->to.host) == 0)
        return true;
    for (const struct addrinfo *a = resolve(one); a; a = a->ai_next)
        for (const struct addrinfo *b = resolve(other); b; b = b->ai_next)
            if (a->ai_addrlen == b->ai_addrlen &&
                memcmp(a->ai_addr, b->ai_addr, a->ai_addrlen) == 0)
                return true;
    return false;
}

/* An iSCSI name should be unique in the world, but copied set-ups repeat it. So one name and LUN at
 * two addresses may be one unit or two, and only two ports of one address pass for two daemons. */
static enum relation compare(struct place *one, struct place *other)
{
    bool same_target =
        one->to.target && other->to.target && strcasecmp(one->to.target, other->to.target) == 0;
    bool same_disk = strcmp(one->to.disk, other->to.disk) == 0;

    if (!one->to.host != !other->to.host)
        return SHARES_NOTHING;
    if (!one->to.host && same_disk)
        return SHARES_UNIT;
    if (!same_target)
        return SHARES_NOTHING;
    if (!same_disk)
        return SHARES_TARGET;
    if (!share_host(one, other))
        return SHARES_UNIT_PERHAPS;
    return one->to.port == other->to.port ? SHARES_UNIT : SHARES_NOTHING;
}

static void join(struct device_list *list, size_t kept, size_t dropped)
{
    for (size_t i = 0; kept != dropped && i < list->count; i++)
        if (list->units[i].target == dropped)
            list->units[i].target = kept;
}

static char *relate(struct device_list *list, struct place *earlier, struct place *later)
{
    const struct listed_unit *first = &list->units[earlier->unit];
    struct listed_unit *second = &list->units[later->unit];
    enum relation relation = first == second ? SHARES_NOTHING : compare(earlier, later);

    if (relation == SHARES_UNIT)
        return device_list_blame(
            list, second->line,
            xasprintf("the same unit as on line %zu; give all its paths on one line", first->line));
    if (relation == SHARES_UNIT_PERHAPS)
        second->wave = MAX(second->wave, first->wave + 1);
    if (relation != SHARES_NOTHING)
        join(list, first->target, second->target);
    return NULL;
}

static void places_free(struct places *places)
{
    for (struct place *place = places->items; places->count; places->count--, place++) {
        destination_free(&place->to);
        if (place->addresses)
            freeaddrinfo(place->addresses);
    }
    free(places->items);
}

/* A path that cannot be used has no target. */
static void take_identity(void *identity, struct destination destination)
{
    if (destination.target && !destination.host && !*(char **)identity)
        *(char **)identity = xstrdup(destination.disk);
    destination_free(&destination);
}

static void find_destinations(struct device *finder, const char *path, destination_taker *take,
                              void *context)
{
    const struct transport *transport = transport_of(path);

    if (transport && transport->find_destinations)
        transport->find_destinations(finder, path, take, context);
}

/* NULL if it is not known. The caller frees. */
static char *identity_of(struct device *finder, const struct listed_unit *unit)
{
    char *identity = NULL;

    if (unit->is_one_path)
        find_destinations(finder, unit->paths.items[0], take_identity, &identity);
    return identity;
}

/* Puts the paths of one disk on the first of their lines. */
static void gather_paths(struct device_list *list, struct device *finder)
{
    char **identities = xcalloc(list->count, sizeof *identities);
    size_t kept = 0;

    for (size_t i = 0; i < list->count; i++) {
        struct listed_unit unit = list->units[i];
        char *identity = identity_of(finder, &unit);
        size_t first = identity ? 0 : kept;

        while (first < kept && !(identities[first] && strcmp(identities[first], identity) == 0))
            first++;
        if (first == kept) {
            identities[kept] = identity;
            list->units[kept++] = unit;
            continue;
        }
        strings_add(&list->units[first].paths, xstrdup(unit.paths.items[0]));
        strings_free(&unit.paths);
        free(identity);
    }
    list->count = kept;
    strings_free(&(struct strings){identities, kept});
}

char *targets_assign(struct device_list *list, bool all_as_one, struct remote_shell shell)
{
    struct device finder = {.shell = shell};
    struct places places = {0};
    char *error = NULL;

    gather_paths(list, &finder);
    for (size_t unit = 0; unit < list->count; unit++) {
        const struct strings *paths = &list->units[unit].paths;

        list->units[unit].target = all_as_one ? 0 : unit;
        places.unit = unit;
        for (size_t i = 0; i < paths->count; i++)
            find_destinations(&finder, paths->items[i], add_place, &places);
    }
    device_free(&finder);
    for (size_t later = 0; !error && later < places.count; later++)
        for (size_t earlier = 0; !error && earlier < later; earlier++)
            error = relate(list, &places.items[earlier], &places.items[later]);
    places_free(&places);
    return error;
}

#include "rack/targets.h"

#include "rack/paths.h"
#include "report/json.h"
#include "transport/device.h"
#include "util/words.h"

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
    struct place *same_disk; /* the next earlier place that may be the same unit */
    bool has_other_disk;     /* it is the first place of a target that has several */
};

struct places {
    struct place *items;
    size_t count;
    size_t unit; /* the one whose places are being added */
};

enum relation {
    SHARES_NOTHING,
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

/* Of two places with one local disk, or one target name and LUN.
 * An iSCSI name should be unique in the world, but copied set-ups repeat it. So one name and LUN at
 * two addresses may be one unit or two, and only two ports of one address pass for two daemons. */
static enum relation compare(struct place *one, struct place *other)
{
    if (!one->to.host || !other->to.host)
        return SHARES_UNIT;
    if (!share_host(one, other))
        return SHARES_UNIT_PERHAPS;
    return one->to.port == other->to.port ? SHARES_UNIT : SHARES_NOTHING;
}

/* Until the end, a unit's `target` is an earlier unit of its target, or the unit itself. */
static size_t first_of_target(struct device_list *list, size_t unit)
{
    struct listed_unit *units = list->units;

    while (units[unit].target != unit)
        unit = units[unit].target = units[units[unit].target].target;
    return unit;
}

static void join(struct device_list *list, size_t one, size_t other)
{
    one = first_of_target(list, one);
    other = first_of_target(list, other);
    list->units[MAX(one, other)].target = MIN(one, other);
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
        join(list, earlier->unit, later->unit);
    return NULL;
}

/* Returns the place that has the key, or NULL, and gives `place` the key if `replaces` or if none
 * has it. Takes over `key`. */
static struct place *enter(json_object *index, char *key, const struct places *places,
                           const struct place *place, bool replaces)
{
    struct place *found = js_get(index, key) ? &places->items[js_number(index, key)] : NULL;

    if (replaces || !found)
        js_put_number(index, key, place - places->items);
    free(key);
    return found;
}

/* The caller frees. */
static char *name_target(const struct destination *to)
{
    return word_to_lower(xasprintf("%s %s", to->host ? "iscsi" : "local", to->target));
}

static char *relate_by_disk(struct device_list *list, const struct places *places)
{
    json_object *latest = json_object_new_object();
    char *error = NULL;

    for (size_t i = 0; !error && i < places->count; i++) {
        struct place *place = &places->items[i];
        char *target = place->to.host ? name_target(&place->to) : xstrdup("");

        place->same_disk =
            enter(latest, xasprintf("%s/%s", target, place->to.disk), places, place, true);
        for (struct place *other = place->same_disk; !error && other; other = other->same_disk)
            error = relate(list, other, place);
        free(target);
    }
    json_object_put(latest);
    return error;
}

/* Two places of one target share it if their disks differ. So if it has two disks, all do,
 * and a second round joins those that came before the second disk. */
static void relate_by_target(struct device_list *list, const struct places *places)
{
    json_object *firsts = json_object_new_object();

    for (size_t i = 0; i < 2 * places->count; i++) {
        struct place *place = &places->items[i % places->count];
        struct place *first =
            place->to.target ? enter(firsts, name_target(&place->to), places, place, false) : NULL;

        if (first && strcmp(first->to.disk, place->to.disk) != 0)
            first->has_other_disk = true;
        if (first && first->has_other_disk)
            join(list, first->unit, place->unit);
    }
    json_object_put(firsts);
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
    json_object *firsts = json_object_new_object();
    size_t kept = 0;

    for (size_t i = 0; i < list->count; i++) {
        struct listed_unit unit = list->units[i];
        char *identity = identity_of(finder, &unit);

        if (identity && js_get(firsts, identity)) {
            listed_unit_merge(&list->units[js_number(firsts, identity)], &unit);
        } else {
            if (identity)
                js_put_number(firsts, identity, (int64_t)kept);
            list->units[kept++] = unit;
        }
        free(identity);
    }
    list->count = kept;
    json_object_put(firsts);
}

char *targets_assign(struct device_list *list, bool all_as_one, struct remote_shell shell)
{
    struct device finder = {.shell = shell};
    struct places places = {0};

    gather_paths(list, &finder);
    for (size_t unit = 0; unit < list->count; unit++) {
        const struct strings *paths = &list->units[unit].paths;

        list->units[unit].target = all_as_one ? 0 : unit;
        places.unit = unit;
        for (size_t i = 0; i < paths->count; i++)
            find_destinations(&finder, paths->items[i], add_place, &places);
    }
    device_free(&finder);

    char *error = relate_by_disk(list, &places);
    relate_by_target(list, &places);
    for (size_t unit = 0; unit < list->count; unit++)
        list->units[unit].target = first_of_target(list, unit);
    places_free(&places);
    return error;
}

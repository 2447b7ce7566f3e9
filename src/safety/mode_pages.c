#include "safety/mode_pages.h"

#include "unit/exchange.h"
#include "unit/modes.h"
#include "util/error.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    ALL_WITH_SUBPAGES = SUBPAGE_ALL << 8 | PAGE_ALL,
};

static char *read_all(struct unit *unit, int nexus, struct buffer *pages, const char *doing)
{
    size_t first = unit->trace->request_count;
    const struct request *last = modes_read(unit, nexus, ALL_WITH_SUBPAGES, VALUES_CURRENT, pages);

    /* A unit without subpages may refuse, or answer with anything. */
    if (!pages_find(pages, PAGE_CONTROL).length) {
        struct buffer plain = {0};

        first = unit->trace->request_count;
        last = modes_read(unit, nexus, PAGE_ALL, VALUES_CURRENT, &plain);
        if (pages_find(&plain, PAGE_CONTROL).length || plain.length > pages->length) {
            pages->length = 0;
            buffer_append(pages, plain.bytes, plain.length);
        }
        buffer_free(&plain);
    }
    if (!pages->length) {
        modes_read(unit, nexus, PAGE_CACHING, VALUES_CURRENT, pages);
        modes_read(unit, nexus, PAGE_CONTROL, VALUES_CURRENT, pages);
    }
    if (request_ended_with(last, STATUS_RESERVATION_CONFLICT))
        return exchange_complaint(doing, last);
    return exchange_find_unclear(unit, first, doing);
}

static bool has_pages_for_each_nexus(const struct unit *unit, const struct buffer *pages)
{
    size_t offset = 0;

    for (struct mode_page page; (page = pages_next(pages, &offset)).length;)
        if (claims_policy(&unit->claims, page_code(page)) >= POLICY_PER_INITIATOR_PORT)
            return true;
    return unit->claims.unread_policies;
}

static bool leads_to(const struct unit *unit, int nexus, const struct page_set *set)
{
    const char *port = set->target_port ? set->target_port : unit->nexuses[set->nexus].target_port;

    return unit_is_up(unit, nexus) && port && strcmp(unit->nexuses[nexus].target_port, port) == 0;
}

/* That of the nexus itself, or else the first of its port. NULL if there is none. */
static const struct page_set *find_set(const struct unit *unit, int nexus,
                                       const struct mode_pages *saved)
{
    const struct page_set *found = NULL;

    for (const struct page_set *set = saved->sets; set < saved->sets + saved->count; set++)
        if (leads_to(unit, nexus, set) && (!found || set->nexus == nexus))
            found = set;
    return found;
}

/* Each port is read, whatever VPD 87h says, since many units have no such page. */
char *mode_pages_save(struct unit *unit, struct mode_pages *saved)
{
    char *error = NULL;

    for (int nexus = 0; !error && nexus < NEXUS_COUNT; nexus++) {
        if (!unit_is_up(unit, nexus) || (find_set(unit, nexus, saved) &&
                                         !has_pages_for_each_nexus(unit, &saved->sets[0].pages)))
            continue;

        struct page_set *set = &saved->sets[saved->count++];
        *set = (struct page_set){.nexus = nexus,
                                 .target_port = xstrdup(unit->nexuses[nexus].target_port)};
        error = read_all(unit, nexus, &set->pages, "cannot save the mode pages");
    }
    return error;
}

/* Without a mask, every bit counts. The first bytes are the page's header. */
static bool differs(struct mode_page one, struct mode_page other, struct mode_page mask)
{
    for (size_t i = 2; i < MIN(one.length, other.length); i++)
        if ((one.bytes[i] ^ other.bytes[i]) & (i < mask.length ? mask.bytes[i] : UINT8_MAX))
            return true;
    return false;
}

/* A field that no initiator can change may move by itself, and is not the tester's doing. */
static char *restore_page(struct unit *unit, int nexus, struct mode_page original)
{
    int code = page_code(original);
    const struct request *select = modes_select_page(unit, nexus, original);
    struct buffer now = {0};
    struct buffer masks = {0};
    const struct request *sense = modes_read(unit, nexus, code, VALUES_CURRENT, &now);
    char *doing = xasprintf("cannot put mode page %02Xh back", code & PAGE_ALL);
    char *error = NULL;

    modes_read(unit, nexus, code, VALUES_CHANGEABLE, &masks);
    if (!request_succeeded(sense))
        error = exchange_complaint(doing, sense);
    else if (!pages_find(&now, code).length)
        error = xasprintf("%s: the unit no longer returns it", doing);
    else if (differs(original, pages_find(&now, code), pages_find(&masks, code)))
        error = exchange_complaint(doing, select);
    free(doing);
    buffer_free(&now);
    buffer_free(&masks);
    return error;
}

/* Through a port that was not saved, only the pages that all ports share are put back. */
static char *restore_nexus(struct unit *unit, int nexus, const struct mode_pages *saved)
{
    const struct page_set *own = find_set(unit, nexus, saved);
    const struct buffer *original = own ? &own->pages : &saved->sets[0].pages;
    struct buffer now = {0};
    size_t offset = 0;

    if (!original->length)
        return NULL;

    char *unread = read_all(unit, nexus, &now, "cannot read the mode pages to put them back");
    char *error = NULL;

    for (struct mode_page page; !unread && (page = pages_next(original, &offset)).length;) {
        struct mode_page current = pages_find(&now, page_code(page));

        if ((own || claims_policy(&unit->claims, page_code(page)) == POLICY_SHARED) &&
            (!current.length || differs(page, current, (struct mode_page){0})))
            error_keep_first(&error, restore_page(unit, nexus, page));
    }
    buffer_free(&now);
    return unread ? unread : error;
}

char *mode_pages_restore(struct unit *unit, const struct mode_pages *saved)
{
    char *error = NULL;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit_is_up(unit, nexus))
            error_keep_first(&error, restore_nexus(unit, nexus, saved));
    if (!error && unit->untagged)
        unit->untagged = modes_get(unit, NEXUS_A, FIELD_DQUE, VALUES_CURRENT) != 0;
    return error;
}

static bool has_own_values(const struct unit *unit, const struct page_set *set,
                           const struct page_set *first)
{
    size_t offset = 0;

    for (struct mode_page page; (page = pages_next(&set->pages, &offset)).length;)
        if (claims_policy(&unit->claims, page_code(page)) == POLICY_PER_TARGET_PORT ||
            differs(page, pages_find(&first->pages, page_code(page)), (struct mode_page){0}))
            return true;
    return false;
}

char *mode_pages_check_ports(const struct unit *unit, const struct mode_pages *saved)
{
    for (const struct page_set *set = saved->sets; set < saved->sets + saved->count; set++) {
        bool reached = false;

        for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
            reached |= leads_to(unit, nexus, set);
        if (!reached && has_own_values(unit, set, saved->sets))
            return xasprintf("no path leads to the port that initiator %s had, which has mode "
                             "pages of its own; give all the paths of that run, or pass --force",
                             nexus_name(set->nexus));
    }
    return NULL;
}

void mode_pages_free(struct mode_pages *saved)
{
    for (size_t i = 0; i < saved->count; i++) {
        free(saved->sets[i].target_port);
        buffer_free(&saved->sets[i].pages);
    }
    saved->count = 0;
}

#include "unit/claims.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    DESCRIPTOR_SIZE = 4,
    POLICY_MASK = 0x03,
    MLUS = 0x80,
    PAGE_PORT = 0x19,
};

/* The most specific descriptor's byte with MLUS and the policy. A page that none describes is
 * shared, unless it is the one for each port. */
static uint8_t find_policy(const struct claims *claims, int page)
{
    const struct buffer *list = &claims->policies;
    uint8_t found = page == PAGE_PORT ? POLICY_PER_TARGET_PORT : POLICY_SHARED;
    int best = 0;

    for (size_t at = 0; at + DESCRIPTOR_SIZE <= list->length; at += DESCRIPTOR_SIZE) {
        int code = list->bytes[at] & PAGE_ALL;
        int subpage = list->bytes[at + 1];
        int fit = code == PAGE_ALL;

        if (code == (page & PAGE_ALL))
            fit = subpage == page >> 8 ? 3 : 2 * (subpage == SUBPAGE_ALL);
        if (fit > best) {
            best = fit;
            found = list->bytes[at + 2];
        }
    }
    return found;
}

enum policy claims_policy(const struct claims *claims, int page)
{
    return find_policy(claims, page) & POLICY_MASK;
}

bool claims_shares_state(const struct claims *claims)
{
    return claims->unread_policies ||
           ((find_policy(claims, PAGE_CONTROL) | find_policy(claims, PAGE_CACHING)) & MLUS);
}

const char *claims_unread(const struct claims *claims)
{
    if (claims->unread_reservations)
        return claims->unread_reservations;
    return claims->unread_policies ? claims->unread_policies : claims->unread_functions;
}

struct target_port *claims_port(struct claims *claims, int number)
{
    for (size_t i = 0; i < claims->port_count; i++)
        if (claims->ports[i].number == number)
            return &claims->ports[i];
    claims->ports = array_grow(claims->ports, claims->port_count, sizeof *claims->ports);
    claims->ports[claims->port_count] = (struct target_port){.number = number};
    return &claims->ports[claims->port_count++];
}

void claims_free(struct claims *claims)
{
    for (size_t i = 0; i < claims->port_count; i++)
        free(claims->ports[i].name);
    free(claims->ports);
    free(claims->vendor);
    free(claims->product);
    free(claims->revision);
    free(claims->serial);
    free(claims->designators);
    buffer_free(&claims->mode_pages);
    free(claims->unread_reservations);
    free(claims->unread_policies);
    free(claims->unread_functions);
}

char *claims_identity(const struct claims *claims)
{
    return xasprintf("%s|%s|%s|%s|%" PRIu64 "x%" PRIu32, claims->vendor, claims->product,
                     claims->serial, claims->designators, claims->block_count, claims->block_size);
}

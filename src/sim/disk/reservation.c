#include "sim/disk/reservation.h"

enum {
    AT_PREVENT = 4,
    PREVENT_MASK = 0x03,
    AT_START = 4,
    START_AND_POWER_CONDITION = 0xf1,
    START = 0x01,
    THIRD_PARTY_OR_EXTENT = 0x13, /* in byte 1 of RESERVE and RELEASE */
};

static const struct reservation_type types[] = {
    /* clang-format off */
    /*                                        defined  others read  registrants write  all hold */
    [PR_WRITE_EXCLUSIVE]                   = {true,    true,        false,             false},
    [PR_EXCLUSIVE_ACCESS]                  = {true,    false,       false,             false},
    [PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY]  = {true,    true,        true,              false},
    [PR_EXCLUSIVE_ACCESS_REGISTRANTS_ONLY] = {true,    false,       true,              false},
    [PR_WRITE_EXCLUSIVE_ALL_REGISTRANTS]   = {true,    true,        true,              true},
    [PR_EXCLUSIVE_ACCESS_ALL_REGISTRANTS]  = {true,    false,       true,              true},
    /* clang-format on */
};

const struct reservation_type *reservation_type(uint8_t type)
{
    return &types[type < COUNT_OF(types) ? type : 0];
}

bool reservation_is_held_by(const struct itl *itl)
{
    return itl->registered &&
           (itl->unit->holder == itl || reservation_type(itl->unit->type)->all_hold);
}

bool reservation_has_registrants(const struct unit *unit)
{
    for (size_t i = 0; i < unit->itls.count; i++) {
        const struct itl *itl = unit->itls.items[i];

        if (itl->registered)
            return true;
    }
    return false;
}

static bool has_full_access(const struct itl *itl)
{
    return reservation_is_held_by(itl) ||
           (itl->registered && reservation_type(itl->unit->type)->registrants_write);
}

bool reservation_conflicts(const struct task *task, enum access access)
{
    const struct itl *itl = task->itl;
    const struct unit *unit = itl->unit;
    bool reserved = unit->reserver && unit->reserver != itl;
    bool excluded = unit->type && !has_full_access(itl) && !itl->unfenced;

    switch (access) {
    case ACCESS_STATUS:
        return reserved;
    case ACCESS_READ:
        return reserved || (excluded && !reservation_type(unit->type)->others_read);
    case ACCESS_WRITE:
        return reserved || excluded;
    case ACCESS_REMOVAL:
        return (task->cdb[AT_PREVENT] & PREVENT_MASK) && (reserved || excluded);
    case ACCESS_START:
        return reserved || (excluded && (task->cdb[AT_START] & START_AND_POWER_CONDITION) != START);
    case ACCESS_RESERVE:
        return reservation_has_registrants(unit) && !has_full_access(itl);
    case ACCESS_PERSISTENT:
        return unit->reserver != NULL;
    default:
        return false;
    }
}

bool reservation_key_names(const struct itl *issuer, uint64_t key, const struct itl *itl)
{
    return itl->registered && (key ? itl->key == key : itl != issuer);
}

const struct itl *reservation_first_named(const struct itl *issuer, uint64_t key)
{
    const struct list *itls = &issuer->unit->itls;

    for (size_t i = 0; i < itls->count; i++)
        if (reservation_key_names(issuer, key, itls->items[i]))
            return itls->items[i];
    return NULL;
}

void reservation_drop(struct unit *unit)
{
    unit->type = 0;
    unit->holder = NULL;
}

void reservation_clear(struct unit *unit)
{
    reservation_drop(unit);
    for (size_t i = 0; i < unit->itls.count; i++) {
        struct itl *itl = unit->itls.items[i];

        itl->registered = false;
        itl->fence.stands = false;
    }
}

/* Under a persistent reservation, RESERVE and RELEASE that do not conflict change nothing. */
void reservation_reserve(struct task *task)
{
    struct unit *unit = task->itl->unit;

    if (task->cdb[1] & THIRD_PARTY_OR_EXTENT)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else if (unit->reserver && unit->reserver != task->itl)
        task->status = STATUS_RESERVATION_CONFLICT;
    else if (!unit->type)
        unit->reserver = task->itl;
}

void reservation_release(struct task *task)
{
    struct unit *unit = task->itl->unit;

    if (task->cdb[1] & THIRD_PARTY_OR_EXTENT)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else if (unit->reserver == task->itl)
        unit->reserver = NULL;
}

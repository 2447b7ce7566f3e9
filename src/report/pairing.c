#include "report/pairing.h"

#include <stdlib.h>
#include <string.h>

/* Serial numbers repeat across software targets, and paths change when disks are moved. */
enum likeness {
    SAME_SERIAL = 1,
    SAME_PATH = 2,
};

/* What alike units have in common, or NULL. The caller frees. */
static char *key_of(json_object *identities, size_t index, unsigned likeness)
{
    const char *identity = json_object_get_string(json_object_array_get_idx(identities, index));
    int serial = (int)strcspn(identity, "\n");

    if (likeness & SAME_SERIAL && !serial)
        return NULL;
    return xasprintf("%.*s%s", likeness & SAME_SERIAL ? serial : 0, identity,
                     likeness & SAME_PATH ? identity + serial : "");
}

json_object *pairing_identity(const struct unit_view *unit)
{
    char *text = xasprintf("%s\n%s", unit->device.serial, report_first_path(unit));
    json_object *identity = json_object_new_string(text);

    free(text);
    return identity;
}

/* The old units wait in a stack for each key, with the first on top. Returns how many are paired.
 */
static size_t pair_alike(json_object *old, json_object *new, unsigned likeness, size_t *partners,
                         bool *taken)
{
    json_object *stacks = json_object_new_object();
    size_t paired = 0;

    for (size_t i = json_object_array_length(old); i--;) {
        char *key = taken[i] ? NULL : key_of(old, i, likeness);

        if (key)
            json_object_array_add(js_ensure_array(stacks, key), json_object_new_int64((int64_t)i));
        free(key);
    }
    for (size_t i = 0; i < json_object_array_length(new); i++) {
        char *key = partners[i] == NO_PARTNER ? key_of(new, i, likeness) : NULL;
        size_t height = key ? js_count(stacks, key) : 0;

        if (height) {
            partners[i] = (size_t)json_object_get_int64(js_at(stacks, key, height - 1));
            taken[partners[i]] = true;
            json_object_array_del_idx(js_get(stacks, key), height - 1, 1);
            paired++;
        }
        free(key);
    }
    json_object_put(stacks);
    return paired;
}

size_t *pairing_find(json_object *old, json_object *new, bool *taken)
{
    static const unsigned wanted[] = {SAME_SERIAL | SAME_PATH, SAME_SERIAL, SAME_PATH};
    size_t count = json_object_array_length(new);
    size_t *partners = xcalloc(count, sizeof *partners);
    size_t paired = 0;

    for (size_t i = 0; i < count; i++)
        partners[i] = NO_PARTNER;
    for (size_t round = 0; round < COUNT_OF(wanted); round++)
        paired += pair_alike(old, new, wanted[round], partners, taken);
    /* Units with nothing in common are compared if each report has just one left. */
    if (json_object_array_length(old) == paired + 1 && count == paired + 1)
        pair_alike(old, new, 0, partners, taken);
    return partners;
}

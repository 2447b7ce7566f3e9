#include "report/member.h"

#include "util/words.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A key may have one wrong letter, and one more for each so many, and still look like another.
     */
    LETTERS_PER_SLIP = 5,
};

const char *texts_at(const struct texts *texts, size_t index)
{
    return index < texts->count
               ? json_object_get_string(json_object_array_get_idx(texts->json, index))
               : "";
}

bool texts_have(const struct texts *texts, const char *text)
{
    for (size_t i = 0; i < texts->count; i++)
        if (strcmp(texts_at(texts, i), text) == 0)
            return true;
    return false;
}

void place_complain(const struct place *at, char *complaint)
{
    char **violation = at->violation;

    for (; !*violation && at->outer; at = at->outer) {
        char *inner = complaint;

        complaint =
            at->key ? xasprintf(".%s%s", at->key, inner) : xasprintf("[%zu]%s", at->index, inner);
        free(inner);
    }
    if (*violation)
        free(complaint);
    else
        *violation = complaint;
}

struct place place_of_member(const struct place *at, const char *key)
{
    return (struct place){js_get(at->json, key), at->violation, at, key, 0};
}

static void require_type(struct place *place, json_type type, enum need need)
{
    if (json_object_is_type(place->json, type))
        return;
    if (need != NEED_COSMETIC)
        place_complain(place, xasprintf(" is not of type %s", json_type_to_name(type)));
    place->json = NULL;
}

struct place place_of_item(const struct place *array, size_t index, json_type type)
{
    struct place item = {json_object_array_get_idx(array->json, index), array->violation, array,
                         NULL, index};

    require_type(&item, type, NEED_REQUIRED);
    return item;
}

static void refuse_mistyped_key(const struct place *absent)
{
    size_t length = strlen(absent->key);
    size_t slips = 1 + length / LETTERS_PER_SLIP;
    json_object_iter other;

    json_object_object_foreachC(absent->outer->json, other)
    {
        struct suggestion suggestion = {.typed = other.key};
        size_t found = strlen(other.key);

        if (found + slips >= length && found <= length + slips)
            suggestion_offer(&suggestion, absent->key);
        if (suggestion.best && suggestion.distance <= slips) {
            char *message = suggestion_message(&suggestion, "key");

            place_complain(absent->outer, xasprintf(" has the %s", message));
            free(message);
        }
    }
}

/* A null is there, and is of no type that a member has. */
struct place member_place(const struct place *at, const char *key, enum need need, json_type type)
{
    struct place member = {NULL, at->violation, at, key, 0};

    if (!at->json)
        return member;
    if (json_object_object_get_ex(at->json, key, &member.json))
        require_type(&member, type, need);
    else if (need == NEED_REQUIRED)
        place_complain(&member, xstrdup(" is missing"));
    else if (need == NEED_ADVERSE)
        refuse_mistyped_key(&member);
    return member;
}

void member_text(const struct place *at, const char *key, enum need need, const char **text)
{
    struct place member = member_place(at, key, need, json_type_string);

    *text = member.json ? json_object_get_string(member.json) : "";
    if (member.json && !**text && need == NEED_ADVERSE)
        place_complain(&member, xstrdup(" is empty"));
}

void member_flag(const struct place *at, const char *key, enum need need, bool *flag)
{
    *flag = json_object_get_boolean(member_place(at, key, need, json_type_boolean).json);
}

void member_number(const struct place *at, const char *key, enum need need, int64_t *number)
{
    json_object *value = member_place(at, key, need, json_type_int).json;

    *number = value ? json_object_get_int64(value) : UNKNOWN;
}

/* UNKNOWN unless it is there, and is from 0 to INT_MAX. */
static int read_natural(const struct place *at, const char *key, enum need need)
{
    struct place member = member_place(at, key, need, json_type_int);
    int64_t number = json_object_get_int64(member.json);
    bool fits = number >= 0 && number <= INT_MAX;

    if (!fits && need != NEED_COSMETIC)
        place_complain(&member, xstrdup(" is out of range"));
    return member.json && fits ? (int)number : UNKNOWN;
}

void member_count(const struct place *at, const char *key, enum need need, size_t *count)
{
    int number = read_natural(at, key, need);

    *count = number == UNKNOWN ? 0 : (size_t)number;
}

unsigned member_word(const struct place *at, const char *key, enum need need,
                     const char *const *words, unsigned count)
{
    struct place member = member_place(at, key, need, json_type_string);

    for (unsigned i = 0; member.json && i < count; i++)
        if (*words[i] && strcmp(json_object_get_string(member.json), words[i]) == 0)
            return i;
    if (member.json && need != NEED_COSMETIC)
        place_complain(&member,
                       xasprintf(" is not %s %s", strchr("aeiou", *key) ? "an" : "a", key));
    return count;
}

void member_verdict(const struct place *at, const char *key, enum need need, enum verdict *verdict)
{
    const char *words[VERDICT_COUNT];

    for (enum verdict each = 0; each < VERDICT_COUNT; each++)
        words[each] = verdict_word(each);
    *verdict = member_word(at, key, need, words, VERDICT_COUNT);
}

void member_texts(const struct place *at, const char *key, enum need need, struct texts *texts)
{
    struct place array = member_place(at, key, need, json_type_array);
    size_t length = array.json ? json_object_array_length(array.json) : 0;

    *texts = (struct texts){array.json, 0};
    while (texts->count < length && place_of_item(&array, texts->count, json_type_string).json)
        texts->count++;
}

/* Where a variant lacks a fact, the unit's own value stands in for it. */
void member_facts(const struct place *at, const char *key, enum need need, struct facts *facts)
{
    struct place values = member_place(at, key, need, json_type_object);

    for (int fact = 0; fact < FACT_COUNT; fact++)
        facts->value[fact] = read_natural(
            &values, fact_word(fact),
            fact < VARIABLE_FACT_COUNT && need == NEED_REQUIRED ? NEED_ADVERSE : NEED_OPTIONAL);
}

void *member_array(const struct place *at, const char *key, enum need need, size_t *count,
                   size_t size, void (*read)(const struct place *at, void *item))
{
    struct place array = member_place(at, key, need, json_type_array);

    *count = array.json ? json_object_array_length(array.json) : 0;

    char *items = array.json ? xcalloc(*count, size) : NULL;
    for (size_t i = 0; i < *count; i++) {
        struct place item = place_of_item(&array, i, json_type_object);

        read(&item, items + i * size);
    }
    return items;
}

/* Reads the members of a JSON object into the fields of a struct. A key is the name of its field,
 * and the field's type says what it must hold, so a mistyped key does not compile. Reading never
 * stops: a member that is absent or wrong leaves its field empty, and the first that is wrong, or
 * is required and absent, becomes the violation. */
#ifndef REPORT_MEMBER_H
#define REPORT_MEMBER_H

#include "judge/verdict.h"
#include "report/json.h"
#include "scenario/facts.h"

enum need {
    NEED_REQUIRED,
    NEED_OPTIONAL,
    /* Optional, and its absence speaks for the unit. So a text must not be empty, and a key that
     * looks like a mistyped one is a violation. */
    NEED_ADVERSE,
    NEED_COSMETIC, /* it decides nothing, so a value of another type counts as absent */
};

/* A place in a document. Start from {value, .violation = &message}, with that NULL. */
struct place {
    json_object *json; /* NULL if there is nothing; then nothing inside it is missed */
    char **violation;  /* such as ".results[1].checks is missing"; the caller frees it */
    const struct place *outer;
    const char *key; /* in that, or NULL for the item at `index` */
    size_t index;
};

/* An array of strings, which is borrowed. */
struct texts {
    json_object *json;
    size_t count;
};

const char *texts_at(const struct texts *texts, size_t index);
bool texts_have(const struct texts *texts, const char *text);

/* An empty field is "", false, a count of 0, a number or fact that is UNKNOWN, or VERDICT_COUNT. */
#define MEMBER(at, view, name, need)                                                               \
    _Generic(&(view)->name,                                                                        \
        const char **: member_text,                                                                \
        bool *: member_flag,                                                                       \
        size_t *: member_count,                                                                    \
        int64_t *: member_number,                                                                  \
        enum verdict *: member_verdict,                                                            \
        struct texts *: member_texts,                                                              \
        struct facts *: member_facts)(at, #name, need, &(view)->name)

/* One of the `count` words of an enum, or `count`. `word_at` is called here, with its own type. */
#define MEMBER_WORD(at, view, name, need, word_at, count)                                          \
    do {                                                                                           \
        const char *words_[count];                                                                 \
        for (unsigned i_ = 0; i_ < (count); i_++)                                                  \
            words_[i_] = word_at(i_);                                                              \
        (view)->name = member_word(at, #name, need, words_, count);                                \
    } while (0)

/* `read` takes the place of the object, and the address of the field. */
#define MEMBER_OBJECT(at, view, name, need, read)                                                  \
    read((struct place[]){member_place(at, #name, need, json_type_object)}, &(view)->name)

/* An array or an object that is read later. */
#define MEMBER_JSON(at, view, name, need, type)                                                    \
    ((view)->name = member_place(at, #name, need, type).json)

/* An array of objects, which the caller frees. */
#define MEMBER_ARRAY(at, view, name, count, need, read)                                            \
    ((view)->name = member_array(at, #name, need, &(view)->count, sizeof *(view)->name, read))

/* Takes over `complaint`, which follows the place, as in " is missing". */
void place_complain(const struct place *at, char *complaint);
struct place place_of_member(const struct place *at, const char *key);
/* The item of an array, which must be of this type. */
struct place place_of_item(const struct place *array, size_t index, json_type type);

/* What the macros call. */
struct place member_place(const struct place *at, const char *key, enum need need, json_type type);
void member_text(const struct place *at, const char *key, enum need need, const char **text);
void member_flag(const struct place *at, const char *key, enum need need, bool *flag);
void member_count(const struct place *at, const char *key, enum need need, size_t *count);
void member_number(const struct place *at, const char *key, enum need need, int64_t *number);
void member_verdict(const struct place *at, const char *key, enum need need, enum verdict *verdict);
void member_texts(const struct place *at, const char *key, enum need need, struct texts *texts);
void member_facts(const struct place *at, const char *key, enum need need, struct facts *facts);
unsigned member_word(const struct place *at, const char *key, enum need need,
                     const char *const *words, unsigned count);
void *member_array(const struct place *at, const char *key, enum need need, size_t *count,
                   size_t size, void (*read)(const struct place *at, void *item));

#endif

#include "report/waiver_columns.h"

#include "scenario/facts.h"
#include "util/strings.h"
#include "util/words.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *words;
    int column;
} known[] = {
    {"vendor,vendors,manufacturer,make", ONLY_VENDOR},
    {"model,models,product,products", ONLY_MODEL},
    {"firmware,firmwares,fw,revision,revisions,rev", ONLY_FIRMWARE},
    {"serial,serials,sn", ONLY_SERIAL},
    {"scenario,scenarios", ONLY_SCENARIO},
    {"rule,rules", COLUMN_RULE},
    {"id", COLUMN_ID},
    {"variant,variants", COLUMN_VARIANT},
    {"reason,reasons", COLUMN_REASON},
};

/* What may stand before such a word, and after it. */
static const char prefixes[] = "affected,device,disk,drive,unit";
static const char suffixes[] = "id,level,name,no,number,rev,revision,s,version";

static struct strings split_name(const char *name)
{
    struct strings words = {0};

    for (const char *next = strcasecmp(name, "s/n") == 0 ? "sn" : name; *next;) {
        int length = 0;

        while (isalnum((unsigned char)next[length]))
            length++;
        if (length)
            strings_add(&words, xasprintf("%.*s", length, next));
        next += length ? length : 1;
    }
    return words;
}

static int column_of_word(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (word_matches(known[i].words, word))
            return known[i].column;
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        /* A column "Type" says what kind of row it is. */
        if (fact != FACT_TYPE && strcasecmp(word, fact_word(fact)) == 0)
            return COLUMN_FIELD;
    return COLUMN_OTHER;
}

/* "Vendor ticket" and "Firmware with the fix" limit nothing. */
int column_of(const char *name)
{
    struct strings words = split_name(name);
    size_t at = 0;

    while (at < words.count && word_matches(prefixes, words.items[at]))
        at++;

    int column = at < words.count ? column_of_word(words.items[at]) : COLUMN_OTHER;
    bool is_prefixed = at;

    while (++at < words.count)
        if (!word_matches(suffixes, words.items[at]))
            column = COLUMN_OTHER;
    strings_free(&words);
    if (column_of_word(name) == COLUMN_FIELD)
        return COLUMN_FIELD;
    return column == COLUMN_FIELD || (is_prefixed && column >= ONLY_COUNT) ? COLUMN_OTHER : column;
}

bool column_limits(int column)
{
    return column < ONLY_COUNT || column == COLUMN_VARIANT || column == COLUMN_FIELD;
}

bool column_hints_at_limit(const char *name)
{
    struct strings words = split_name(name);
    bool hints = false;

    for (size_t i = 0; i < words.count; i++)
        hints |= column_limits(column_of_word(words.items[i])) ||
                 word_matches("test,tests", words.items[i]);
    strings_free(&words);
    return hints;
}

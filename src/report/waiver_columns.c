#include "report/waiver_columns.h"

#include "scenario/facts.h"
#include "util/strings.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

struct meaning {
    const char *words;
    int column;
};

static const struct meaning known[] = {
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

/* A version may as well be tmfcheck's, and a part number is seldom the product identification. */
static const struct meaning hints[] = {
    {"brand,oem,supplier", ONLY_VENDOR},
    {"part,pn,p/n,sku,family", ONLY_MODEL},
    {"version,versions,ver,microcode,ucode,f/w", ONLY_FIRMWARE},
    {"s/n,wwn,wwid", ONLY_SERIAL},
    {"test,tests,suite,suites", ONLY_SCENARIO},
};

static const struct {
    const char *word;
    const char *title;
} limits[ONLY_COUNT] = {
    [ONLY_VENDOR] = {"vendor", "Vendor"},       [ONLY_MODEL] = {"model", "Model"},
    [ONLY_FIRMWARE] = {"firmware", "Firmware"}, [ONLY_SERIAL] = {"serial", "Serial"},
    [ONLY_SCENARIO] = {"scenario", "Scenario"},
};

/* One of these in its name makes a column a remark on the waiver. */
static const char remarks[] =
    "accepted,action,added,approval,approved,approver,assigned,assignee,author,bug,bugs,bugzilla,"
    "by,category,cause,changed,clause,comment,comments,contact,created,date,description,detail,"
    "details,email,engineer,explanation,fix,fixed,http,https,impact,info,issue,issues,jira,"
    "justification,link,links,mail,mitigation,modified,note,notes,owner,priority,rationale,reason,"
    "ref,reference,remark,remarks,reported,reporter,resolution,responsible,review,reviewed,"
    "reviewer,risk,see,severity,sign,signed,state,status,summary,team,ticket,tickets,title,todo,"
    "tracker,tracking,updated,url,verdict,waived,when,who,why,workaround";
/* Unless it has one of these, which say how far the waiver reaches. */
static const char reaches[] =
    "affected,affects,applies,condition,conditions,limit,limited,limits,only,scope";
static const char expiries[] = "deadline,expiration,expire,expires,expiry,until,valid";
/* Names that are remarks only as they stand. */
static const char row_names[] = "#,case,index,item,line,name,no,no.,nr,nr.,number,row,waiver";

/* What may stand before such a word, and after it. */
static const char prefixes[] = "affected,device,disk,drive,unit";
static const char suffixes[] = "id,level,name,no,number,rev,revision,s,version";

bool column_word_is_among(const char *words, const char *word, size_t length)
{
    for (const char *next = words; length && *next;) {
        const char *end = strchrnul(next, ',');

        if ((size_t)(end - next) == length && strncasecmp(next, word, length) == 0)
            return true;
        next = end + (*end == ',');
    }
    return false;
}

static bool is_among(const char *words, const char *word)
{
    return column_word_is_among(words, word, strlen(word));
}

bool column_word_is_remark(const char *word, size_t length)
{
    return column_word_is_among(remarks, word, length);
}

bool column_word_is_suffix(const char *word, size_t length)
{
    return column_word_is_among(suffixes, word, length);
}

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

static int look_up(const struct meaning *meanings, size_t count, const char *word, size_t length)
{
    for (size_t i = 0; i < count; i++)
        if (column_word_is_among(meanings[i].words, word, length))
            return meanings[i].column;
    return COLUMN_OTHER;
}

static bool is_field(const char *word, size_t length)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        if (column_word_is_among(fact_word(fact), word, length))
            return true;
    return false;
}

static int column_of_word(const char *word)
{
    /* A column "Type" says what kind of row it is. */
    if (is_field(word, strlen(word)) && !is_among(fact_word(FACT_TYPE), word))
        return COLUMN_FIELD;
    return look_up(known, COUNT_OF(known), word, strlen(word));
}

/* "Vendor ticket" and "Firmware with the fix" limit nothing. */
int column_of(const char *name)
{
    struct strings words = split_name(name);
    size_t at = 0;

    while (at < words.count && is_among(prefixes, words.items[at]))
        at++;

    int column = at < words.count ? column_of_word(words.items[at]) : COLUMN_OTHER;
    bool is_prefixed = at;

    while (++at < words.count)
        if (!is_among(suffixes, words.items[at]))
            column = COLUMN_OTHER;
    strings_free(&words);
    if (column_of_word(name) == COLUMN_FIELD)
        return COLUMN_FIELD;
    return column == COLUMN_FIELD || (is_prefixed && column >= ONLY_COUNT) ? COLUMN_OTHER : column;
}

int column_of_limit(const char *name)
{
    return is_field(name, strlen(name)) ? COLUMN_FIELD : column_of(name);
}

bool column_limits(int column)
{
    return column < ONLY_COUNT || column == COLUMN_VARIANT || column == COLUMN_FIELD;
}

const char *column_word(enum only only)
{
    return limits[only].word;
}

const char *column_title(enum only only)
{
    return limits[only].title;
}

int column_hinted_by(const char *word, size_t length)
{
    int column = look_up(known, COUNT_OF(known), word, length);

    if (column_limits(column))
        return column;
    return is_field(word, length) ? COLUMN_FIELD : look_up(hints, COUNT_OF(hints), word, length);
}

int column_hinted_at(const char *name)
{
    struct strings words = split_name(name);
    int column = column_hinted_by(name, strlen(name));

    for (size_t i = 0; column == COLUMN_OTHER && i < words.count; i++)
        if (!is_among(fact_word(FACT_TYPE), words.items[i]))
            column = column_hinted_by(words.items[i], strlen(words.items[i]));
    strings_free(&words);
    return column;
}

static bool has_word(const char *name, const char *wanted)
{
    struct strings words = split_name(name);
    bool found = false;

    for (size_t i = 0; i < words.count; i++)
        found |= is_among(wanted, words.items[i]);
    strings_free(&words);
    return found;
}

bool column_is_remark(const char *name)
{
    return is_among(row_names, name) || has_word(name, "note,notes") ||
           (has_word(name, remarks) && !column_is_reach(name) && !column_is_expiry(name));
}

bool column_is_reach(const char *name)
{
    return has_word(name, reaches);
}

bool column_is_expiry(const char *name)
{
    return has_word(name, expiries);
}

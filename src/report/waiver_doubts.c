#include "report/waiver_doubts.h"

#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define WILDCARDS "*?["
#define SIGNS "=:<>!~"
#define DIGITS "0123456789"
#define HOW_TO_LIST                                                                                \
    "name each value, as in firmware=0104,0105, or use a glob, as in firmware=010[4-7]"

enum {
    REVISION_LENGTH = 4, /* PRODUCT REVISION LEVEL in the INQUIRY data */
    SHORTEST_VALUE = 3,  /* "rev. 2" and "OK" are prose */
    FIX_DISTANCE = 24,   /* how many bytes from a level a word such as "fixed" is about it */
};

/* What people put in a cell for "no limit". */
static const char blanks[] = "all,any,n/a,na,none,-,--";

static bool has_any(const char *word, size_t length, const char *letters)
{
    return strcspn(word, letters) < length;
}

static bool has_lower_case(const char *word, size_t length)
{
    return has_any(word, length, "abcdefghijklmnopqrstuvwxyz");
}

bool doubts_is_value(int column, const char *word, size_t length)
{
    if (!length || !(isalnum((unsigned char)*word) || strchr(WILDCARDS, *word)) ||
        column_word_is_remark(word, length))
        return false;
    if (has_any(word, length, "*"))
        return true;
    if (length < SHORTEST_VALUE ||
        (column == ONLY_FIRMWARE && length > REVISION_LENGTH && !has_any(word, length, "[")))
        return false;
    if (column == ONLY_SCENARIO)
        return has_any(word, length, "/-");
    if (column == ONLY_VENDOR)
        return isupper((unsigned char)*word) && !has_lower_case(word, length);
    return has_any(word, length, DIGITS) || !has_lower_case(word, length);
}

static size_t word_length(const char *word)
{
    size_t length = strcspn(word, WAIVER_BEFORE_REASON "()\"");

    while (length && strchr(".]", word[length - 1]))
        length--;
    return length;
}

static size_t name_length(const char *name)
{
    size_t length = 0;

    while (isalpha((unsigned char)name[length]) || (length && name[length] == '_') ||
           (length == 1 && name[length] == '/'))
        length++;
    return length;
}

/* "Fixed in firmware 0105" names the one level that needs no waiver. */
static bool is_about_fix(const char *text, const char *start, const char *end)
{
    const char *from = start - text > FIX_DISTANCE ? start - FIX_DISTANCE : text;

    for (const char *next = from; *next && next - end < FIX_DISTANCE; next++) {
        size_t length = name_length(next);

        if (next >= end && strchr(",;", *next))
            break;
        if (column_word_is_among("fix,fixed,fixes,mended,mends,resolved,corrected,until,before",
                                 next, length))
            return next < start || tolower((unsigned char)next[length - 1]) == 's';
        next += length ? length - 1 : 0;
    }
    return false;
}

/* Whether a name of a limit and a value stand at `name`, as in "serial number Z1Z2". */
static bool is_limit_in_prose(const struct waiver *waiver, const char *text, const char *name)
{
    size_t length = name_length(name);
    const char *value = name + length + strspn(name + length, " .#-");

    while (column_word_is_suffix(value, name_length(value)) && !isdigit((unsigned char)value[1])) {
        value += name_length(value);
        value += strspn(value, " .#");
    }

    size_t signs = strspn(value, SIGNS);
    bool is_equation = has_any(value, signs, "=<>");
    bool is_first = name == text && signs && (is_equation || isalnum((unsigned char)value[signs]));
    int column = column_hinted_by(name, length);

    value += signs + strspn(value + signs, " \"'");
    if (column == COLUMN_OTHER)
        return is_first && !column_word_is_remark(name, length);
    if (is_equation || is_first)
        return true;
    if ((column < ONLY_COUNT && waiver->only[column]) ||
        is_about_fix(text, name, value + word_length(value)))
        return false;
    if (column == COLUMN_FIELD)
        return isdigit((unsigned char)*value) && word_length(value) == 1;
    if (column == ONLY_VENDOR)
        return isupper((unsigned char)*value) && !column_word_is_remark(value, name_length(value));
    return doubts_is_value(column == ONLY_SCENARIO ? column : ONLY_SERIAL, value,
                           word_length(value));
}

/* As in "only on 0104" and "ST4000 only". */
static bool is_only_for_value(const char *text, const char *word)
{
    static const char *const fillers = "on,for,with,in,at";
    const char *after = word + strlen("only") + strspn(word + strlen("only"), " :");
    const char *end = word - (word > text);
    const char *before = end;

    if (column_word_is_among(fillers, after, name_length(after)))
        after += name_length(after) + strspn(after + name_length(after), " ");
    while (before > text && isalnum((unsigned char)before[-1]))
        before--;
    return doubts_is_value(ONLY_SERIAL, after, word_length(after)) ||
           doubts_is_value(ONLY_SERIAL, before, (size_t)(end - before));
}

/* As in "in lu-reset/attention", which is how a profile says it. */
static bool starts_with_scenario(const char *text)
{
    bool has_in = column_word_is_among("in", text, name_length(text)) && text[2] == ' ';
    const char *id = has_in ? text + strlen("in ") : text;
    size_t length = strspn(id, "abcdefghijklmnopqrstuvwxyz-/*" DIGITS);

    return isalpha((unsigned char)*id) && has_any(id, length, "/") &&
           (has_in || has_any(id, length, "-*"));
}

/* The first place where the text seems to set a limit, or NULL. */
static const char *find_limit(const struct waiver *waiver, const char *text)
{
    if (starts_with_scenario(text))
        return text;
    for (const char *next = text; *next;) {
        size_t length = next == text || !isalnum((unsigned char)next[-1]) ? name_length(next) : 0;

        if (column_word_is_among("only", next, length)
                ? is_only_for_value(text, next)
                : length && is_limit_in_prose(waiver, text, next))
            return next;
        next += length ? length : 1;
    }
    return NULL;
}

/* Enough of the text for its writer to find the place. The caller frees. */
static char *quote_start(const char *text)
{
    size_t length = strcspn(text, WAIVER_SPACES);

    if (text[length]) {
        length += strspn(text + length, WAIVER_SPACES SIGNS);
        length += strcspn(text + length, WAIVER_SPACES);
    }

    char *start = xasprintf("%.*s", (int)length, text);
    char *quoted = word_to_quote(start);

    free(start);
    return quoted;
}

void doubts_of_reason(struct waiver *waiver, const char *reason)
{
    const char *place = find_limit(waiver, reason);
    char *quoted = place ? quote_start(place) : NULL;

    if (place)
        strings_add(&waiver->doubts,
                    xasprintf("\"%s\" is part of the reason, and limits nothing; %s", quoted,
                              strpbrk(quoted, "<>!")
                                  ? "a limit cannot compare, so " HOW_TO_LIST
                                  : "a limit follows the id, as in firmware=0104 "
                                    "model=\"ACME D4\" scenario=lu-reset"));
    free(quoted);
}

char *doubts_of_title(const char *title)
{
    const char *place = find_limit(&(struct waiver){0}, title);
    char *quoted = place ? quote_start(place) : NULL;
    char *doubt = place
                      ? xasprintf("\"%s\" is part of a title, and limits no waiver; if it should, "
                                  "give it a column, and if not, start the line with #",
                                  quoted)
                      : NULL;

    free(quoted);
    return doubt;
}

void doubts_of_sequel(struct waiver *waiver, int column, size_t length, const char *rest)
{
    const char *next = rest + strspn(rest, " ,;|/&+-");
    bool is_joined = next > rest && *rest != ' ';

    if (column_word_is_among("or,and,to,through", next, name_length(next))) {
        next += name_length(next) + strspn(next + name_length(next), " ");
        is_joined = true;
    }

    size_t found = word_length(next);
    bool is_alike = column == COLUMN_FIELD ? found == 1 && isdigit((unsigned char)*next)
                                           : found == length && next[found] != '=' &&
                                                 doubts_is_value(column, next, found);
    /* Unlike a level, the name of a vendor or a suite looks like any other word. */
    bool is_name = (column == ONLY_VENDOR || column == ONLY_SCENARIO) && *rest == ',' &&
                   next == rest + 1 && next[found] == ' ';

    if (!is_joined || !(is_alike || is_name ||
                        column_word_is_among(
                            "later,earlier,newer,older,above,below,up,higher,lower", next, found)))
        return;

    char *word = xasprintf("%.*s", (int)found, next);
    char *quoted = word_to_quote(word);

    strings_add(&waiver->doubts,
                xasprintf("\"%s\" is part of the reason, and not of the limit before it; write "
                          "several values as in tas=0,1 or vendor=\"ACME,Other\"",
                          quoted));
    free(quoted);
    free(word);
}

void doubts_of_comparison(struct waiver *waiver, enum only only)
{
    char *quoted = word_to_quote(waiver->only[only]);

    strings_add(&waiver->doubts,
                xasprintf("a limit cannot compare, so this one covers only %s=%s; " HOW_TO_LIST,
                          column_word(only), quoted));
    free(quoted);
}

static bool is_ascii(const char *text)
{
    while (*text && isascii((unsigned char)*text))
        text++;
    return !*text;
}

/* What to do about a glob that no unit is likely to match, or NULL. */
static const char *advise_on_glob(enum only only, const char *glob, bool is_row)
{
    size_t length = strlen(glob);

    if (column_word_is_among(blanks, glob, length))
        return "if the waiver is for all, leave that out";
    if (!is_ascii(glob))
        return "write it in ASCII, with straight quotes";
    if (strspn(glob, SIGNS) || strpbrk(glob, ";|") || strstr(glob, " or ") ||
        (only == ONLY_FIRMWARE && length > REVISION_LENGTH && !strpbrk(glob, WILDCARDS)))
        return HOW_TO_LIST;
    if (is_row && only == ONLY_FIRMWARE && length < REVISION_LENGTH && length &&
        !glob[strspn(glob, DIGITS)])
        return "if a spreadsheet has dropped its leading zeros, format the column as text";
    return NULL;
}

void doubts_of_globs(struct waiver *waiver, bool is_row)
{
    for (enum only only = 0; only < ONLY_COUNT; only++) {
        char *copy = waiver->only[only] ? xstrdup(waiver->only[only]) : NULL;

        for (char *rest = copy; rest;) {
            const char *glob = strsep(&rest, ",");
            const char *advice = advise_on_glob(only, glob += strspn(glob, " "), is_row);
            char *quoted = advice ? word_to_quote(glob) : NULL;

            if (advice)
                strings_add(&waiver->doubts,
                            xasprintf("the limit is met only by a %s that reads \"%s\"; %s",
                                      column_word(only), quoted, advice));
            free(quoted);
        }
        free(copy);
    }
}

char *doubts_of_cell(const char *name, const char *cell)
{
    size_t length = strlen(name);

    /* A column "Type" says what kind of row it is, unless it has reservation types. */
    if (column_is_remark(name) || column_word_is_among(blanks, cell, strlen(cell)) ||
        (column_word_is_among("type", name, length) && !isdigit((unsigned char)*cell)))
        return NULL;

    int hint = column_hinted_at(name);
    char *quoted = word_to_quote(name);
    char *doubt =
        column_is_expiry(name)
            ? xasprintf("the column \"%s\" limits no waiver, since waivers do not expire; remove "
                        "the rows that are out of date, and put \"Note\" in its name",
                        quoted)
            : xasprintf("the column \"%s\" limits no waiver; if it should, name it %s, and if not, "
                        "put \"Note\" in its name",
                        quoted,
                        hint < ONLY_COUNT ? column_title(hint)
                                          : "Vendor, Model, Firmware, Serial, Scenario or Variant");

    free(quoted);
    return doubt;
}

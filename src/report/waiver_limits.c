#include "report/waiver_limits.h"

#include "report/waiver_doubts.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BEFORE_LIMIT WAIVER_SEPARATORS ":\""
#define AFTER_VALUE WAIVER_SEPARATORS ":|\""
#define DIGITS "0123456789"

/* How a name is joined to its value. */
enum joint {
    JOINT_NONE,
    JOINT_PLAIN, /* firmware=0104 */
    JOINT_LOOSE, /* firmware:0104, firmware = 0104 */
    JOINT_PROSE, /* firmware 0104, firmware: 0104; a reason may start so too */
};

/* Where a limit stands. */
enum setting {
    SETTING_TYPED,
    SETTING_CSV,   /* after a comma, so that the next comma ends it */
    SETTING_ALONE, /* in brackets or a cell, with no reason after it */
};

struct limit {
    char *name;
    int column; /* an enum only, or COLUMN_FIELD */
    enum joint joint;
    struct buffer values; /* with commas between them */
    size_t last_length;   /* of the last of them */
    const char *end;
};

static enum joint read_joint(const char **text)
{
    const char *start = *text;
    const char *sign = start + strspn(start, " ");
    size_t signs = strspn(sign, ":=");
    size_t spaces = strspn(sign + signs, " ");

    *text = sign + signs + spaces;
    if (*text == start)
        return JOINT_NONE;
    if (*text == start + 1 && *start == '=')
        return JOINT_PLAIN;
    return memchr(sign, '=', signs) || (signs && !spaces) ? JOINT_LOOSE : JOINT_PROSE;
}

static bool is_quote(char letter)
{
    return letter == '"' || letter == '\'';
}

static size_t value_length(const struct limit *limit, const char *value)
{
    return limit->column == COLUMN_FIELD ? strspn(value, DIGITS) : strcspn(value, AFTER_VALUE);
}

static void read_value(struct limit *limit, const char *value)
{
    bool quoted = limit->column != COLUMN_FIELD && is_quote(*value);
    const char closing[] = {*value, '\0'};
    size_t length = quoted ? strcspn(value + 1, closing) : value_length(limit, value);

    buffer_separate(&limit->values, ",");
    buffer_append(&limit->values, value + quoted, length);
    limit->last_length = length;
    limit->end = value + quoted + length;
    limit->end += quoted && *limit->end;
}

/* Whether it is plainly a value, and not the first word of a reason or the name of a limit. */
static bool is_value(const struct limit *limit, const char *value)
{
    size_t length = value_length(limit, value);

    if (value[length] == '=')
        return false;
    if (limit->column != COLUMN_FIELD)
        return doubts_is_value(limit->column, value, length);

    char *number = xasprintf("%.*s", (int)length, value);
    char *error = selection_add_field(&(struct selection){0}, limit->name, number);
    bool fits = length && !error && !isalnum((unsigned char)value[length]);

    free(error);
    free(number);
    return fits;
}

static bool may_start(const struct limit *limit, const char *value, enum setting setting)
{
    if (limit->joint == JOINT_NONE || (limit->joint == JOINT_PROSE && setting != SETTING_ALONE))
        return false;
    if (limit->column == COLUMN_FIELD)
        return limit->joint == JOINT_PLAIN ? isdigit((unsigned char)*value)
                                           : is_value(limit, value);
    return limit->joint == JOINT_PLAIN || is_quote(*value) || is_value(limit, value);
}

/* End with limit_free(), whatever it returns. */
static bool read_limit(struct limit *limit, const char *word, enum setting setting)
{
    const char *value = word + strcspn(word, WAIVER_BEFORE_REASON);

    if (!isalpha((unsigned char)*word))
        return false;
    limit->name = xasprintf("%.*s", (int)(value - word), word);
    limit->joint = read_joint(&value);
    limit->column = column_of_limit(limit->name);
    if ((limit->column >= ONLY_COUNT && limit->column != COLUMN_FIELD) ||
        !may_start(limit, value, setting))
        return false;
    read_value(limit, value);
    return true;
}

static void limit_free(struct limit *limit)
{
    free(limit->name);
    buffer_free(&limit->values);
}

/* Returns whether there were any. */
static bool read_further_values(struct limit *limit, enum setting setting)
{
    const char *first_end = limit->end;

    while (setting != SETTING_CSV && *limit->end == ',' && limit->last_length) {
        const char *value = limit->end + 1;

        value += setting == SETTING_ALONE ? strspn(value, " ") : 0;
        if (!is_value(limit, value) && !(is_quote(*value) && is_quote(limit->end[-1])))
            break;
        read_value(limit, value);
    }
    return limit->end != first_end;
}

/* No standard puts firmware levels in order. Of what a comparison names, >= and <= keep the one
 * value that is certain, and != keeps none. */
static char *add_to_globs(struct waiver *waiver, const struct limit *limit)
{
    char sign = limit->name[strlen(limit->name) - 1];
    const char *values = buffer_text(&limit->values);

    if (waiver->only[limit->column] || !*values)
        return xasprintf("%s= takes one value, or several with commas between them", limit->name);
    waiver->only[limit->column] = xasprintf("%s%s", sign == '!' ? "!=" : "", values);
    if (strchr("<>~", sign))
        doubts_of_comparison(waiver, limit->column);
    return NULL;
}

/* Changes nothing if it fails. */
static char *add_limit(struct waiver *waiver, const struct limit *limit)
{
    if (limit->column != COLUMN_FIELD)
        return add_to_globs(waiver, limit);
    struct selection variant = waiver->variant;
    char *error = selection_add_field(&variant, limit->name, buffer_text(&limit->values));

    if (!error)
        waiver->variant = variant;
    return error;
}

/* The sign of ">=" or "!=" ends up in the name. */
static bool is_comparison(const struct limit *limit)
{
    return strpbrk(limit->name, "<>!~");
}

/* Moves past one limit, if there is one. */
static char *take_limit(struct waiver *waiver, const char **text, enum setting setting)
{
    struct limit limit = {0};
    char *error = NULL;

    if (read_limit(&limit, *text + strspn(*text, BEFORE_LIMIT), setting)) {
        bool is_loose = waiver->is_loose || limit.joint != JOINT_PLAIN || setting == SETTING_ALONE;
        bool has_several = read_further_values(&limit, setting);
        bool is_taken =
            !(is_loose && is_comparison(&limit)) && !(error = add_limit(waiver, &limit));

        if (is_taken) {
            *text = limit.end + (*limit.end == '"');
            waiver->is_loose = is_loose || has_several;
            doubts_of_sequel(waiver, limit.column, limit.last_length, *text);
        } else if (is_loose) {
            free(error);
            error = NULL;
        }
    }
    limit_free(&limit);
    return error;
}

bool limits_take_whole(struct waiver *waiver, const char *text)
{
    struct waiver found = {.variant = waiver->variant};

    for (const char *last = NULL; last != text;) {
        last = text;
        free(take_limit(&found, &text, SETTING_ALONE));
    }

    bool is_whole = found.is_loose && !text[strspn(text, WAIVER_SEPARATORS)];
    for (enum only only = 0; only < ONLY_COUNT; only++)
        is_whole &= !found.only[only] || !waiver->only[only];
    for (enum only only = 0; is_whole && only < ONLY_COUNT; only++)
        if (found.only[only])
            waiver->only[only] = xstrdup(found.only[only]);
    if (is_whole) {
        waiver->variant = found.variant;
        waiver->is_loose = true;
    }
    waiver_free(&found);
    return is_whole;
}

static bool take_brackets(struct waiver *waiver, const char **text)
{
    static const char opening[] = "([{";
    static const char closing[] = ")]}";
    const char *start = *text + strspn(*text, BEFORE_LIMIT);
    const char *kind = *start ? strchr(opening, *start) : NULL;
    const char *end = kind ? strchr(start, closing[kind - opening]) : NULL;
    char *inside = end ? xasprintf("%.*s", (int)(end - start - 1), start + 1) : NULL;
    bool is_taken = inside && limits_take_whole(waiver, inside);

    if (is_taken)
        *text = end + 1;
    free(inside);
    return is_taken;
}

char *limits_take_leading(struct waiver *waiver, const char **text)
{
    enum setting setting = **text == ',' ? SETTING_CSV : SETTING_TYPED;
    char *error = NULL;

    for (const char *last = NULL; !error && last != *text;) {
        last = *text;
        if (!take_brackets(waiver, text))
            error = take_limit(waiver, text, setting);
    }
    return error;
}

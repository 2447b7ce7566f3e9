#include "rack/columns.h"

#include "rack/paths.h"
#include "util/secrets.h"
#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SPACES " \t\n"

/* These mark a secret wherever they stand, in a name or in a cell. */
static const char *const secret_signs[] = {"password", "passwd",   "passwort", "passphrase",
                                           "passcode", "kennwort", "secret",   "credential"};
/* These do so only as words of a name. A PSID erases a self-encrypting disk. */
static const char secret_words[] = "*chap,chap?,chap??,chapuser*,chappass*,auth,authentication,key,"
                                   "keys,apikey,login,msid,pass,passe,pin,psid,psk,pw,pwd,token*";

/* A capital after a small letter starts a new word. */
static size_t word_length(const char *word)
{
    size_t length = isalpha((unsigned char)*word) != 0;

    while (length && isalpha((unsigned char)word[length]) &&
           !(isupper((unsigned char)word[length]) && islower((unsigned char)word[length - 1])))
        length++;
    return length;
}

static bool is_path_word(const char *word, size_t length)
{
    static const char *const words[] = {"device", "path", "url",  "unit",   "disk",   "drive",
                                        "target", "lun",  "node", "portal", "address"};

    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t stem = strlen(words[i]);

        if (strncasecmp(word, words[i], stem) == 0 &&
            (length == stem || (length == stem + 1 && tolower((unsigned char)word[stem]) == 's')))
            return true;
    }
    return false;
}

/* Such as "device", "Path 2", "iSCSI URL" or "TargetNodeAddress", but no sentence. */
bool columns_name_paths(const char *name)
{
    size_t words = 0;
    bool known = false;

    for (const char *next = name; *next;) {
        size_t length = word_length(next);

        words += length && (next == name || !isalpha((unsigned char)next[-1]));
        known |= is_path_word(next, length);
        next += length ? length : 1;
    }
    return known && words <= 2;
}

static bool has_secret_sign(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(secret_signs); i++)
        if (strcasestr(text, secret_signs[i]))
            return true;
    return false;
}

static bool names_secret(const char *name)
{
    bool is_secret = has_secret_sign(name) || strstr(name, "CHAP");

    for (const char *next = name; !is_secret && *next;) {
        size_t length = word_length(next);
        char *word = xasprintf("%.*s", (int)length, next);

        is_secret = word_matches(secret_words, word);
        free(word);
        next += length ? length : 1;
    }
    return is_secret;
}

/* A note may quote a whole URL. */
static bool holds_secret(const char *cell)
{
    char *public = secrets_cut(cell);
    bool is_cut = public;

    free(public);
    return is_cut || has_secret_sign(cell);
}

/* The caller frees. */
static char *join_lines(const char *text)
{
    struct buffer joined = {0};

    while (*(text += strspn(text, SPACES))) {
        size_t length = strcspn(text, SPACES);

        buffer_separate(&joined, " ");
        buffer_append(&joined, text, length);
        text += length;
    }
    return buffer_take(&joined);
}

/* One named "Unit" or "LUN" may as well hold numbers. */
static void find_paths(struct columns *columns, struct table ahead)
{
    const struct strings *names = &ahead.header.names;
    bool *has_path = xcalloc(names->count, sizeof *has_path);
    char *error = NULL;

    while (!error && names->count && table_find_row(&ahead)) {
        struct strings row = {0};

        error = table_take_row(&ahead, &row);
        for (size_t i = 0; i < row.count && i < names->count; i++)
            has_path[i] |= paths_are_meant(row.items[i]);
        strings_free(&row);
    }
    for (size_t i = 0; i < names->count; i++)
        if (has_path[i] && columns_name_paths(names->items[i]))
            columns->uses[i] = USE_PATHS;
    free(has_path);
    free(error);
}

struct columns columns_find(struct table ahead)
{
    const struct strings *names = &ahead.header.names;
    struct columns columns = {.uses = xcalloc(names->count, sizeof *columns.uses),
                              .is_aligned = ahead.header.layout.ruler};

    find_paths(&columns, ahead);
    for (size_t i = 0; i < names->count; i++) {
        strings_add(&columns.names, join_lines(names->items[i]));
        if (columns.uses[i] != USE_PATHS && *columns.names.items[i])
            columns.uses[i] = names_secret(names->items[i]) ? USE_SECRET : USE_LABEL;
        columns.has_secrets |= columns.uses[i] == USE_SECRET;
    }
    return columns;
}

/* Of the first `count` cells. A separator too many or too few moves a secret to another column. */
static void take_labels(const struct columns *columns, const struct strings *row, size_t count,
                        struct listed_unit *unit, struct strings *notes)
{
    if (columns->has_secrets && !columns->is_aligned && row->count != columns->names.count) {
        strings_add(notes, xasprintf("the row has %zu cells and the header %zu, so any may be a "
                                     "secret, and none is a label",
                                     row->count, columns->names.count));
        return;
    }
    for (size_t i = 0; i < count && i < columns->names.count; i++) {
        char *text = columns->uses[i] == USE_LABEL ? join_lines(row->items[i]) : xstrdup("");

        if (holds_secret(text))
            strings_add(notes, xasprintf("cell %zu may hold a secret, so it is no label", i + 1));
        else if (*text)
            listed_unit_add_label(unit, columns->names.items[i], text);
        free(text);
    }
}

/* A path under another name may be a second path, or a disk that must not be touched. */
char *columns_take_row(const struct columns *columns, const struct strings *row,
                       struct listed_unit *unit, struct strings *notes)
{
    bool ended = false;
    size_t count = 0;

    for (; !ended && count < row->count; count++) {
        if (count >= columns->names.count || columns->uses[count] == USE_PATHS)
            ended = paths_split(row->items[count], &unit->paths);
        else if (transport_of(row->items[count]))
            return xasprintf("column %zu holds a path, but is not named \"device\" or \"path\"; "
                             "rename the column, or remove it",
                             count + 1);
    }
    if (unit->paths.count)
        take_labels(columns, row, count, unit, notes);
    return ended || unit->paths.count
               ? NULL
               : xstrdup("the row names no device; remove it, or start it with #");
}

void columns_free(struct columns *columns)
{
    strings_free(&columns->names);
    free(columns->uses);
}

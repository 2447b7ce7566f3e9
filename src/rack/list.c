#include "rack/list.h"

#include "rack/lsscsi.h"
#include "rack/paths.h"
#include "util/file.h"
#include "util/table.h"
#include "util/words.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    FILE_LIMIT = 1024 * 1024,
    LINE_LIMIT = 8192,
    UNIT_LIMIT = 4096,
};

char *device_list_blame(const struct device_list *list, size_t line, char *cause)
{
    char *message = cause ? xasprintf("%s:%zu: %s", list->file, line, cause) : NULL;

    free(cause);
    return message;
}

/* In a table, "#1" may be the number of a row. */
static bool is_comment(const struct table *table, const char *line)
{
    const char *start = line + strspn(line, " \t\"");

    return paths_is_comment(start) &&
           !(table->header.names.count && isdigit((unsigned char)start[1]));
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
static bool names_paths(const char *name)
{
    size_t words = 0;
    bool known = false;

    for (const char *next = name; *next;) {
        size_t length = isalpha((unsigned char)*next) != 0;

        words += length && (next == name || !isalpha((unsigned char)next[-1]));
        while (length && isalpha((unsigned char)next[length]) &&
               !(isupper((unsigned char)next[length]) && islower((unsigned char)next[length - 1])))
            length++;
        known |= is_path_word(next, length);
        next += length ? length : 1;
    }
    return known && words <= 2;
}

/* A lone cell of several words, none of which could be a mistyped disk or address. */
static bool is_title(const char *line)
{
    struct strings words = {0};
    bool is_prose = !strpbrk(line, "./");

    paths_split(line, &words);
    for (size_t i = 0; i < words.count; i++)
        is_prose &= !word_matches("sg[0-9]*,sd?,sd??,dm-*,mpath*", words.items[i]);
    is_prose &= words.count > 1;
    strings_free(&words);
    return is_prose;
}

static bool is_unit(const char *line)
{
    return paths_are_meant(line) || lsscsi_is_line(line);
}

/* A name with a path in it is a row that an open quote has taken in. No comment starts with "#,".
 */
static size_t rate_header(const struct table_header *header, bool heads_key)
{
    bool is_numbered =
        strcmp(header->names.items[0], "#") == 0 && strchr(",;", header->layout.separator);

    for (size_t i = 0; i < header->names.count; i++)
        if (strchr(header->names.items[i], '\n') && paths_are_meant(header->names.items[i]))
            return 0;
    return header->may_be_comment && !is_numbered && !heads_key ? 0 : header->named;
}

static const struct table_kind device_table = {
    .names_key = names_paths,
    .is_key = paths_are_meant,
    .is_record = is_unit,
    .is_comment = is_comment,
    .is_title = is_title,
    .rate = rate_header,
};

/* What is pasted from a terminal may end with the shell's next prompt. */
static bool is_last_prompt(struct table ahead)
{
    char *line = table_take_line(&ahead);
    bool is_prompt = (fnmatch("*[$#>]", line, 0) == 0 || fnmatch("*[$#>] ", line, 0) == 0) &&
                     cells_find_separator(line) == '\n' && !transport_of(line) &&
                     !strstr(line, "://") && !strstr(line, "dev/");

    free(line);
    return is_prompt && !table_find_row(&ahead);
}

/* Whether each column holds paths: one named "Unit" or "LUN" may as well hold numbers. The caller
 * frees. */
static bool *find_path_columns(struct table ahead)
{
    const struct strings *names = &ahead.header.names;
    bool *holds_paths = xcalloc(names->count, sizeof *holds_paths);
    char *error = NULL;

    while (!error && names->count && table_find_row(&ahead)) {
        struct strings row = {0};

        error = table_take_row(&ahead, &row);
        for (size_t i = 0; i < row.count && i < names->count; i++)
            holds_paths[i] |= paths_are_meant(row.items[i]);
        strings_free(&row);
    }
    for (size_t i = 0; i < names->count; i++)
        holds_paths[i] &= names_paths(names->items[i]);
    free(error);
    return holds_paths;
}

/* A path under another name may be a second path, or a disk that must not be touched. */
static char *take_table_row(struct table *table, const bool *holds_paths, struct strings *paths)
{
    struct strings row = {0};
    char *error = table_take_row(table, &row);
    bool ended = false;

    for (size_t i = 0; !error && !ended && i < row.count; i++) {
        if (i >= table->header.names.count || holds_paths[i])
            ended = paths_split(row.items[i], paths);
        else if (transport_of(row.items[i]))
            error = xasprintf("column %zu holds a path, but is not named \"device\" or \"path\"; "
                              "rename the column, or remove it",
                              i + 1);
    }
    if (!error && !ended && !paths->count)
        error = xstrdup("the row names no device; remove it, or start it with #");
    strings_free(&row);
    return error;
}

static char *take_unit(struct device_list *list, struct table *table, const bool *holds_paths)
{
    struct listed_unit unit = {.line = table->line};
    bool has_header = table->header.names.count;
    char *error = NULL;

    if (has_header && paths_is_comment(table->next + strspn(table->next, " \t\""))) {
        error =
            xstrdup("the # may start a comment or a number; put a space after it, or remove it");
    } else if (has_header) {
        error = take_table_row(table, holds_paths, &unit.paths);
    } else {
        char *line = table_take_line(table);

        unit.is_one_path = lsscsi_is_line(line);
        if (unit.is_one_path)
            error = lsscsi_take_disk(line, &unit.paths);
        else
            paths_split(line, &unit.paths);
        if (!list->count && unit.paths.count && !paths_are_meant(line))
            error = xstrdup("neither a device, nor a header row with a column named \"device\"");
        free(line);
    }
    if (!error)
        error = paths_check(&unit.paths);
    if (!error && unit.paths.count && list->count == UNIT_LIMIT)
        error = xasprintf("a list takes %d units at most", UNIT_LIMIT);
    if (error || !unit.paths.count) {
        strings_free(&unit.paths);
        return device_list_blame(list, unit.line, error);
    }
    list->units = array_grow(list->units, list->count, sizeof unit);
    list->units[list->count++] = unit;
    return NULL;
}

static char *check_lengths(const struct device_list *list, const char *text)
{
    for (size_t line = 1; *text; text = cells_next_line(text), line++)
        if (strcspn(text, "\n") > LINE_LIMIT)
            return device_list_blame(list, line,
                                     xasprintf("the line is longer than %d bytes", LINE_LIMIT));
    return NULL;
}

char *device_list_parse(struct device_list *list, const char *file, const char *text)
{
    struct table table;

    list->file = file;

    char *error = check_lengths(list, text);
    if (error)
        return error;
    table_open(&table, text, &device_table);

    bool *holds_paths = find_path_columns(table);
    while (!error && table_find_row(&table) && !is_last_prompt(table))
        error = take_unit(list, &table, holds_paths);
    free(holds_paths);
    table_close(&table);
    return error || list->count ? error : xasprintf("%s: the list names no device", file);
}

char *device_list_read(struct device_list *list, const char *file)
{
    bool piped = strcmp(file, "-") == 0;
    const char *name = piped ? "standard input" : file;
    struct buffer text = {0};
    char *cause = file_read_text(piped ? "/dev/stdin" : file, FILE_LIMIT, &text);
    char *error = cause ? xasprintf("cannot read %s: %s", name, cause)
                        : device_list_parse(list, name, buffer_text(&text));

    free(cause);
    buffer_free(&text);
    return error;
}

void device_list_free(struct device_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        strings_free(&list->units[i].paths);
    free(list->units);
    *list = (struct device_list){0};
}

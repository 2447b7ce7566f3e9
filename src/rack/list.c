#include "rack/list.h"

#include "rack/columns.h"
#include "rack/foreign.h"
#include "rack/lsscsi.h"
#include "rack/paths.h"
#include "util/file.h"
#include "util/table.h"
#include "util/words.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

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

static bool may_name_disk(const char *line)
{
    struct strings words = {0};
    bool names_disk = false;

    paths_split(line, &words);
    for (size_t i = 0; i < words.count; i++)
        names_disk |=
            word_matches("sg[0-9]*,sd?,sd??,dm-*,mpath*,iqn.*,eui.*,naa.*", words.items[i]);
    strings_free(&words);
    return names_disk;
}

/* A lone cell of several words, none of which could be a mistyped disk or address. */
static bool is_title(const char *line)
{
    struct strings words = {0};

    paths_split(line, &words);

    bool is_prose = words.count > 1 && !strpbrk(line, "./") && !may_name_disk(line);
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
    .names_key = columns_name_paths,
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

/* Takes over `text`. */
static void note(struct device_list *list, size_t line, char *text)
{
    strings_add(&list->notes, device_list_blame(list, line, text));
}

static char *take_row(struct table *table, const struct columns *columns, struct listed_unit *unit,
                      struct strings *notes)
{
    struct strings row = {0};

    if (paths_is_comment(table->next + strspn(table->next, " \t\"")))
        return xstrdup("the # may start a comment or a number; put a space after it, or remove it");

    char *error = table_take_row(table, &row);
    if (!error)
        error = columns_take_row(columns, &row, unit, notes);
    strings_free(&row);
    return error;
}

static char *take_line(struct table *table, bool is_first, struct listed_unit *unit,
                       struct strings *notes)
{
    char *line = table_take_line(table);
    char *error = NULL;

    unit->is_one_path = lsscsi_is_line(line);
    if (unit->is_one_path)
        error = lsscsi_take_disk(line, &unit->paths, notes);
    else
        paths_split(line, &unit->paths);
    if (is_first && unit->paths.count && !paths_are_meant(line))
        error = xstrdup("neither a device, nor a header row with a column named \"device\"");
    free(line);
    return error;
}

static char *take_unit(struct device_list *list, struct table *table, const struct columns *columns)
{
    struct listed_unit unit = {.line = table->line};
    struct strings notes = {0};
    char *error = columns->names.count ? take_row(table, columns, &unit, &notes)
                                       : take_line(table, !list->count, &unit, &notes);

    for (size_t i = 0; i < notes.count; i++)
        note(list, unit.line, xstrdup(notes.items[i]));
    strings_free(&notes);
    if (!error)
        error = paths_check(&unit.paths);
    if (!error && unit.paths.count && list->count == UNIT_LIMIT)
        error = xasprintf("a list takes %d units at most", UNIT_LIMIT);
    if (error || !unit.paths.count) {
        listed_unit_free(&unit);
        return device_list_blame(list, unit.line, error);
    }
    list->units = array_grow(list->units, list->count, sizeof unit);
    list->units[list->count++] = unit;
    return NULL;
}

/* Of what table_open() has passed over, and of the columns that are kept out of the report. */
static void note_preamble(struct device_list *list, const char *text, const struct table *table,
                          const struct columns *columns)
{
    size_t end = columns->names.count ? table->header.line : table->line;
    struct table above = {.kind = table->kind, .next = text, .line = 1};

    while (table_find_row(&above) && above.line < end) {
        size_t number = above.line;
        char *line = table_take_line(&above);

        if (may_name_disk(line))
            note(list, number,
                 xstrdup("this is taken for a title; if it names a disk, give its whole path, and "
                         "if not, start the line with #"));
        free(line);
    }
    for (size_t i = 0; i < columns->names.count; i++)
        if (columns->uses[i] == USE_SECRET)
            note(list, end,
                 xasprintf("column %zu may hold secrets, so it is no label, and is not used",
                           i + 1));
}

/* Puts a better message in place of `error` and the notes, if the line at which reading stopped is
 * the output of another tool. Where no unit was found, any line may show that. */
static char *explain_failure(struct device_list *list, struct table from, char *error)
{
    char *cause = NULL;
    size_t number = 0;

    while (!cause && !(number && list->count) && table_find_row(&from)) {
        number = from.line;

        char *line = table_take_line(&from);
        cause = foreign_explain(line);
        free(line);
    }
    if (!cause)
        return error;
    free(error);
    strings_free(&list->notes);
    return device_list_blame(list, number, cause);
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

    struct columns columns = columns_find(table);
    struct table last = table;

    note_preamble(list, text, &table, &columns);
    while (!error && table_find_row(&table) && !is_last_prompt(table)) {
        last = table;
        error = take_unit(list, &table, &columns);
    }
    if (!list->count) {
        last = (struct table){.kind = &device_table, .next = text, .line = 1};
        error = error ? error : xasprintf("%s: the list names no device", file);
    }
    error = error ? explain_failure(list, last, error) : NULL;
    columns_free(&columns);
    table_close(&table);
    return error;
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
        listed_unit_free(&list->units[i]);
    free(list->units);
    strings_free(&list->notes);
    *list = (struct device_list){0};
}

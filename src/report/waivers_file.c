#include "report/waivers_file.h"

#include "report/waiver_doubts.h"
#include "report/waiver_row.h"
#include "util/file.h"
#include "util/table.h"
#include "util/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    WAIVERS_FORMAT = 2,
};

struct reading {
    struct waivers *waivers;
    const char *file;
    struct table table;
    struct waiver_column *columns;
    json_object *places; /* in the list, of the waivers so far, by their ids and limits */
};

/* Takes over `text`, which may be NULL. */
static void warn(const struct reading *reading, size_t line, char *text)
{
    if (text)
        strings_add(&reading->waivers->warnings,
                    xasprintf("%s:%zu: %s", reading->file, line, text));
    free(text);
}

static char *check_format(const char *word)
{
    long format = 0;

    if (!word_to_number(word, 1, INT32_MAX, &format))
        return xstrdup("format takes a number");
    if (format > WAIVERS_FORMAT)
        return xasprintf("the file has format %ld, which needs a later tmfcheck", format);
    return NULL;
}

static char *check_repetition(const struct reading *reading, struct waiver *waiver, const char *id)
{
    const struct waivers *waivers = reading->waivers;
    char *reach = waiver_describe_reach(waiver);
    const struct waiver *same =
        js_get(reading->places, reach) ? &waivers->list[js_number(reading->places, reach)] : NULL;
    char *error = same ? xasprintf("%s is waived on line %d already", id, same->line) : NULL;

    if (!same)
        js_put_number(reading->places, reach, (int64_t)waivers->count);
    free(reach);
    if (!same || !(same->is_loose || waiver->is_loose))
        return error;
    strings_add(&waiver->doubts, error);
    return NULL;
}

static char *check_waiver(const struct reading *reading, struct waiver *waiver)
{
    const struct waivers *waivers = reading->waivers;
    char *id = word_to_quote(waiver->id);
    char *error = NULL;

    if (waivers->count && word_matches("rule,scenario,id", id))
        error = xasprintf("a header row comes after line %d, which reads as a waiver; if that is a "
                          "title, start it with #",
                          waivers->list[0].line);
    else if (!strpbrk(id, "./") || strpbrk(id, "*?[{:"))
        error = xasprintf("\"%s\" is not the id of a rule or a scenario; write one, and then the "
                          "reason, or name the columns in a header row",
                          id);
    else if (!*waiver->reason)
        error = xasprintf("%s needs a reason after it, or if it is a title, a # before it", id);
    else
        error = check_repetition(reading, waiver, id);
    free(id);
    return error;
}

static bool is_comment(const struct table *table, const char *line)
{
    (void)table;
    return line[strspn(line, WAIVER_SEPARATORS "|\"")] == '#';
}

/* Whether the first word is an id, and not a sentence's end or a date. */
static bool starts_with_id(const char *line)
{
    const char *start = line + strspn(line, WAIVER_SEPARATORS "\"");
    size_t stem = strcspn(start, WAIVER_BEFORE_REASON "./");

    return start[stem] && strchr("./", start[stem]) && isalpha((unsigned char)start[stem + 1]);
}

static bool names_id(const char *name)
{
    int column = column_of(name);

    return column == COLUMN_RULE || column == COLUMN_ID || column == ONLY_SCENARIO;
}

/* A first column "Scenario" holds the ids. */
static bool has_limits(const struct table_header *header)
{
    for (size_t i = 0; i < header->names.count; i++) {
        int column = column_of(header->names.items[i]);

        if (column_limits(column) && (i || column != ONLY_SCENARIO))
            return true;
    }
    return false;
}

/* Typed lines need not keep to the columns, so spaces make a table only if it has limits. A row
 * with limits outranks any without, so that none is lost. */
static size_t rate_header(const struct table_header *header, bool heads_key)
{
    size_t known = 0;

    for (size_t i = 0; i < header->names.count; i++)
        known += column_of(header->names.items[i]) != COLUMN_OTHER;
    if (has_limits(header))
        return LINE_LENGTH_LIMIT + known;
    return header->layout.ruler || (header->may_be_comment && !heads_key) ? 0 : known;
}

static const struct table_kind waiver_table = {
    .names_key = names_id,
    .is_key = starts_with_id,
    .is_record = starts_with_id,
    .is_comment = is_comment,
    .rate = rate_header,
};

static bool hints_at_limit(const char *name)
{
    return column_of(name) == COLUMN_OTHER && !column_is_remark(name) &&
           column_hinted_at(name) != COLUMN_OTHER;
}

static bool may_have_limits(const struct table_header *header)
{
    for (size_t i = 0; i < header->names.count; i++)
        if (hints_at_limit(header->names.items[i]))
            return true;
    return has_limits(header);
}

static void warn_of_comments(const struct reading *reading, const char *text)
{
    const struct table *table = &reading->table;
    size_t end = table->header.names.count ? table->header.line : table->first_record;
    struct table above = {.kind = table->kind, .next = text, .line = 1};

    for (; *above.next && above.line < end; free(table_take_line(&above))) {
        struct table_header header = table_peek_header(&above);

        if (header.is_comment && header.has_key && header.named > 1 && may_have_limits(&header))
            warn(reading, header.line,
                 xstrdup("this is a comment, so its columns limit no waiver; if they should, "
                         "remove the #"));
        table_header_free(&header);
    }
}

static void warn_of_titles(const struct reading *reading, const char *text)
{
    struct table above = {.kind = reading->table.kind, .next = text, .line = 1};

    while (table_find_row(&above) && above.line < reading->table.header.line) {
        size_t number = above.line;
        char *line = table_take_line(&above);

        warn(reading, number, doubts_of_title(line));
        free(line);
    }
}

static void read_columns(struct reading *reading)
{
    const struct strings *names = &reading->table.header.names;

    reading->columns = xcalloc(names->count, sizeof *reading->columns);
    for (size_t i = 0; i < names->count; i++)
        reading->columns[i] =
            (struct waiver_column){.name = names->items[i], .meaning = column_of(names->items[i])};
}

/* A column is pointed out once, and only if something stands in it. */
static void end_columns(struct reading *reading)
{
    const struct table_header *header = &reading->table.header;

    for (size_t i = 0; i < header->names.count; i++)
        warn(reading, header->line, reading->columns[i].doubt);
    free(reading->columns);
}

/* Of a row of names that makes no table, so that the lines below it are read as typed. */
static void warn_of_names(const struct reading *reading, const struct waiver *names)
{
    const struct table_header *header = &reading->table.header;
    bool is_known = header->names.count && has_limits(header);

    if (!is_known && column_hinted_at(names->reason) != COLUMN_OTHER)
        warn(reading, (size_t)names->line,
             xstrdup("these columns limit no waiver; if one should, name it Vendor, Model, "
                     "Firmware, Serial, Scenario or Variant, and set the names two spaces apart"));
}

/* A spreadsheet's cell may go on over several lines, even where no header shows it to be a table.
 */
static char *take_line(struct reading *reading, struct waiver *waiver)
{
    char *line = table_take_quoted_line(&reading->table);
    char *error = waiver_from_line(waiver, line);

    free(line);
    return error;
}

static char *take_row(struct reading *reading, struct waiver *waiver)
{
    struct strings row = {0};
    char *error = table_take_row(&reading->table, &row);

    if (!error)
        error = waiver_from_row(waiver, &row, reading->columns, reading->table.header.names.count);
    strings_free(&row);
    return error;
}

static void keep_waiver(const struct reading *reading, struct waiver *waiver)
{
    struct waivers *waivers = reading->waivers;

    for (size_t i = 0; i < waiver->doubts.count; i++)
        warn(reading, (size_t)waiver->line, xstrdup(waiver->doubts.items[i]));
    json_object_array_add(js_ensure_array(waivers->index, waiver->id),
                          json_object_new_int64((int64_t)waivers->count));
    waivers->list = array_grow(waivers->list, waivers->count, sizeof *waiver);
    waivers->list[waivers->count++] = *waiver;
}

static char *take_waiver(struct reading *reading)
{
    struct waivers *waivers = reading->waivers;
    struct waiver waiver = {.line = (int)reading->table.line};
    char *error =
        table_has_row(&reading->table) ? take_row(reading, &waiver) : take_line(reading, &waiver);

    if (!error && strcmp(waiver.id, "format") == 0) {
        error = check_format(waiver.reason);
    } else if (!error && !waivers->count && word_matches("rule,scenario,id", waiver.id) &&
               !strpbrk(waiver.reason, "./")) {
        warn_of_names(reading, &waiver);
    } else if (!error && !(error = check_waiver(reading, &waiver))) {
        keep_waiver(reading, &waiver);
        return NULL;
    }
    waiver_free(&waiver);
    return error;
}

static char *check_line(struct line *line, void *context)
{
    long format = 0;

    (void)context;
    return line_accept(line, "format") && line_peek(line) &&
                   word_to_number(line_peek(line), 1, INT32_MAX, &format)
               ? check_format(line_peek(line))
               : NULL;
}

char *waivers_parse(struct waivers *waivers, const char *file, const char *text)
{
    struct reading reading = {.waivers = waivers, .file = file};
    /* The length of each line, and the format, which may stand in a title. */
    char *error = lines_parse(file, text, check_line, NULL);

    waivers->index = json_object_new_object();
    if (error)
        return error;
    reading.places = json_object_new_object();
    table_open(&reading.table, text, &waiver_table);
    warn_of_comments(&reading, text);
    warn_of_titles(&reading, text);
    read_columns(&reading);
    while (!error && table_find_row(&reading.table)) {
        size_t line = reading.table.line;
        char *cause = take_waiver(&reading);

        if (cause)
            error = xasprintf("%s:%zu: %s", file, line, cause);
        free(cause);
    }
    end_columns(&reading);
    table_close(&reading.table);
    json_object_put(reading.places);
    return error;
}

char *waivers_read(struct waivers *waivers, const char *path)
{
    struct buffer text = {0};
    char *cause = file_read_text(path, FILE_SIZE_LIMIT, &text);
    char *error =
        cause ? xasprintf("%s: %s", path, cause) : waivers_parse(waivers, path, buffer_text(&text));

    free(cause);
    buffer_free(&text);
    return error;
}

void waivers_free(struct waivers *waivers)
{
    for (size_t i = 0; i < waivers->count; i++)
        waiver_free(&waivers->list[i]);
    free(waivers->list);
    strings_free(&waivers->warnings);
    json_object_put(waivers->index);
    *waivers = (struct waivers){0};
}

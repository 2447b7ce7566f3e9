#include "report/waivers_file.h"

#include "util/file.h"
#include "util/table.h"
#include "util/words.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    WAIVERS_FORMAT = 2,
};

/* People set the reason off in many ways, and a spreadsheet pads a row with separators. */
#define SPACES " \t\f\v\n"
#define SEPARATORS SPACES ",;"
#define BEFORE_REASON SEPARATORS ":=|#"

struct reading {
    struct waivers *waivers;
    const char *file;
    struct table table;
    int *columns;       /* what each name of the header stands for */
    json_object *lines; /* of the waivers so far, by their ids and limits */
};

/* Takes over `text`. */
static void warn(const struct reading *reading, size_t line, char *text)
{
    strings_add(&reading->waivers->warnings, xasprintf("%s:%zu: %s", reading->file, line, text));
    free(text);
}

/* Of the `length` bytes before a "=". */
static int column_before(const char *word, size_t length)
{
    char *name = xasprintf("%.*s", (int)length, word);
    int column = column_of(name);

    free(name);
    return column;
}

static bool is_variant(const char *word)
{
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++) {
        size_t length = strlen(fact_word(fact));

        if (strncasecmp(word, fact_word(fact), length) == 0 && word[length] == '=' &&
            isdigit((unsigned char)word[length + 1]))
            return true;
    }
    return false;
}

/* Copies a field as it is, or without the quotes that a spreadsheet has put around it. */
static char *unquote(const char *text)
{
    size_t length = strlen(text);
    struct buffer unquoted = {0};

    while (length && strchr(SEPARATORS, text[length - 1]))
        length--;

    bool quoted = length >= 2 && text[0] == '"' && text[length - 1] == '"';
    for (size_t i = quoted; i < length - quoted; i++) {
        bool is_space = strchr(SPACES, text[i]);

        if (!is_space)
            buffer_append(&unquoted, &text[i], 1);
        else if (unquoted.length && unquoted.bytes[unquoted.length - 1] != ' ')
            buffer_append(&unquoted, " ", 1);
        i += quoted && text[i] == '"' && text[i + 1] == '"';
    }
    return buffer_take(&unquoted);
}

static void waiver_free(struct waiver *waiver)
{
    free(waiver->id);
    free(waiver->reason);
    for (enum only only = 0; only < ONLY_COUNT; only++)
        free(waiver->only[only]);
}

/* Takes words such as tas=1 and model="A B" from the start of `*text`. */
static char *take_limits(struct waiver *waiver, const char **text)
{
    char *error = NULL;

    while (!error) {
        const char *word = *text + strspn(*text, SEPARATORS ":\"");
        size_t name = strcspn(word, BEFORE_REASON);
        const char *value = word + name + 1;
        int column = word[name] == '=' && isalpha((unsigned char)*word) ? column_before(word, name)
                                                                        : COLUMN_OTHER;

        if (column >= ONLY_COUNT && !is_variant(word))
            break;

        bool quoted = *value == '"' || *value == '\'';
        const char closing[] = {*value, '\0'};
        size_t length = is_variant(word)
                            ? strspn(value, "0123456789")
                            : strcspn(value + quoted, quoted ? closing : SEPARATORS ":|");
        char *term = xasprintf("%.*s", (int)(value + length - word), word);

        if (is_variant(word))
            error = selection_add_variant(&waiver->variant, term);
        else if (waiver->only[column] || !length)
            error = xasprintf("%.*s takes one value", (int)(value - word), word);
        else
            waiver->only[column] = xasprintf("%.*s", (int)length, value + quoted);
        *text = value + quoted + length;
        *text += **text == (quoted ? *value : '"');
        free(term);
    }
    return error;
}

static char *split_line(struct waiver *waiver, const char *text)
{
    const char *start = text + strspn(text, SEPARATORS "\"");
    size_t length = strcspn(start, BEFORE_REASON "\"");
    const char *limits = start + length + (start[length] == '"' && start > text);
    const char *rest = limits;
    char *error = take_limits(waiver, &rest);

    waiver->id = word_to_lower(xasprintf("%.*s", (int)length, start));
    waiver->reason = unquote(rest + strspn(rest, BEFORE_REASON));
    /* A file of format 1 may have no more of a reason than "tas=1". */
    if (!*waiver->reason) {
        free(waiver->reason);
        waiver->reason = unquote(limits + strspn(limits, BEFORE_REASON));
    }
    return error;
}

static char *take_field(struct waiver *waiver, const char *name, const char *cell)
{
    char *term = xasprintf("%s=%s", name, cell);
    char *error = selection_add_variant(&waiver->variant, term);

    free(term);
    return error;
}

static char *take_cell(struct waiver *waiver, int column, const char *cell, struct buffer *reason)
{
    /* Beside a column for the rule or the scenario, "ID" may name the row. */
    if (column == COLUMN_ID && (strpbrk(cell, "./") || !waiver->only[ONLY_SCENARIO]))
        column = COLUMN_RULE;
    if (column == COLUMN_VARIANT)
        return selection_add_variant(&waiver->variant, cell);
    if (column > COLUMN_RULE || (column == COLUMN_RULE && waiver->id)) {
        buffer_separate(reason, "; ");
        buffer_printf(reason, "%s", cell);
        return NULL;
    }
    if (column != COLUMN_RULE && column != ONLY_SCENARIO) {
        free(waiver->only[column]);
        waiver->only[column] = xstrdup(cell);
        return NULL;
    }

    /* A result is often pasted with its variant. */
    char **id = column == COLUMN_RULE ? &waiver->id : &waiver->only[ONLY_SCENARIO];
    const char *rest = cell + strcspn(cell, BEFORE_REASON);

    free(*id);
    *id = word_to_lower(xasprintf("%.*s", (int)(rest - cell), cell));

    char *error = take_limits(waiver, &rest);
    if (*rest)
        buffer_printf(reason, "%s%s", reason->length ? "; " : "",
                      rest + strspn(rest, BEFORE_REASON));
    return error;
}

/* The reason comes first, and then the columns that have no meaning here, so that none is lost. */
static char *split_row(const struct reading *reading, struct waiver *waiver,
                       const struct strings *row)
{
    const struct strings *header = &reading->table.header.names;
    struct buffer reason = {0};
    char *error = NULL;

    for (int column = 0; column <= COLUMN_OTHER; column++) {
        for (size_t i = 0; !error && i < row->count; i++) {
            int found = i < header->count ? reading->columns[i] : COLUMN_OTHER;
            const char *cell = row->items[i];

            /* A column "ID" may number the rows. */
            if (found != column || !*cell ||
                ((column == COLUMN_RULE || column == COLUMN_ID) &&
                 !cell[strspn(cell, "0123456789")]))
                continue;
            error = column == COLUMN_FIELD ? take_field(waiver, header->items[i], cell)
                                           : take_cell(waiver, column, cell, &reason);
        }
    }
    if (!waiver->id) {
        waiver->id = waiver->only[ONLY_SCENARIO] ? waiver->only[ONLY_SCENARIO] : xstrdup("");
        waiver->only[ONLY_SCENARIO] = NULL;
    }
    waiver->reason = unquote(buffer_text(&reason));
    buffer_free(&reason);
    return error;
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

/* Two waivers with the same text are the same. The caller frees. */
static char *describe_reach(const struct waiver *waiver)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s", waiver->id);
    for (enum only only = 0; only < ONLY_COUNT; only++) {
        const char *glob = waiver->only[only] ? waiver->only[only] : "";

        buffer_printf(&text, " %zu:%s", strlen(glob), glob);
    }
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        buffer_printf(&text, " %u", waiver->variant.values[fact]);
    return word_to_lower(buffer_take(&text));
}

static char *check_waiver(const struct reading *reading, const struct waiver *waiver)
{
    const struct waivers *waivers = reading->waivers;
    char *reach = describe_reach(waiver);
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
    else if (js_get(reading->lines, reach))
        error =
            xasprintf("%s is waived on line %d already", id, (int)js_number(reading->lines, reach));
    js_put_number(reading->lines, reach, waiver->line);
    free(reach);
    free(id);
    return error;
}

static bool is_comment(const struct table *table, const char *line)
{
    (void)table;
    return line[strspn(line, SEPARATORS "|\"")] == '#';
}

/* Whether the first word is an id, and not a sentence's end or a date. */
static bool starts_with_id(const char *line)
{
    const char *start = line + strspn(line, SEPARATORS "\"");
    size_t stem = strcspn(start, BEFORE_REASON "./");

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

static void warn_of_comments(const struct reading *reading, const char *text)
{
    const struct table *table = &reading->table;
    size_t end = table->header.names.count ? table->header.line : table->first_record;
    struct table above = {.kind = table->kind, .next = text, .line = 1};

    for (; *above.next && above.line < end; free(table_take_line(&above))) {
        struct table_header header = table_peek_header(&above);

        if (header.is_comment && header.has_key && header.named > 1 && has_limits(&header))
            warn(reading, header.line,
                 xstrdup("this is a comment, so its columns limit no waiver; if they should, "
                         "remove the #"));
        table_header_free(&header);
    }
}

static void read_columns(struct reading *reading)
{
    const struct table_header *header = &reading->table.header;

    reading->columns = xcalloc(header->names.count, sizeof *reading->columns);
    for (size_t i = 0; i < header->names.count; i++) {
        const char *name = header->names.items[i];

        reading->columns[i] = column_of(name);
        if (reading->columns[i] == COLUMN_OTHER && column_hints_at_limit(name)) {
            char *quoted = word_to_quote(name);

            warn(reading, header->line,
                 xasprintf(
                     "the column \"%s\" limits no waiver; if it should, name it Vendor, Model, "
                     "Firmware, Serial, Scenario or Variant",
                     quoted));
            free(quoted);
        }
    }
}

/* A reason may say anything, so one that looks like a limit cannot be refused. */
static void warn_of_reason(const struct reading *reading, const struct waiver *waiver)
{
    const char *reason = waiver->reason;
    bool hints = fnmatch("in [a-z]*/*", reason, FNM_CASEFOLD) == 0;

    for (const char *sign = reason; !hints && (sign = strchr(sign, '=')); sign++) {
        const char *end = sign - (sign > reason && sign[-1] == ' ');
        const char *word = end;

        while (word > reason && (isalnum((unsigned char)word[-1]) || word[-1] == '_'))
            word--;
        hints = word == reason || column_limits(column_before(word, (size_t)(end - word)));
    }
    if (hints)
        warn(reading, (size_t)waiver->line,
             xstrdup("what looks like a limit is part of the reason, and limits nothing; a limit "
                     "follows the id, as in firmware=0104 model=\"ACME D4\" scenario=lu-reset"));
}

/* A spreadsheet's cell may go on over several lines, even where no header shows it to be a table.
 */
static char *take_line(struct reading *reading, struct waiver *waiver)
{
    char *line = table_take_quoted_line(&reading->table);
    char *error = split_line(waiver, line);

    warn_of_reason(reading, waiver);
    free(line);
    return error;
}

static char *take_row(struct reading *reading, struct waiver *waiver)
{
    struct strings row = {0};
    char *error = table_take_row(&reading->table, &row);

    if (!error)
        error = split_row(reading, waiver, &row);
    strings_free(&row);
    return error;
}

static char *take_waiver(struct reading *reading)
{
    struct waivers *waivers = reading->waivers;
    struct waiver waiver = {.line = (int)reading->table.line};
    char *error =
        table_has_row(&reading->table) ? take_row(reading, &waiver) : take_line(reading, &waiver);

    if (!error && strcmp(waiver.id, "format") == 0) {
        error = check_format(waiver.reason);
    } else if (!error &&
               (waivers->count || !word_matches("rule,scenario,id", waiver.id) ||
                strpbrk(waiver.reason, "./")) &&
               !(error = check_waiver(reading, &waiver))) {
        json_object_array_add(js_ensure_array(waivers->index, waiver.id),
                              json_object_new_int64((int64_t)waivers->count));
        waivers->list = array_grow(waivers->list, waivers->count, sizeof waiver);
        waivers->list[waivers->count++] = waiver;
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
    reading.lines = json_object_new_object();
    table_open(&reading.table, text, &waiver_table);
    warn_of_comments(&reading, text);
    read_columns(&reading);
    while (!error && table_find_row(&reading.table)) {
        size_t line = reading.table.line;
        char *cause = take_waiver(&reading);

        if (cause)
            error = xasprintf("%s:%zu: %s", file, line, cause);
        free(cause);
    }
    table_close(&reading.table);
    json_object_put(reading.lines);
    free(reading.columns);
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

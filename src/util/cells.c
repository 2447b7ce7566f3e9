#include "util/cells.h"

#include "util/buffer.h"

#include <stdlib.h>
#include <string.h>

const char *cells_next_line(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

char cells_find_separator(const char *line)
{
    bool quoted = false;

    for (; *line && *line != '\n'; line++) {
        quoted ^= *line == '"';
        if (!quoted && strchr("\t;|,", *line))
            return *line;
    }
    return '\n';
}

/* Returns what follows the closing quote, or NULL. */
static const char *read_quoted(const char *next, struct buffer *cell, size_t *lines_left)
{
    for (;;) {
        size_t length = strcspn(next, "\"\n");
        const char *end = next + length;
        bool is_doubled = end[0] == '"' && end[1] == '"';

        if (!*end || (*end == '\n' && !--*lines_left))
            return NULL;
        buffer_append(cell, next, length + (is_doubled || *end == '\n'));
        next = end + 1 + is_doubled;
        if (*end == '"' && !is_doubled)
            return next;
    }
}

static char *trim(const char *text)
{
    const char *start = text + strspn(text, " \t");
    size_t length = strlen(start);

    while (length && strchr(" \t", start[length - 1]))
        length--;
    return xasprintf("%.*s", (int)length, start);
}

static bool read_separated(struct strings *cells, const char **text, char separator,
                           size_t lines_left)
{
    const char ends[] = {separator, '\n', '\0'};

    for (const char *next = *text;; next++) {
        struct buffer cell = {0};

        next += strspn(next, " ");
        if (*next == '"')
            next = read_quoted(next + 1, &cell, &lines_left);
        if (!next) {
            buffer_free(&cell);
            return false;
        }
        size_t length = strcspn(next, ends);

        buffer_append(&cell, next, length);
        strings_add(cells, trim(buffer_text(&cell)));
        buffer_free(&cell);
        next += length;
        if (!*next || *next == '\n') {
            *text = next + (*next == '\n');
            return true;
        }
    }
}

static bool is_fence(const char *line)
{
    return strncmp(line, "```", strlen("```")) == 0;
}

bool cells_is_ruler(const char *line)
{
    size_t length = strspn(line, " \t-=+|:");

    if (is_fence(line))
        return true;
    return (!line[length] || line[length] == '\n') &&
           (memmem(line, length, "--", 2) || memmem(line, length, "==", 2));
}

static bool starts_character(char byte)
{
    return ((uint8_t)byte & 0xc0) != 0x80;
}

static bool starts_column(const char *ruler, const char *place)
{
    return *place != ' ' && (place == ruler || place[-1] == ' ');
}

/* A word belongs where it ends, since a number that is aligned to the right may start early. */
static void read_aligned(struct strings *cells, const char **text, const char *ruler)
{
    struct buffer cell = {0};
    const char *place = ruler;
    size_t columns = 0; /* that start before that place */

    for (const char *next = *text; *next && *next != '\n';) {
        const char *word = next;

        next += *word == ' ' ? 1 : strcspn(word, " \n");
        for (const char *byte = word; byte < next && *place; byte++)
            if (starts_character(*byte))
                columns += starts_column(ruler, place++);
        if (*word == ' ')
            continue;
        while (cells->count + 1 < columns)
            strings_add(cells, buffer_take(&cell));
        buffer_separate(&cell, " ");
        buffer_append(&cell, word, (size_t)(next - word));
    }
    strings_add(cells, buffer_take(&cell));
    *text = cells_next_line(*text);
}

/* Whether the ruler has gaps, each below a space, and each separator is inside a name. */
static bool underlines_each_name(const char *header, const char *ruler, char separator)
{
    bool has_gap = false;

    for (; *header != '\n' && *ruler && *ruler != '\n'; header++) {
        if (!starts_character(*header))
            continue;
        if ((*ruler == ' ' && *header != ' ') || (*header == separator && ruler[1] != *ruler))
            return false;
        has_gap |= *ruler++ == ' ';
    }
    return has_gap;
}

/* PowerShell's dashes show the columns, even if a name has a comma. Below the header of a CSV file,
 * they only set it off. What stands above a fence is a title, unless the rows are like it. */
static bool ruler_shows_columns(const char *header, const char *ruler, char separator)
{
    const char *row = cells_next_line(ruler);

    if (separator == '\n' || separator == '|')
        return separator == '\n';
    if (is_fence(ruler))
        return !memchr(row, separator, strcspn(row, "\n"));
    return underlines_each_name(header, ruler, separator);
}

/* Without dashes below a header, two spaces in a row show its columns. */
struct layout cells_find_layout(const char *header)
{
    size_t length = strcspn(header, "\n");
    const char *below = cells_next_line(header);
    struct layout layout = {.separator = cells_find_separator(header)};

    if (cells_is_ruler(below) && ruler_shows_columns(header, below, layout.separator)) {
        layout.ruler = xasprintf("%.*s", (int)strcspn(below, "\n"), below);
    } else if (memmem(header, length, "  ", 2) && layout.separator == '\n') {
        layout.ruler = xasprintf("%.*s", (int)length, header);
        for (size_t i = 1; i < length; i++)
            if (header[i - 1] != ' ' && header[i] == ' ' && layout.ruler[i + 1] != ' ')
                layout.ruler[i] = '-';
    }
    return layout;
}

void cells_free_layout(struct layout *layout)
{
    free(layout->ruler);
    layout->ruler = NULL;
}

bool cells_read(struct strings *cells, const char **text, const struct layout *layout,
                size_t most_lines)
{
    if (layout->ruler)
        read_aligned(cells, text, layout->ruler);
    return layout->ruler || read_separated(cells, text, layout->separator, most_lines);
}

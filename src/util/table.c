#include "util/table.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define EMPTY_ROW " \t\f\v,;|\"'"
#define SEPARATOR_HINT "sep=" /* Excel's */

enum {
    /* These bound the work for each line above the first record. */
    MOST_HEADER_LINES = 16,
    MOST_CANDIDATES = 8,
};

/* How the first record fits below a row, the best last. */
enum fit {
    FIT_NONE,
    FIT_ONE_CELL, /* it reads as a key alone, and so may be laid out otherwise */
    FIT_KEY,      /* among its cells, its key is in a column that is named for that */
};

/* A row that may be the header. */
struct candidate {
    struct table_header header;
    enum fit fit;
    struct table below;
};

struct search {
    struct candidate candidates[MOST_CANDIDATES]; /* from the top down */
    size_t count;
    struct table below_title;
};

static void move_to(struct table *table, const char *place)
{
    for (; table->next < place; table->next++)
        table->line += *table->next == '\n';
}

static char *peek_line(const struct table *table)
{
    return xasprintf("%.*s", (int)strcspn(table->next, "\n"), table->next);
}

char *table_take_line(struct table *table)
{
    char *line = peek_line(table);

    move_to(table, cells_next_line(table->next));
    return line;
}

/* A quote that is never closed costs a search of the whole text, so that is done only once. */
char *table_take_quoted_line(struct table *table)
{
    const char *start = table->next;
    const char *end = start;
    struct layout layout = {.separator = cells_find_separator(start)};
    struct strings cells = {0};

    if (table->has_open_quote || !cells_read(&cells, &end, &layout, SIZE_MAX)) {
        table->has_open_quote = true;
        end = cells_next_line(start);
    }
    strings_free(&cells);
    move_to(table, end);
    return alloc_check(strndup(start, (size_t)(end - start)));
}

char *table_take_row(struct table *table, struct strings *cells)
{
    const char *end = table->next;

    if (!cells_read(cells, &end, &table->header.layout, SIZE_MAX))
        return xstrdup("a quote is never closed");
    move_to(table, end);
    return NULL;
}

bool table_has_row(const struct table *table)
{
    const struct layout *layout = &table->header.layout;

    return table->header.names.count &&
           (layout->ruler || *table->next == '"' ||
            memchr(table->next, layout->separator, strcspn(table->next, "\n")));
}

static bool is_empty(const char *line)
{
    return !line[strspn(line, EMPTY_ROW)] || cells_is_ruler(line) ||
           strncasecmp(line, SEPARATOR_HINT, strlen(SEPARATOR_HINT)) == 0;
}

bool table_find_row(struct table *table)
{
    for (; *table->next; move_to(table, cells_next_line(table->next))) {
        char *line = peek_line(table);
        bool is_row = !is_empty(line) && !table->kind->is_comment(table, line);

        free(line);
        if (is_row)
            return true;
    }
    return false;
}

/* Moves past a row that is whole. */
static struct table_header take_header(struct table *table)
{
    const char *start = table->next;
    const char *end = start;
    struct table_header header = {.layout = cells_find_layout(start), .line = table->line};

    if (cells_read(&header.names, &end, &header.layout, MOST_HEADER_LINES))
        move_to(table, end);
    else
        strings_free(&header.names);
    for (size_t i = 0; i < header.names.count; i++) {
        header.named += *header.names.items[i] != '\0';
        header.has_key |= table->kind->names_key(header.names.items[i]);
    }
    start += strspn(start, " ");
    header.is_comment =
        *start == '#' &&
        (header.layout.ruler || start[1 + strspn(start + 1, " ")] != header.layout.separator);
    header.may_be_comment = !header.is_comment && start[strspn(start, " \t\"")] == '#';
    return header;
}

struct table_header table_peek_header(const struct table *table)
{
    struct table ahead = *table;

    return take_header(&ahead);
}

void table_header_free(struct table_header *header)
{
    strings_free(&header->names);
    cells_free_layout(&header->layout);
    *header = (struct table_header){0};
}

static enum fit fit_of(const struct table_kind *kind, const struct table_header *header,
                       const char *row)
{
    struct strings cells = {0};
    bool heads = false;

    cells_read(&cells, &row, &header->layout, MOST_HEADER_LINES);
    for (size_t i = 0; !heads && i < cells.count && i < header->names.count; i++)
        heads = kind->is_key(cells.items[i]) && kind->names_key(header->names.items[i]);

    enum fit fit = cells.count > 1 ? FIT_KEY : FIT_ONE_CELL;
    strings_free(&cells);
    return heads ? fit : FIT_NONE;
}

/* Notes for each candidate how the line fits below it. */
static bool is_first_record(struct search *search, const struct table *table, const char *line)
{
    bool is_record = table->kind->is_record(line);

    for (size_t i = 0; i < search->count; i++) {
        struct candidate *candidate = &search->candidates[i];

        candidate->fit = fit_of(table->kind, &candidate->header, table->next);
        is_record |= candidate->fit != FIT_NONE;
    }
    return is_record;
}

/* Where there is no room, the first of those with the fewest names goes. */
static void add_candidate(struct search *search, struct candidate candidate)
{
    struct candidate *all = search->candidates;

    if (search->count == MOST_CANDIDATES) {
        size_t worst = 0;

        for (size_t i = 1; i < search->count; i++)
            if (all[i].header.named < all[worst].header.named)
                worst = i;
        table_header_free(&all[worst].header);
        memmove(&all[worst], &all[worst + 1], (--search->count - worst) * sizeof *all);
    }
    all[search->count++] = candidate;
}

/* Takes a row that is no record, and moves past it. */
static void consider_row(struct search *search, struct table *table, const char *line)
{
    const struct table_kind *kind = table->kind;
    struct table below = *table;
    struct table_header header = take_header(&below);
    bool is_comment = header.is_comment || header.may_be_comment;
    bool is_candidate = header.has_key && header.named > 1 && !header.is_comment;

    /* A stray quote in a title must not take the next lines with it. */
    if (is_candidate && kind->rate(&header, true))
        *table = below;
    else
        move_to(table, cells_next_line(table->next));
    if (!is_comment && kind->is_title &&
        ((header.has_key && header.named == 1) || kind->is_title(line)))
        search->below_title = *table;
    if (is_candidate)
        add_candidate(search, (struct candidate){header, FIT_NONE, below});
    else
        table_header_free(&header);
}

static void search_to_first_record(struct search *search, struct table *table)
{
    for (bool found = false; !found && *table->next;) {
        char *line = peek_line(table);

        if (is_empty(line))
            move_to(table, cells_next_line(table->next));
        else if (!table->kind->is_comment(table, line) && is_first_record(search, table, line))
            found = true;
        else
            consider_row(search, table, line);
        free(line);
    }
}

static struct candidate *choose(struct search *search, const struct table_kind *kind)
{
    struct candidate *best = NULL;
    size_t best_rating = 0;

    for (struct candidate *one = search->candidates; one < search->candidates + search->count;
         one++) {
        size_t rating = kind->rate(&one->header, one->fit != FIT_NONE);

        /* Without a fit, a later row may be a record that has a cell such as "rule". */
        if (rating && (!best || one->fit > best->fit ||
                       (one->fit && one->fit == best->fit && rating >= best_rating))) {
            best = one;
            best_rating = rating;
        }
    }
    return best;
}

void table_open(struct table *table, const char *text, const struct table_kind *kind)
{
    struct table record = {.kind = kind, .next = text, .line = 1};
    struct search search = {.below_title = record};

    search_to_first_record(&search, &record);

    struct candidate *best = choose(&search, kind);
    *table = best ? best->below : search.below_title;
    table->first_record = record.line;
    for (size_t i = 0; i < search.count; i++) {
        if (&search.candidates[i] == best)
            table->header = best->header;
        else
            table_header_free(&search.candidates[i].header);
    }
}

void table_close(struct table *table)
{
    table_header_free(&table->header);
}

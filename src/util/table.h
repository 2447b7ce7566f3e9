/* The lines of a file that may be a table, as spreadsheets save them and shells print them, or may
 * be typed one record a line. The time that it takes is linear in the size of the file. */
#ifndef UTIL_TABLE_H
#define UTIL_TABLE_H

#include "util/cells.h"

/* A row, read as the names of columns. */
struct table_header {
    struct strings names;
    struct layout layout;
    size_t line;
    size_t named;        /* how many names are not empty */
    bool has_key;        /* a column is named for the key */
    bool is_comment;     /* it starts with a # that is no name */
    bool may_be_comment; /* it starts with a # that may be one, as in "#,Slot,Device" */
};

struct table;

/* What a kind of file holds. Each record has a key, such as a path or the id of a rule. Each `line`
 * ends with the text, and has no '\n'. */
struct table_kind {
    bool (*names_key)(const char *name);
    bool (*is_key)(const char *cell);
    /* Whether it is a record, whatever stands above it. */
    bool (*is_record)(const char *line);
    bool (*is_comment)(const struct table *table, const char *line);
    /* In a file without a header, where a lone name for the key is a title too. NULL if such a file
     * has none. */
    bool (*is_title)(const char *line);
    /* How much a row with several names, one of them for the key, looks like a header. 0 if it is
     * none. `heads_key` says that the first record has its key in such a column. */
    size_t (*rate)(const struct table_header *header, bool heads_key);
};

/* It borrows the text. A copy can read ahead, and is not closed. */
struct table {
    const struct table_kind *kind;
    struct table_header header; /* without names if the file has none */
    size_t first_record;        /* its line, or the last one */
    const char *next;
    size_t line; /* of `next`, from 1 */
    bool has_open_quote;
};

/* Finds the header, and moves past it and any title. The header is a row above the first record
 * that has several names, one of them for the key. Of those that head the key of that record, it is
 * the last with the highest rating. If none does, it is the first. */
void table_open(struct table *table, const char *text, const struct table_kind *kind);
void table_close(struct table *table);

/* Moves on to a line that is no comment, empty row, ruler or hint of the separator. False at the
 * end of the text. */
bool table_find_row(struct table *table);
/* Each of these moves past what it reads. The caller frees the text, or the cells. */
char *table_take_line(struct table *table);
/* The same, with the further lines that a quoted cell takes. */
char *table_take_quoted_line(struct table *table);
/* In the header's layout. Returns NULL, or a message that the caller frees. */
char *table_take_row(struct table *table, struct strings *cells);
/* Whether the next line is laid out as the header is, and was not typed below the table. */
bool table_has_row(const struct table *table);

/* The next line as a header would be read. End with table_header_free(). */
struct table_header table_peek_header(const struct table *table);
void table_header_free(struct table_header *header);

#endif

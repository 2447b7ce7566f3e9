/* What the name of a column in a table of waivers stands for, or the word before a "=". */
#ifndef REPORT_WAIVER_COLUMNS_H
#define REPORT_WAIVER_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>

/* What a waiver may be limited to, beside a variant. */
enum only {
    ONLY_VENDOR,
    ONLY_MODEL,
    ONLY_FIRMWARE,
    ONLY_SERIAL,
    ONLY_SCENARIO,
    ONLY_COUNT,
};

/* A column holds one of these, or an enum only. */
enum {
    COLUMN_RULE = ONLY_COUNT,
    COLUMN_ID, /* a rule or a scenario, or the table's own name for the row */
    COLUMN_VARIANT,
    COLUMN_FIELD, /* one field of a variant, such as TAS */
    COLUMN_REASON,
    COLUMN_OTHER,
};

int column_of(const char *name);
/* The same for the name of a typed limit, where "type" is a field too. */
int column_of_limit(const char *name);
bool column_limits(int column);
/* The word for a limit, and the name for its column. */
const char *column_word(enum only only);
const char *column_title(enum only only);

/* The limit that a word may stand for, as "version" may for the firmware, or COLUMN_OTHER. */
int column_hinted_by(const char *word, size_t length);
/* The same for the first word of a name that may stand for one. */
int column_hinted_at(const char *name);
/* Whether it plainly limits nothing, as "Ticket" and "Fixed in firmware" do. */
bool column_is_remark(const char *name);
/* Whether it says how far the waiver reaches, but not in what, as "Applies to" does. */
bool column_is_reach(const char *name);
bool column_is_expiry(const char *name);

/* Whether it is one of the words, with commas between them, in any case. */
bool column_word_is_among(const char *words, const char *word, size_t length);
bool column_word_is_remark(const char *word, size_t length);
/* Whether it may follow the word for a limit, as "number" follows "serial". */
bool column_word_is_suffix(const char *word, size_t length);

#endif

#include "report/waiver_row.h"

#include "report/waiver_doubts.h"
#include "report/waiver_limits.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Copies a field as it is, or without the quotes that a spreadsheet has put around it. */
static char *unquote(const char *text)
{
    size_t length = strlen(text);
    struct buffer unquoted = {0};

    while (length && strchr(WAIVER_SEPARATORS, text[length - 1]))
        length--;

    bool quoted = length >= 2 && text[0] == '"' && text[length - 1] == '"';
    for (size_t i = quoted; i < length - quoted; i++) {
        bool is_space = strchr(WAIVER_SPACES, text[i]);

        if (!is_space)
            buffer_append(&unquoted, &text[i], 1);
        else if (unquoted.length && unquoted.bytes[unquoted.length - 1] != ' ')
            buffer_append(&unquoted, " ", 1);
        i += quoted && text[i] == '"' && text[i + 1] == '"';
    }
    return buffer_take(&unquoted);
}

static const char *start_of_reason(const char *text)
{
    return text + strspn(text, WAIVER_BEFORE_REASON);
}

char *waiver_from_line(struct waiver *waiver, const char *text)
{
    const char *start = text + strspn(text, WAIVER_SEPARATORS "\"");
    size_t length = strcspn(start, WAIVER_BEFORE_REASON "\"");
    const char *limits = start + length + (start[length] == '"' && start > text);
    const char *rest = limits;
    char *error = limits_take_leading(waiver, &rest);

    waiver->id = word_to_lower(xasprintf("%.*s", (int)length, start));
    waiver->reason = unquote(start_of_reason(rest));
    doubts_of_globs(waiver, false);
    doubts_of_reason(waiver, waiver->reason);
    /* A file of format 1 may have no more of a reason than "tas=1". */
    if (!*waiver->reason) {
        free(waiver->reason);
        waiver->reason = unquote(start_of_reason(limits));
    }
    return error;
}

/* A waiver in the making. */
struct draft {
    struct waiver *waiver;
    struct buffer reason;
    struct strings prose; /* the parts of the reason in which a limit may hide */
};

static void add_to_reason(struct draft *draft, const char *text, bool may_hide_limit)
{
    buffer_separate(&draft->reason, "; ");
    buffer_printf(&draft->reason, "%s", text);
    if (may_hide_limit)
        strings_add(&draft->prose, xstrdup(text));
}

/* Takes over `glob`. */
static void replace_glob(struct waiver *waiver, enum only only, char *glob)
{
    if (waiver->only[only] && strcasecmp(waiver->only[only], glob) != 0)
        strings_add(&waiver->doubts,
                    xasprintf("two columns give the %s, and only the last counts; remove one, or "
                              "put \"Note\" in its name",
                              column_word(only)));
    free(waiver->only[only]);
    waiver->only[only] = glob;
}

/* A result is often pasted with its variant. */
static char *take_id(struct draft *draft, int column, const char *cell)
{
    const char *rest = cell + strcspn(cell, WAIVER_BEFORE_REASON);
    char *id = word_to_lower(xasprintf("%.*s", (int)(rest - cell), cell));

    if (column == COLUMN_RULE)
        draft->waiver->id = id;
    else
        replace_glob(draft->waiver, ONLY_SCENARIO, id);

    char *error = limits_take_leading(draft->waiver, &rest);
    if (*rest)
        add_to_reason(draft, start_of_reason(rest), true);
    return error;
}

/* A column such as "Applies to" may spell its limits out. The cell stays in the reason, where it
 * may be all that there is. */
static void take_other(struct draft *draft, struct waiver_column *column, const char *cell)
{
    bool is_named = column && *column->name;
    bool is_remark = is_named && column_is_remark(column->name);

    add_to_reason(draft, cell, !is_named || (is_remark && strchr(cell, '=')));
    if (!is_named || is_remark ||
        (column_is_reach(column->name) && limits_take_whole(draft->waiver, cell)))
        return;
    if (!column->doubt)
        column->doubt = doubts_of_cell(column->name, cell);
}

static char *take_cell(struct draft *draft, struct waiver_column *column, const char *cell)
{
    struct waiver *waiver = draft->waiver;
    int meaning = column ? column->meaning : COLUMN_OTHER;

    /* A column "ID" may number the rows or, beside one for the rule or the scenario, name them. */
    if ((meaning == COLUMN_RULE || meaning == COLUMN_ID) && !cell[strspn(cell, "0123456789")])
        return NULL;
    if (meaning == COLUMN_ID && (strpbrk(cell, "./") || !waiver->only[ONLY_SCENARIO]))
        meaning = COLUMN_RULE;
    if (meaning == COLUMN_FIELD)
        return selection_add_field(&waiver->variant, column->name, cell);
    if (meaning == COLUMN_VARIANT)
        return selection_add_variant(&waiver->variant, cell);
    if (meaning == ONLY_SCENARIO || (meaning == COLUMN_RULE && !waiver->id))
        return take_id(draft, meaning, cell);
    if (meaning == COLUMN_OTHER)
        take_other(draft, column, cell);
    else if (meaning < ONLY_COUNT)
        replace_glob(waiver, meaning, xstrdup(cell));
    else
        add_to_reason(draft, cell, true);
    return NULL;
}

/* The reason comes first, and then the columns that have no meaning here, so that none is lost. */
char *waiver_from_row(struct waiver *waiver, const struct strings *row,
                      struct waiver_column *columns, size_t column_count)
{
    struct draft draft = {.waiver = waiver};
    char *error = NULL;

    for (int meaning = 0; meaning <= COLUMN_OTHER; meaning++) {
        for (size_t i = 0; !error && i < row->count; i++) {
            struct waiver_column *column = i < column_count ? &columns[i] : NULL;

            if (*row->items[i] && (column ? column->meaning : COLUMN_OTHER) == meaning)
                error = take_cell(&draft, column, row->items[i]);
        }
    }
    if (!waiver->id) {
        waiver->id = waiver->only[ONLY_SCENARIO] ? waiver->only[ONLY_SCENARIO] : xstrdup("");
        waiver->only[ONLY_SCENARIO] = NULL;
    }
    waiver->reason = unquote(buffer_text(&draft.reason));
    doubts_of_globs(waiver, true);
    for (size_t i = 0; i < draft.prose.count; i++)
        doubts_of_reason(waiver, draft.prose.items[i]);
    strings_free(&draft.prose);
    buffer_free(&draft.reason);
    return error;
}

#include "format/text_lines.h"

#include <string.h>
#include <sys/param.h>

enum {
    SHORTEST_LINE = 40,
    LONGEST_LINE = 120,
};

void text_verdict(struct text *text, enum verdict verdict, int width)
{
    static const char *const colours[VERDICT_COUNT] = {
        [VERDICT_PASS] = "32", [VERDICT_SKIP] = "2",     [VERDICT_INCONCLUSIVE] = "36",
        [VERDICT_WARN] = "33", [VERDICT_ERROR] = "1;35", [VERDICT_FAIL] = "1;31",
    };

    if (text->colour)
        buffer_printf(&text->out, "\033[%sm%-*s\033[0m", colours[verdict], width,
                      verdict_word(verdict));
    else
        buffer_printf(&text->out, "%-*s", width, verdict_word(verdict));
}

int text_next_line(const char **text, int width)
{
    const char *line = *text;
    int length = (int)strnlen(line, (size_t)width + 1);

    if (length > width) {
        const char *space = memrchr(line, ' ', (size_t)length);

        length = space && space > line ? (int)(space - line) : width;
    }
    *text = line + length + strspn(line + length, " ");
    return length;
}

void text_wrap(struct buffer *out, const char *words, int column, int indent, int width)
{
    int longest = width ? MIN(MAX(width, SHORTEST_LINE), LONGEST_LINE) : LONGEST_LINE;

    for (bool first = true; first || *words; first = false) {
        const char *start = words;
        int room = longest - (first ? MIN(column, longest / 2) : indent);
        int length = text_next_line(&words, room);

        /* A word that is longer than a line stays whole. */
        if (words == start + length && *words) {
            length += (int)strcspn(words, " ");
            words = start + length + strspn(start + length, " ");
        }
        buffer_printf(out, "%*s%.*s\n", first ? 0 : indent, "", length, start);
    }
}

char *text_cut(char *words, size_t most)
{
    size_t kept = most - strlen("...");

    if (strlen(words) <= most)
        return words;
    /* A character of UTF-8 stays whole. */
    while (kept && (words[kept] & 0xc0) == 0x80)
        kept--;
    memcpy(words + kept, "...", sizeof "...");
    return words;
}

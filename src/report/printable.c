#include "report/printable.h"

#include "util/buffer.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

/* The length of the control character at `next`, or 0. UTF-8 sorts as its code points do. */
static size_t control_length(const char *next)
{
    static const struct {
        const char *from, *to;
    } ranges[] = {
        {"\x01", "\x1f"},
        {"\x7f", "\x7f"},
        {"\xc2\x80", "\xc2\x9f"},         /* C1 */
        {"\xe2\x80\x8e", "\xe2\x80\x8f"}, /* marks of direction */
        /* NOLINTNEXTLINE(misc-misleading-bidirectional): they are written as escapes. */
        {"\xe2\x80\xa8", "\xe2\x80\xae"}, /* line breaks, embeddings and overrides */
        {"\xe2\x81\xa5", "\xe2\x81\xa9"}, /* isolates */
    };

    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        size_t length = strlen(ranges[i].from);

        if (strncmp(next, ranges[i].from, length) >= 0 && strncmp(next, ranges[i].to, length) <= 0)
            return length;
    }
    return 0;
}

char *printable(const char *text)
{
    char *valid = word_as_utf8(text);
    struct buffer safe = {0};

    for (const char *next = valid; *next;) {
        size_t length = *next >= ' ' && *next <= '~' ? 0 : control_length(next);

        if (!length)
            buffer_append(&safe, next++, 1);
        for (; length; length--)
            buffer_printf(&safe, "\\x%02x", (uint8_t)*next++);
    }
    free(valid);
    return buffer_take(&safe);
}

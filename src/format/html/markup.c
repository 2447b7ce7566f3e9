#include "format/html/markup.h"

#include "report/printable.h"
#include "util/words.h"

#include <stdlib.h>
#include <string.h>

static void append_escaped(struct buffer *page, const char *text)
{
    char *safe = printable(text);

    for (const char *next = safe; *next;) {
        size_t harmless = strcspn(next, "&<>\"'");

        buffer_append(page, next, harmless);
        next += harmless;
        if (*next)
            buffer_printf(page, "&#%d;", *next++);
    }
    free(safe);
}

void markup(struct buffer *page, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    for (const char *next = format; *next; next++) {
        if (*next != '%' || *++next == '%') {
            buffer_append(page, next, 1);
        } else if (*next == 's') {
            append_escaped(page, va_arg(arguments, const char *));
        } else if (*next == 'd') {
            buffer_printf(page, "%d", va_arg(arguments, int));
        } else if (*next == 'x') {
            buffer_printf(page, "%08x", va_arg(arguments, unsigned));
        } else if (*next == 'f') {
            buffer_printf(page, "%.3f", va_arg(arguments, double));
        } else if (*next == 'z' && *++next == 'u') {
            buffer_printf(page, "%zu", va_arg(arguments, size_t));
        } else {
            abort();
        }
    }
    va_end(arguments);
}

void markup_count(struct buffer *page, size_t count, const char *noun)
{
    markup(page, "%zu %s%s", count, noun, word_plural(count));
}

void markup_badge(struct buffer *page, const char *tone, const char *word)
{
    markup(page, "<span class='badge %s'>%s</span>", tone, word);
}

void markup_fact(struct buffer *page, const char *term, const char *description)
{
    if (*description)
        markup(page, "<dt>%s</dt><dd>%s</dd>\n", term, description);
}

void markup_bytes(struct buffer *page, const char *hex)
{
    for (size_t i = 0; hex[i]; i += hex[i + 1] ? 2 : 1)
        markup(page, i ? " %s" : "%s", (char[]){hex[i], hex[i + 1], '\0'});
}

void markup_values(struct buffer *page, json_object *values)
{
    const char *space = "";

    if (!json_object_is_type(values, json_type_object))
        return;
    json_object_object_foreach(values, name, value)
    {
        markup(page, "%s%s=%d", space, name, json_object_get_int(value));
        space = " ";
    }
}

void markup_list(struct buffer *page, json_object *object, const char *key, const char *separator)
{
    for (size_t i = 0; i < js_count(object, key); i++)
        markup(page, "%s%s", i ? separator : "", js_text_at(object, key, i));
}

void markup_utility(struct buffer *page, json_object *utility)
{
    markup(page, "tmfcheck %s, as <code>", js_text(utility, "version"));
    markup_list(page, utility, "argv", " ");
    markup(page, "</code>");
}

void markup_result(struct buffer *page, const struct result_view *result)
{
    char *name = report_result_name(result);

    markup(page, "<code>%s</code>", name);
    free(name);
}

#include "report/labels.h"

#include "report/printable.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The caller frees. */
static char *copy_trimmed(const char *start, size_t length)
{
    while (length && start[length - 1] == ' ')
        length--;

    size_t blanks = length ? strspn(start, " ") : 0;
    return xasprintf("%.*s", (int)(length - blanks), start + blanks);
}

char *labels_add_given(struct strings *given, const char *word)
{
    const char *sign = strchr(word, '=');

    if (!sign || word + strspn(word, " ") == sign)
        return xstrdup("--label takes NAME=TEXT, as in --label 'Order=PO 4711'");

    char *name = copy_trimmed(word, (size_t)(sign - word));
    char *error = NULL;

    for (size_t i = 0; !error && i < given->count; i += 2)
        if (strcasecmp(given->items[i], name) == 0)
            error = xasprintf("--label %s is given twice, and takes one text", name);
    strings_add(given, name);
    strings_add(given, copy_trimmed(sign + 1, strlen(sign + 1)));
    return error;
}

static void put_label(json_object *unit, const char *name, const char *text)
{
    json_object *labels = js_ensure(unit, "labels");
    char *safe = printable(name);

    json_object_object_foreach(labels, other, value)
    {
        (void)value;
        if (strcasecmp(other, safe) == 0 && (!*text || strcmp(other, safe) != 0))
            json_object_object_del(labels, other);
    }
    if (*text)
        js_put_text(labels, safe, text);
    if (!json_object_object_length(labels))
        json_object_object_del(unit, "labels");
    free(safe);
}

void labels_put(json_object *unit, const struct strings *pairs)
{
    for (size_t i = 0; i < pairs->count; i += 2)
        put_label(unit, pairs->items[i], pairs->items[i + 1]);
}

/* The reader of a saved report makes its values safe to print, but not its keys. A script may have
 * added a number. */
struct strings labels_get(json_object *unit)
{
    json_object *labels = js_get(unit, "labels");
    struct strings pairs = {0};
    json_object_iter label;

    if (!json_object_is_type(labels, json_type_object))
        return pairs;
    json_object_object_foreachC(labels, label)
    {
        strings_add(&pairs, printable(label.key));
        strings_add(&pairs, printable(label.val ? json_object_get_string(label.val) : ""));
    }
    return pairs;
}

bool labels_have(const struct strings *pairs, const char *name, const char *text)
{
    for (size_t i = 0; i < pairs->count; i += 2)
        if (strcmp(pairs->items[i], name) == 0 && strcmp(pairs->items[i + 1], text) == 0)
            return true;
    return false;
}

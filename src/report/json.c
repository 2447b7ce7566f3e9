#include "report/json.h"

#include "report/printable.h"
#include "util/clock.h"
#include "util/hex.h"
#include "util/secrets.h"

#include <stdlib.h>
#include <string.h>

json_object *js_get(json_object *object, const char *key)
{
    json_object *value = NULL;

    return json_object_object_get_ex(object, key, &value) ? value : NULL;
}

static json_object *get_typed(json_object *object, const char *key, json_type type)
{
    json_object *value = js_get(object, key);

    return json_object_is_type(value, type) ? value : NULL;
}

const char *js_text(json_object *object, const char *key)
{
    json_object *value = get_typed(object, key, json_type_string);

    return value ? json_object_get_string(value) : "";
}

bool js_is(json_object *object, const char *key, const char *text)
{
    return strcmp(js_text(object, key), text) == 0;
}

int64_t js_number(json_object *object, const char *key)
{
    return json_object_get_int64(get_typed(object, key, json_type_int));
}

double js_seconds(json_object *object, const char *key)
{
    json_object *value = get_typed(object, key, json_type_double);
    double seconds = value ? json_object_get_double(value) : (double)js_number(object, key);

    return seconds >= 0 && seconds <= INT32_MAX ? seconds : 0;
}

bool js_flag(json_object *object, const char *key)
{
    return json_object_get_boolean(get_typed(object, key, json_type_boolean));
}

size_t js_count(json_object *object, const char *key)
{
    json_object *array = get_typed(object, key, json_type_array);

    return array ? json_object_array_length(array) : 0;
}

json_object *js_at(json_object *object, const char *key, size_t index)
{
    json_object *array = get_typed(object, key, json_type_array);

    return array ? json_object_array_get_idx(array, index) : NULL;
}

const char *js_text_at(json_object *object, const char *key, size_t index)
{
    json_object *value = js_at(object, key, index);

    return json_object_is_type(value, json_type_string) ? json_object_get_string(value) : "";
}

bool js_is_ascii(const char *text, size_t length)
{
    while (length && text[length - 1] >= ' ' && text[length - 1] <= '~')
        length--;
    return !length;
}

char *js_make_safe(const char *text, size_t length)
{
    char *public = secrets_cut(text);

    if (js_is_ascii(text, length))
        return public;

    char *safe = printable(public ? public : text);
    free(public);
    return safe;
}

json_object *js_new_text(const char *text)
{
    char *safe = js_make_safe(text, strlen(text));
    json_object *string = json_object_new_string(safe ? safe : text);

    free(safe);
    return string;
}

json_object *js_put(json_object *object, const char *key, json_object *value)
{
    json_object_object_add(object, key, value);
    return value;
}

void js_put_text(json_object *object, const char *key, const char *text)
{
    js_put(object, key, js_new_text(text ? text : ""));
}

void js_put_bytes(json_object *object, const char *key, const uint8_t *bytes, size_t length)
{
    struct buffer text = {0};

    hex_append(&text, bytes, length);
    if (length)
        js_put_text(object, key, buffer_text(&text));
    buffer_free(&text);
}

void js_put_number(json_object *object, const char *key, int64_t number)
{
    js_put(object, key, json_object_new_int64(number));
}

void js_put_seconds(json_object *object, const char *key, int64_t duration)
{
    double seconds = (double)duration / SECOND;
    char *text = xasprintf("%.3f", seconds);

    js_put(object, key, json_object_new_double_s(seconds, text));
    free(text);
}

void js_put_flag(json_object *object, const char *key, bool flag)
{
    js_put(object, key, json_object_new_boolean(flag));
}

json_object *js_append(json_object *array)
{
    json_object *object = json_object_new_object();

    json_object_array_add(array, object);
    return object;
}

json_object *js_ensure(json_object *object, const char *key)
{
    json_object *value = get_typed(object, key, json_type_object);

    return value ? value : js_put(object, key, json_object_new_object());
}

json_object *js_ensure_array(json_object *object, const char *key)
{
    json_object *value = get_typed(object, key, json_type_array);

    return value ? value : js_put(object, key, json_object_new_array());
}

void js_append_text(json_object *array, const char *text)
{
    json_object_array_add(array, js_new_text(text));
}

void js_append_once(json_object *array, const char *text)
{
    for (size_t i = json_object_array_length(array); i--;)
        if (strcmp(json_object_get_string(json_object_array_get_idx(array, i)), text) == 0)
            return;
    js_append_text(array, text);
}

bool js_has_text(json_object *object, const char *key, const char *text)
{
    for (size_t i = 0; i < js_count(object, key); i++)
        if (strcmp(js_text_at(object, key, i), text) == 0)
            return true;
    return false;
}

void js_put_pointer(json_object *index, const char *key, const void *pointer)
{
    json_object_set_userdata(js_put(index, key, json_object_new_int(0)), (void *)pointer, NULL);
}

const void *js_pointer(json_object *index, const char *key)
{
    json_object *entry = js_get(index, key);

    return entry ? json_object_get_userdata(entry) : NULL;
}

json_object *js_share(json_object *to, json_object *from, const char *const *keys)
{
    for (; *keys; keys++)
        if (js_get(from, *keys))
            js_put(to, *keys, json_object_get(js_get(from, *keys)));
    return to;
}

void js_format(struct buffer *text, json_object *value, const char *indent)
{
    int style = indent ? JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED : 0;
    const char *next =
        json_object_to_json_string_ext(value, style | JSON_C_TO_STRING_NOSLASHESCAPE);

    for (const char *end; indent && (end = strchr(next, '\n')); next = end + 1) {
        buffer_append(text, next, (size_t)(end + 1 - next));
        buffer_append(text, indent, strlen(indent));
    }
    buffer_append(text, next, strlen(next));
}

void js_format_open(struct buffer *text, json_object *object, const char *key, const char *indent)
{
    json_object *others = json_object_new_object();
    json_object_iter member;

    json_object_object_foreachC(object, member)
    {
        if (strcmp(member.key, key) != 0)
            js_put(others, member.key, json_object_get(member.val));
    }
    js_format(text, others, indent);
    text->length -= strlen(indent) + strlen("\n}");
    buffer_printf(text, ",\n%s  \"%s\": [", indent, key);
    json_object_put(others);
}

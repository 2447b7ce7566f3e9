/* Reading and writing the members of a JSON report. A member that is absent, or of another type,
 * reads as empty. That suits what is only shown; what decides anything reads view.h. */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include "util/buffer.h"

#include <json.h>

/* A list of keys, for js_share(). */
#define JS_KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

json_object *js_get(json_object *object, const char *key);
const char *js_text(json_object *object, const char *key);
bool js_is(json_object *object, const char *key, const char *text);
int64_t js_number(json_object *object, const char *key);
double js_seconds(json_object *object, const char *key);
bool js_flag(json_object *object, const char *key);
/* The length of the array at `key`, and one of its elements, which is NULL past the end. */
size_t js_count(json_object *object, const char *key);
json_object *js_at(json_object *object, const char *key, size_t index);
const char *js_text_at(json_object *object, const char *key, size_t index);
bool js_has_text(json_object *object, const char *key, const char *text);

/* Whether text is all printable ASCII, as nearly all of a report is. */
bool js_is_ascii(const char *text, size_t length);
/* NULL if the text is safe to print, and has no secret. Else such a text, which the caller frees.
 */
char *js_make_safe(const char *text, size_t length);
/* A string that holds only what is safe to print. */
json_object *js_new_text(const char *text);
/* Takes over `value`, and returns it. */
json_object *js_put(json_object *object, const char *key, json_object *value);
/* NULL is written as "". */
void js_put_text(json_object *object, const char *key, const char *text);
/* As hex, unless there are none. */
void js_put_bytes(json_object *object, const char *key, const uint8_t *bytes, size_t length);
void js_put_number(json_object *object, const char *key, int64_t number);
/* Microseconds, as seconds with three decimals. */
void js_put_seconds(json_object *object, const char *key, int64_t duration);
void js_put_flag(json_object *object, const char *key, bool flag);
/* Adds an empty object to an array, and returns it. */
json_object *js_append(json_object *array);
/* The object at `key`, which is added if it is absent. */
json_object *js_ensure(json_object *object, const char *key);
json_object *js_ensure_array(json_object *object, const char *key);
void js_append_text(json_object *array, const char *text);
/* Unless the array, which holds only strings, has it already. */
void js_append_once(json_object *array, const char *text);
/* An object may serve as an index of things that it borrows. A key that is absent gives NULL. */
void js_put_pointer(json_object *index, const char *key, const void *pointer);
const void *js_pointer(json_object *index, const char *key);
/* Gives `to` those of the members that `from` has, and returns it. */
json_object *js_share(json_object *to, json_object *from, const char *const *keys);

/* Appends a value as text: on several lines with `indent` before each, or with NULL on one. */
void js_format(struct buffer *text, json_object *value, const char *indent);
/* The same for an object with other members, up to the "[" of the array at `key`, which is last. */
void js_format_open(struct buffer *text, json_object *object, const char *key, const char *indent);

#endif

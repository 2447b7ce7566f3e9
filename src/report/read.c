#include "report/read.h"

#include "report/damage.h"
#include "report/document.h"
#include "util/file.h"
#include "util/secrets.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <json_visit.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#define DAMAGED "the report is damaged"

enum {
    CHUNK = 64 * 1024,
};

static int make_safe(json_object *value, int flags, json_object *parent, const char *key,
                     size_t *index, void *context)
{
    (void)flags;
    (void)parent;
    (void)key;
    (void)index;
    (void)context;
    if (!json_object_is_type(value, json_type_string))
        return JSON_C_VISIT_RETURN_CONTINUE;

    const char *text = json_object_get_string(value);
    char *safe = js_make_safe(text, (size_t)json_object_get_string_len(value));

    /* The text ends at its first NUL. json-c leaks the old one if the new one is empty. */
    if (safe)
        json_object_set_string(value, *safe ? safe : *text ? "..." : "\\x00");
    free(safe);
    return JSON_C_VISIT_RETURN_CONTINUE;
}

/* An earlier release may have left a secret in the command line, and so in the rest. */
static void note_secrets(json_object *document)
{
    json_object *utility = js_get(document, "utility_invoked");

    for (size_t i = 0; i < js_count(utility, "argv"); i++)
        secrets_note(js_text_at(utility, "argv", i));
}

/* Frees `cause`. NULL stays NULL. */
static char *prefix(const char *before, char *cause)
{
    char *message = cause ? xasprintf("%s: %s", before, cause) : NULL;

    free(cause);
    return message;
}

/* Returns NULL, or why the text is no JSON, and then where in `place`. */
static const char *parse(struct buffer *text, json_object **value, size_t *place)
{
    struct buffer decoded = {0};
    char *cause = file_is_ascii(text) ? NULL : file_decode_text(text, &decoded);

    free(cause);
    if (decoded.length) {
        buffer_free(text);
        *text = decoded;
    }

    json_tokener *tokener = json_tokener_new();
    *value = json_tokener_parse_ex(tokener, buffer_text(text), (int)text->length);

    enum json_tokener_error error = json_tokener_get_error(tokener);
    *place = MIN((size_t)tokener->char_offset, text->length);
    json_tokener_free(tokener);
    if (error)
        return json_tokener_error_desc(error);
    note_secrets(*value);
    json_c_visit(*value, 0, make_safe, NULL);
    return NULL;
}

/* `line` is where the text starts. */
static char *complain_of_syntax(const struct buffer *text, size_t place, size_t line,
                                const char *cause)
{
    for (size_t i = 0; i < place; i++)
        line += text->bytes[i] == '\n';
    return xasprintf("line %zu is not JSON: %s", line, cause);
}

static char *check_document(struct document_view *document, size_t unit_count)
{
    json_object *version = js_get(document->json, "json_format_version");
    int64_t major = js_number(version, "major");

    if (!version || !js_is(js_get(document->json, "utility_invoked"), "name", "tmfcheck"))
        return xstrdup("not a tmfcheck report");
    if (major > FORMAT_MAJOR)
        return xasprintf("the report has format %" PRId64 ", which needs a later tmfcheck", major);

    char *damage = major == FORMAT_MAJOR ? view_read_document(document, document->json)
                                         : xstrdup("it has no format version");
    return prefix(DAMAGED, damage ? damage : damage_of_document(document, unit_count));
}

static char *read_document(struct saved *saved, size_t index)
{
    const struct split *split = &saved->split;
    struct head *head = &split->heads[index];
    size_t line = head->line;
    size_t place = 0;
    const char *cause = parse(&head->text, &saved->documents[index].json, &place);

    if (!cause)
        return check_document(&saved->documents[index], head->unit_count);
    for (size_t i = 0; i < split->unit_count; i++)
        if (split->units[i].report == index && split->units[i].in_head < place)
            line += split->units[i].last_line - split->units[i].line;
    return complain_of_syntax(&head->text, place, line, cause);
}

/* `error` is what the reading has come to so far. */
static char *read_documents(struct saved *saved, char *error)
{
    saved->documents = xcalloc(saved->split.head_count, sizeof *saved->documents);
    if (!error)
        error = split_end(&saved->split);
    for (size_t i = 0; !error && i < saved->split.head_count; i++)
        error = read_document(saved, i);
    return prefix(saved->path, error);
}

/* What cannot be read again where it lies is copied. */
static char *take(struct saved *saved, const char *bytes, size_t length, bool copies)
{
    if (copies)
        spool_append(&saved->text, bytes, length);
    return split_feed(&saved->split, bytes, length);
}

/* Leaves in `wide` the start of a character that is not yet whole. */
static char *take_wide(struct saved *saved, const char *encoding, struct buffer *wide)
{
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1)
        return xasprintf("this system cannot read %s", encoding);

    size_t room = 2 * wide->length;
    size_t left = wide->length;
    char *narrow = xcalloc(room, 1);
    char *in = (char *)wide->bytes;
    char *out = narrow;
    bool is_text = iconv(converter, &in, &left, &out, &room) != (size_t)-1 || errno == EINVAL;
    char *error =
        is_text ? take(saved, narrow, (size_t)(out - narrow), true) : xstrdup("not a text file");

    buffer_consume(wide, wide->length - left);
    iconv_close(converter);
    free(narrow);
    return error;
}

static char *take_file(struct saved *saved, int fd)
{
    struct stat status;
    bool is_regular =
        fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && lseek(fd, 0, SEEK_CUR) == 0;
    struct buffer wide = {0};
    char chunk[CHUNK];
    ssize_t length = read(fd, chunk, sizeof chunk);
    const char *encoding = file_wide_encoding((uint8_t *)chunk, (size_t)MAX(length, 0));
    char *error = NULL;

    for (; length > 0; length = error ? 0 : read(fd, chunk, sizeof chunk)) {
        if (encoding)
            buffer_append(&wide, chunk, (size_t)length);
        error = encoding ? take_wide(saved, encoding, &wide)
                         : take(saved, chunk, (size_t)length, !is_regular);
    }
    if (length < 0)
        error = xstrdup(strerror(errno));
    if (is_regular && !encoding)
        saved->text = spool_of_file(fd);
    else
        close(fd);
    buffer_free(&wide);
    return error;
}

char *saved_open(struct saved *saved, const char *path)
{
    int fd = file_open(path);

    *saved = (struct saved){.path = path, .split = {.line = 1}};
    return read_documents(saved, fd < 0 ? xstrdup(strerror(errno)) : take_file(saved, fd));
}

char *saved_open_text(struct saved *saved, const char *path, const char *text, size_t length)
{
    *saved = (struct saved){.path = path, .split = {.line = 1}};
    return read_documents(saved, take(saved, text, length, true));
}

static char *parse_unit(const struct unit_place *at, struct buffer *text, struct unit_view **unit)
{
    size_t place = 0;
    json_object *json = NULL;
    const char *cause = parse(text, &json, &place);

    return cause ? complain_of_syntax(text, place, at->line, cause)
                 : prefix(DAMAGED, view_read_unit(unit, json, at->index));
}

char *saved_read_unit(const struct saved *saved, size_t index, bool with_results,
                      struct unit_view **unit)
{
    const struct unit_place *at = &saved->split.units[index];
    struct span cut = with_results || !at->results.end ? (struct span){at->whole.end, at->whole.end}
                                                       : at->results;
    struct buffer text = {0};
    char *error =
        at->whole.end - at->whole.start > INT_MAX / 3
            ? xasprintf("the unit on line %zu is larger than %d MiB", at->line, INT_MAX / 3 >> 20)
            : spool_read(&saved->text, (struct span){at->whole.start, cut.start}, &text);

    *unit = NULL;
    if (!error)
        error = spool_read(&saved->text, (struct span){cut.end, at->whole.end}, &text);
    if (!error)
        error = parse_unit(at, &text, unit);
    if (!error && with_results)
        error = prefix(DAMAGED, damage_of_unit(&saved->documents[at->report], *unit, at->index));
    buffer_free(&text);
    return prefix(saved->path, error);
}

void saved_close(struct saved *saved)
{
    for (size_t i = 0; saved->documents && i < saved->split.head_count; i++)
        json_object_put(saved->documents[i].json);
    free(saved->documents);
    split_free(&saved->split);
    spool_free(&saved->text);
}

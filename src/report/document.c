#include "report/document.h"

#include "config.h"
#include "transport/device.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

static void put_words(json_object *object, const char *key, char *const *words, size_t count)
{
    json_object *array = js_put(object, key, json_object_new_array());

    for (size_t i = 0; i < count; i++)
        js_append_text(array, words[i]);
}

json_object *document_new(int argc, char **argv)
{
    json_object *document = json_object_new_object();
    json_object *version = js_put(document, "json_format_version", json_object_new_object());
    json_object *utility = js_put(document, "utility_invoked", json_object_new_object());
    char started[sizeof "2026-01-01T00:00:00Z"] = "";
    time_t now = time(NULL);

    js_put_number(version, "major", FORMAT_MAJOR);
    js_put_number(version, "minor", FORMAT_MINOR);
    js_put_text(utility, "name", PACKAGE_NAME);
    js_put_text(utility, "version", PACKAGE_VERSION);
    put_words(utility, "argv", argv, (size_t)argc);
    strftime(started, sizeof started, "%Y-%m-%dT%H:%M:%SZ", gmtime(&now));
    js_put_text(document, "started", started);
    return document;
}

json_object *document_unreached(char *const *paths, size_t path_count, const char *error)
{
    static const char *const unknown[] = {"vendor", "product", "revision", "serial"};
    json_object *item = json_object_new_object();
    json_object *device = js_ensure(item, "device");

    for (size_t i = 0; i < COUNT_OF(unknown); i++)
        js_put_text(device, unknown[i], "");
    put_words(device, "paths", paths, path_count);
    js_put_number(device, "block_size", 0);
    js_put_text(item, "error", error);
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        js_put_number(js_ensure(item, "summary"), verdict_word(verdict), verdict == VERDICT_ERROR);
    js_put(item, "broken_rules", json_object_new_array());
    js_put(item, "results", json_object_new_array());
    return item;
}

/* A result takes one line, which halves the size of a report. */
void document_spool_unit(struct spool *units, json_object *unit)
{
    struct buffer text = {0};
    json_object *result;

    buffer_printf(&text, "%s\n    ", units->size ? "," : "");
    js_format_open(&text, unit, "results", "    ");
    for (size_t i = 0; (result = js_at(unit, "results", i)); i++) {
        buffer_printf(&text, "%s\n        ", i ? "," : "");
        js_format(&text, result, NULL);
    }
    buffer_printf(&text, "\n      ]\n    }");
    spool_take(units, &text);
}

char *document_save(json_object *document, const char *key, const struct spool *units,
                    const char *path)
{
    struct buffer head = {0};

    js_format_open(&head, document, key, "");

    char *cause = spool_save(units, buffer_text(&head), "\n  ]\n}\n", path);
    buffer_free(&head);
    return cause;
}

void document_drop_traces(struct unit_view *unit)
{
    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        if (result->verdict > VERDICT_SKIP)
            continue;
        js_put(result->json, "trace", json_object_new_array());
        for (size_t j = 0; j < result->check_count; j++)
            json_object_object_del(result->checks[j].json, "trace_index");
    }
    view_update_results(unit);
}

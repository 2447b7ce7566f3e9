#include "report/unit_choice.h"

#include "util/name_list.h"
#include "util/strings.h"
#include "util/words.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_NAMED = 6,
};

struct unit_choice unit_choice_open(const char *globs)
{
    return (struct unit_choice){globs, json_object_new_object(), json_object_new_object(), 0};
}

void unit_choice_hide_operands(const struct unit_choice *choice, json_object *document)
{
    json_object *utility = js_get(document, "utility_invoked");

    if (!choice->globs)
        return;

    json_object *argv = json_object_new_array();
    js_append_text(argv, js_text_at(utility, "argv", 0));
    js_append_text(argv, js_text_at(utility, "argv", 1));
    js_append_text(argv, "--unit");
    js_append_text(argv, choice->globs);
    js_put(utility, "argv", argv);
}

static struct strings split_globs(const char *globs)
{
    struct strings split = {0};

    for (const char *next = globs; next;) {
        next += strspn(next, " ");

        size_t length = strcspn(next, ",");
        strings_add(&split, xasprintf("%.*s", (int)length, next));
        next = next[length] ? next + length + 1 : NULL;
    }
    return split;
}

static bool matches(const char *glob, const struct device_view *device, const char *model)
{
    const char *const names[] = {device->serial, device->vendor, device->product, model};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (*names[i] && fnmatch(glob, names[i], FNM_CASEFOLD) == 0)
            return true;
    return false;
}

bool unit_choice_takes(struct unit_choice *choice, const struct unit_view *unit)
{
    const struct device_view *device = &unit->device;

    if (!choice->globs)
        return true;
    if (!*device->serial && !*device->vendor && !*device->product) {
        choice->unidentified++;
        return false;
    }

    struct strings globs = split_globs(choice->globs);
    char *model = xasprintf("%s %s", device->vendor, device->product);
    bool is_taken = false;

    js_put_flag(choice->models, model, true);
    for (size_t i = 0; i < globs.count; i++) {
        if (matches(globs.items[i], device, model)) {
            js_put_flag(choice->matched, globs.items[i], true);
            is_taken = true;
        }
    }
    free(model);
    strings_free(&globs);
    return is_taken;
}

static char *complain(const struct unit_choice *choice, const char *glob)
{
    struct name_list list = {.most = MOST_NAMED};
    json_object_iter model;

    json_object_object_foreachC(choice->models, model)
    {
        if (name_list_next(&list))
            buffer_printf(&list.text, "%s", model.key);
    }

    char *names = name_list_take(&list);
    char *message = xasprintf("--unit \"%s\" matches no serial number, vendor or product%s%s", glob,
                              list.count ? "; the units are of " : "", names);

    free(names);
    return message;
}

char *unit_choice_check(const struct unit_choice *choice)
{
    struct strings globs = split_globs(choice->globs);
    char *error = NULL;

    for (size_t i = 0; !error && i < globs.count; i++)
        if (!js_get(choice->matched, globs.items[i]))
            error = complain(choice, globs.items[i]);
    strings_free(&globs);
    return error;
}

void unit_choice_mention(const struct unit_choice *choice, void (*mention)(const char *, ...))
{
    if (choice->unidentified)
        mention("--unit leaves out %zu unit%s that could not be reached, and so gave no name",
                choice->unidentified, word_plural(choice->unidentified));
}

void unit_choice_close(struct unit_choice *choice)
{
    json_object_put(choice->matched);
    json_object_put(choice->models);
}

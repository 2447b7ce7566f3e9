#include "cli/stored_suites.h"

#include "cli/options.h"
#include "report/read.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* getopt takes any start of a name, and this much tells these two from all others. */
enum {
    SHORTEST_SUITES = 2,
    SHORTEST_ADD_SUITES = 3,
};

static bool is_option(const char *word, enum option_id option, size_t shortest)
{
    if (strncmp(word, "--", strlen("--")) != 0)
        return false;

    const char *name = word + strlen("--");
    size_t length = strcspn(name, "=");
    return length >= shortest && strncmp(name, options_name(option), length) == 0;
}

static void find_in_argv(struct buffer *found, const struct texts *argv)
{
    for (size_t i = 0; i < argv->count; i++) {
        const char *word = texts_at(argv, i);

        if (!is_option(word, OPTION_SUITES, SHORTEST_SUITES) &&
            !is_option(word, OPTION_ADD_SUITES, SHORTEST_ADD_SUITES))
            continue;
        buffer_printf(found, " %s", word);
        if (!strchr(word, '=') && i + 1 < argv->count)
            buffer_printf(found, " %s", texts_at(argv, ++i));
    }
}

/* A pipe could keep the message waiting. */
static void find_in_file(struct buffer *found, const char *path)
{
    struct stat status;
    struct saved saved;

    if (stat(path, &status) < 0 || !S_ISREG(status.st_mode))
        return;

    char *error = saved_open(&saved, path);
    for (size_t i = 0; !error && !found->length && i < saved.split.head_count; i++)
        find_in_argv(found, &saved.documents[i].utility_invoked.argv);
    free(error);
    saved_close(&saved);
}

char *stored_suites_tell(char *message, char *const *paths, int count)
{
    for (int i = 0; i < count; i++) {
        struct buffer found = {0};

        find_in_file(&found, paths[i]);
        if (found.length) {
            char *told =
                xasprintf("%s, and %s was made with%s", message, paths[i], buffer_text(&found));

            buffer_free(&found);
            free(message);
            return told;
        }
    }
    return message;
}

#include "scenario/library.h"

#include "util/file.h"
#include "util/words.h"

#include <ctype.h>
#include <errno.h>
#include <fts.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const char scenario_suffix[] = ".tmf";

static bool is_folder(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* Beside the program in a build tree, under its prefix if it was moved, or where it was
 * installed. */
char *library_own_folder(void)
{
    static const char *const places[] = {"suites", "../share/tmfcheck/suites"};
    char *program = realpath("/proc/self/exe", NULL);
    const char *home = program ? dirname(program) : NULL;
    char *folder = NULL;

    for (size_t i = 0; home && !folder && i < COUNT_OF(places); i++) {
        folder = xasprintf("%s/%s", home, places[i]);

        char *rules = xasprintf("%s/rules", folder);
        if (!is_folder(rules)) {
            free(folder);
            folder = NULL;
        }
        free(rules);
    }
    free(program);
    return folder ? folder : xstrdup(PKGDATADIR "/suites");
}

static char *add_rules(struct library *library, const FTSENT *file, const char *text)
{
    return catalogue_parse(&library->catalogue, file->fts_path, text);
}

char *library_make_id(const char *folder, const char *stem, size_t length)
{
    char *raw = xasprintf("%s/%.*s", folder, (int)length, stem);
    char *id = word_from_device(raw, strlen(raw));

    /* An id must select itself when it is given to --test. */
    for (char *letter = id; *letter; letter++)
        *letter = (char)(strchr(",*?[\\", *letter) ? '_' : tolower((unsigned char)*letter));
    free(raw);
    return id;
}

/* The suite is the name of the folder that holds the file. */
static char *make_id(const FTSENT *file)
{
    char *path = xstrdup(file->fts_path);
    const char *slash = strrchr(file->fts_path, '/');
    const char *name = slash ? slash + 1 : file->fts_path;
    char *folder = dirname(path);
    char *resolved = file->fts_level <= 1 ? realpath(folder, NULL) : NULL;
    char *id = library_make_id(basename(resolved ? resolved : folder), name,
                               strlen(name) - strlen(scenario_suffix));

    free(resolved);
    free(path);
    return id;
}

/* Profiles name whole suites, so an added scenario in one of those would count as their own. */
static char *check_id(const struct library *library, const char *path, const char *id)
{
    int suite = (int)strcspn(id, "/");

    for (size_t i = 0; i < library->count; i++) {
        const struct scenario *other = &library->scenarios[i];

        if (library->added && !other->is_added && strncmp(other->id, id, (size_t)suite + 1) == 0)
            return xasprintf("%s: its id would be %s, but %.*s is a %s; rename the folder", path,
                             id, suite, id,
                             library->folder ? "suite of --suites" : "built-in suite");
        if (strcmp(other->id, id) == 0)
            return xasprintf("%s: there is a scenario %s already", path, id);
    }
    return NULL;
}

static char *add_scenario(struct library *library, const FTSENT *file, const char *text)
{
    char *id = make_id(file);
    char *error = check_id(library, file->fts_path, id);

    if (!error) {
        library->scenarios =
            array_grow(library->scenarios, library->count, sizeof *library->scenarios);

        struct scenario *scenario = &library->scenarios[library->count++];
        error = scenario_parse(scenario, id, file->fts_path, text, &library->catalogue);
        scenario->is_added = library->added != NULL;
    }
    free(id);
    return error;
}

typedef char *file_adder(struct library *, const FTSENT *, const char *);

static char *load_file(struct library *library, const FTSENT *file, file_adder *add)
{
    struct buffer text = {0};
    char *cause = file_read_text(file->fts_path, FILE_SIZE_LIMIT, &text);
    char *error =
        cause ? xasprintf("%s: %s", file->fts_path, cause) : add(library, file, buffer_text(&text));

    free(cause);
    buffer_free(&text);
    return error;
}

static bool has_suffix(const FTSENT *file, const char *suffix)
{
    return file->fts_namelen > strlen(suffix) &&
           strcasecmp(file->fts_name + file->fts_namelen - strlen(suffix), suffix) == 0;
}

static int compare_names(const FTSENT **one, const FTSENT **other)
{
    return strcmp((*one)->fts_name, (*other)->fts_name);
}

/* `folder` may also be one file. */
static char *load_folder(struct library *library, const char *folder, bool deep, const char *suffix,
                         file_adder *add)
{
    char *roots[] = {xstrdup(folder), NULL};
    FTS *tree = fts_open(roots, FTS_LOGICAL, compare_names);
    char *error = tree ? NULL : xasprintf("%s: %s", folder, strerror(errno));

    for (FTSENT *file; !error && (file = fts_read(tree));) {
        if (file->fts_level && (file->fts_name[0] == '.' ||
                                (!deep && (file->fts_info == FTS_D || !has_suffix(file, suffix)))))
            fts_set(tree, file, FTS_SKIP);
        else if (file->fts_info == FTS_DNR || file->fts_info == FTS_NS)
            error = xasprintf("%s: %s", file->fts_path, strerror(file->fts_errno));
        else if (!file->fts_level && file->fts_info != FTS_D && file->fts_info != FTS_DP &&
                 !has_suffix(file, suffix))
            error =
                xasprintf("%s: not a folder, nor a scenario file (*%s)", folder, scenario_suffix);
        else if (file->fts_info != FTS_D && file->fts_info != FTS_DP && has_suffix(file, suffix))
            error = load_file(library, file, add);
    }
    if (tree)
        fts_close(tree);
    free(roots[0]);
    return error;
}

static int compare_ids(const void *one, const void *other)
{
    return strcmp(((const struct scenario *)one)->id, ((const struct scenario *)other)->id);
}

/* Those of one scenario file lie beside it. */
static char *load_own_rules(struct library *library, const char *path)
{
    if (is_folder(path) || access(path, F_OK) != 0)
        return load_folder(library, path, true, ".rules", add_rules);

    char *copy = xstrdup(path);
    char *error = load_folder(library, dirname(copy), false, ".rules", add_rules);

    free(copy);
    return error;
}

static char *load_scenarios(struct library *library, const char *folder)
{
    size_t before = library->count;
    char *error = load_folder(library, folder, true, scenario_suffix, add_scenario);

    if (error)
        return error;
    if (library->count == before)
        return xasprintf("%s: no scenario files (*%s) are there", folder, scenario_suffix);
    qsort(library->scenarios, library->count, sizeof *library->scenarios, compare_ids);
    return NULL;
}

char *library_load(struct library *library, const char *folder)
{
    char *own = library_own_folder();
    char *error = load_folder(library, own, true, ".rules", add_rules);

    library->folder = folder;
    for (size_t i = 0; i < library->catalogue.count; i++)
        library->catalogue.rules[i]->built_in = true;
    if (!error && folder)
        error = load_own_rules(library, folder);
    if (!error)
        error = load_scenarios(library, folder ? folder : own);
    free(own);
    return error;
}

char *library_add(struct library *library, const char *folder)
{
    char *error = load_own_rules(library, folder);

    library->added = folder;
    return error ? error : load_scenarios(library, folder);
}

static int compare_with_id(const void *id, const void *scenario)
{
    return strcmp(id, ((const struct scenario *)scenario)->id);
}

bool library_is_added(const struct library *library, const char *id)
{
    const struct scenario *found =
        bsearch(id, library->scenarios, library->count, sizeof *found, compare_with_id);

    return found ? found->is_added : !library->folder;
}

char *library_hint(const struct library *library, char *message)
{
    if (library->folder || library->added)
        return message;

    char *hinted = xasprintf("%s%s lab's own needs --add-suites or --suites", message,
                             message[strlen(message) - 1] == '?' ? " A" : "; a");
    free(message);
    return hinted;
}

void library_free(struct library *library)
{
    for (size_t i = 0; i < library->count; i++)
        scenario_free(&library->scenarios[i]);
    free(library->scenarios);
    catalogue_free(&library->catalogue);
    *library = (struct library){0};
}

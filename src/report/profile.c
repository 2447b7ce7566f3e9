#include "report/profile.h"

#include "util/file.h"
#include "util/words.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".profile"

enum {
    MOST_NESTED = 8,
    MOST_ROUNDS = 1000000000,
};

enum keyword {
    KEYWORD_TITLE,
    KEYWORD_INCLUDE,
    KEYWORD_REQUIRE,
    KEYWORD_IF_SUPPORTED,
    KEYWORD_IF_THREE_PATHS,
    KEYWORD_COUNT,
};

struct reading {
    struct requirement *requirement;
    const struct library *library;
    int depth;
    bool is_built_in; /* the profile */
};

static const char *keyword_word(int keyword)
{
    static const char *const words[KEYWORD_COUNT] = {"title", "include", "require", "if-supported",
                                                     "if-three-paths"};

    return words[keyword];
}

/* The caller frees. */
static char *own_path(const char *name, const char *suffix)
{
    char *folder = library_own_folder();
    char *path = xasprintf("%s/profiles/%s%s", folder, name, suffix);

    free(folder);
    return path;
}

struct strings profile_names(void)
{
    char *folder = own_path("", "");
    struct strings names = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);

    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const char *suffix = strrchr(name, '.');

        if (suffix && suffix > name && strcmp(suffix, SUFFIX) == 0)
            strings_add(&names, xasprintf("%.*s", (int)(suffix - name), name));
        free(entries[i]);
    }
    free(entries);
    free(folder);
    return names;
}

static char *copy_text(const char *text)
{
    return text ? xstrdup(text) : NULL;
}

static void add_demand(struct requirement *requirement, const struct rule *rule,
                       struct demand terms)
{
    terms.rule = rule;
    terms.is_built_in &= rule->built_in;
    terms.within = copy_text(terms.within);
    terms.counted = copy_text(terms.counted);
    requirement->demands = array_grow(requirement->demands, requirement->count, sizeof terms);
    requirement->demands[requirement->count++] = terms;
    if (!terms.rounds)
        return;
    requirement->quotas =
        array_grow(requirement->quotas, requirement->quota_count, sizeof(struct quota));
    requirement->quotas[requirement->quota_count++] =
        (struct quota){rule->id, terms.within, terms.rounds};
}

/* Takes over the message. */
static char *complain_of_id(const struct reading *reading, char *message)
{
    reading->requirement->has_unknown_id = true;
    return library_hint(reading->library, message);
}

static char *add_demands(const struct reading *reading, const char *glob, struct demand terms)
{
    const struct catalogue *catalogue = &reading->library->catalogue;
    size_t before = reading->requirement->count;

    for (size_t i = 0; i < catalogue->count; i++)
        if (word_matches(glob, catalogue->rules[i]->id))
            add_demand(reading->requirement, catalogue->rules[i], terms);
    if (reading->requirement->count > before)
        return NULL;
    return complain_of_id(reading, catalogue_complain(catalogue, glob));
}

static char *check_scenario(const struct reading *reading, const char *glob)
{
    const struct library *library = reading->library;
    struct suggestion suggestion = {.typed = glob};

    for (size_t i = 0; i < library->count; i++)
        if (word_matches(glob, library->scenarios[i].id))
            return NULL;
    for (size_t i = 0; i < library->count; i++)
        suggestion_offer(&suggestion, library->scenarios[i].id);
    return complain_of_id(reading, suggestion_message(&suggestion, "scenario"));
}

/* With --suites, the scenarios that a profile names need not be among those that are loaded. */
static char *check_scenarios(const struct reading *reading, const char *globs)
{
    char *copy = reading->library->folder ? NULL : xstrdup(globs);
    char *error = NULL;

    for (char *rest = copy; rest && !error;)
        error = check_scenario(reading, strsep(&rest, ","));
    free(copy);
    return error;
}

/* The words of a line are in lower case, so the name is taken from its text. */
static char *take_name(struct line *line, char **name)
{
    const char *start = strchr(line->text, '"') + 1;
    size_t length = strcspn(start, "\"#");
    const char *rest = start + length + (start[length] == '"');

    rest += strspn(rest, " \t");
    if (!length || start[length] != '"' || (*rest && *rest != '#'))
        return xstrdup(
            "the name of the rounds ends the line, in quotes, as in \"fences under load\"");
    *name = xasprintf("%.*s", (int)length, start);
    line->next = line->count;
    return NULL;
}

static char *take_rounds(struct line *line, struct demand *terms)
{
    const char *word = line_take(line);
    long rounds = 0;

    if (!terms->within)
        return xstrdup("\"rounds\" needs \"in\" before it, as in \"in load rounds 300\"");
    if (!word || !word_to_number(word, 1, MOST_ROUNDS, &rounds))
        return xasprintf("\"rounds\" takes a number from 1 to %d", MOST_ROUNDS);
    terms->rounds = rounds;
    return line_peek(line) && *line_peek(line) == '"' ? take_name(line, &terms->counted) : NULL;
}

static char *take_terms(const struct reading *reading, struct line *line, struct demand *terms)
{
    char *error = NULL;

    if (line_accept(line, "in") && !(terms->within = copy_text(line_take(line))))
        return xstrdup("\"in\" needs a suite or a scenario");
    terms->or_unobservable = line_accept(line, "or-unobservable");
    terms->or_hidden = terms->or_unobservable || line_accept(line, "or-hidden");
    if (line_accept(line, "rounds"))
        error = take_rounds(line, terms);
    if (!error)
        error = line_finish(line);
    return error || !terms->within ? error : check_scenarios(reading, terms->within);
}

static char *take_demand(const struct reading *reading, struct line *line, int keyword)
{
    struct demand terms = {.is_built_in = reading->is_built_in,
                           .if_supported = keyword == KEYWORD_IF_SUPPORTED,
                           .if_three_paths = keyword == KEYWORD_IF_THREE_PATHS};
    char *globs = xstrdup(line_take(line));
    char *error = take_terms(reading, line, &terms);

    for (char *rest = globs; !error && rest;)
        error = add_demands(reading, strsep(&rest, ","), terms);
    free(terms.within);
    free(terms.counted);
    free(globs);
    return error;
}

/* Of a profile whose demands start at `first`. */
static const char *find_flaw(const struct requirement *requirement, size_t first)
{
    bool counts = false;
    bool stands_in = false;
    bool hides = false;

    for (size_t i = first; i < requirement->count; i++) {
        counts |= requirement->demands[i].rounds > 0;
        stands_in |= requirement->demands[i].or_unobservable;
        hides |= requirement->demands[i].or_hidden;
    }
    if (stands_in && !counts)
        return "\"or-unobservable\" needs a line with \"rounds\" to stand in for the rule";
    if (hides && !counts)
        return "\"or-hidden\" needs a line with \"rounds\" to stand in for the rule";
    return requirement->count > first ? NULL : "the profile requires no rule";
}

/* NOLINTBEGIN(misc-no-recursion): it goes no deeper than MOST_NESTED. */
static char *read_own(struct reading reading, const char *name);

static char *take_line(struct line *line, void *context)
{
    const struct reading *reading = context;
    int keyword = 0;
    char *error = word_look_up(line_take(line), "keyword", keyword_word, KEYWORD_COUNT, &keyword);

    if (error || !line_peek(line))
        return error ? error : xasprintf("%s needs something after it", keyword_word(keyword));
    if (keyword == KEYWORD_INCLUDE) {
        error = read_own(*reading, line_take(line));
        return error ? error : line_finish(line);
    }
    if (keyword != KEYWORD_TITLE)
        return take_demand(reading, line, keyword);
    if (!reading->requirement->title)
        reading->requirement->title = line_prose(line);
    return NULL;
}

static char *read_file(struct reading reading, const char *path)
{
    size_t before = reading.requirement->count;
    struct buffer text = {0};
    char *cause = ++reading.depth > MOST_NESTED ? xstrdup("profiles include each other")
                                                : file_read_text(path, FILE_SIZE_LIMIT, &text);
    char *error = cause ? xasprintf("%s: %s", path, cause)
                        : lines_parse(path, buffer_text(&text), take_line, &reading);

    free(cause);
    buffer_free(&text);

    const char *flaw = error ? NULL : find_flaw(reading.requirement, before);
    return flaw ? xasprintf("%s: %s", path, flaw) : error;
}

static char *read_own(struct reading reading, const char *name)
{
    struct strings names = profile_names();
    struct suggestion suggestion = {.typed = name};
    char *error = NULL;

    for (size_t i = 0; i < names.count; i++)
        suggestion_offer(&suggestion, names.items[i]);
    if (suggestion.best && !suggestion.distance) {
        char *path = own_path(suggestion.best, SUFFIX);

        reading.is_built_in = true;
        error = read_file(reading, path);
        free(path);
    } else {
        error = suggestion_message(&suggestion, "profile");
    }
    strings_free(&names);
    return error;
}
/* NOLINTEND(misc-no-recursion) */

/* A lab's rule may have an id with no dot, but does not take the place of a profile. */
static bool is_bare_rule(const struct library *library, const char *word)
{
    char *path = own_path(word, SUFFIX);
    bool is_rule = catalogue_find(&library->catalogue, word) && access(path, F_OK) != 0;

    free(path);
    return is_rule;
}

/* A bare word is a built-in profile, whatever files lie about: a signed report names it. */
static char *read_one(struct reading reading, const char *word)
{
    struct stat status;

    if (!strpbrk(word, "./*?["))
        return is_bare_rule(reading.library, word) ? add_demands(&reading, word, (struct demand){0})
                                                   : read_own(reading, word);
    if (strchr(word, '/') || strstr(word, SUFFIX) ||
        (stat(word, &status) == 0 && S_ISREG(status.st_mode)))
        return read_file(reading, word);
    return add_demands(&reading, word, (struct demand){0});
}

char *requirement_read(struct requirement *requirement, const char *what,
                       const struct library *library)
{
    char *copy = xstrdup(what);
    char *error = NULL;

    for (char *rest = copy; rest && !error;) {
        const char *word = strsep(&rest, ",");

        word += strspn(word, " ");
        strings_add(&requirement->names, xstrdup(word));
        error = read_one((struct reading){.requirement = requirement, .library = library}, word);
    }
    free(copy);
    return error;
}

void requirement_free(struct requirement *requirement)
{
    for (size_t i = 0; i < requirement->count; i++) {
        free(requirement->demands[i].within);
        free(requirement->demands[i].counted);
    }
    free(requirement->quotas);
    free(requirement->demands);
    free(requirement->title);
    strings_free(&requirement->names);
}

void demand_describe(struct buffer *text, const struct demand *demand)
{
    enum keyword keyword = demand->if_supported ? KEYWORD_IF_SUPPORTED : KEYWORD_REQUIRE;

    buffer_printf(text, "%-13s %s",
                  keyword_word(demand->if_three_paths ? KEYWORD_IF_THREE_PATHS : (int)keyword),
                  demand->rule->id);
    if (demand->within)
        buffer_printf(text, " in %s", demand->within);
    if (demand->or_hidden)
        buffer_printf(text, demand->or_unobservable ? " or-unobservable" : " or-hidden");
    if (demand->rounds)
        buffer_printf(text, " rounds %" PRId64, demand->rounds);
    if (demand->counted)
        buffer_printf(text, " \"%s\"", demand->counted);
}

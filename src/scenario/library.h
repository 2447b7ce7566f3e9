/* The rules and scenarios in a set of folders. */
#ifndef SCENARIO_LIBRARY_H
#define SCENARIO_LIBRARY_H

#include "scenario/scenario.h"

struct library {
    const char *folder; /* the user's own in place of the built-in one, or NULL; borrowed */
    const char *added;  /* the user's own beside either, or NULL; borrowed */
    struct catalogue catalogue;
    struct scenario *scenarios; /* in the order of their ids */
    size_t count;
};

/* Loads the rules that come with the program, and its scenarios unless `folder` is given: then
 * that folder's rules and scenarios, or that one scenario file and the rules beside it. The library
 * must be freed even if this fails. */
char *library_load(struct library *library, const char *folder);
/* Adds the rules and scenarios of another such folder or file. Each suite must be a new one. */
char *library_add(struct library *library, const char *folder);
/* Whether a result with this id is of an added scenario, which need not be loaded. Where --suites
 * has replaced the built-in ones, an unknown id may be one of those. */
bool library_is_added(const struct library *library, const char *id);
/* Takes over a message about an unknown id. If none of a lab's own are loaded, it adds that they
 * need an option. The caller frees. */
char *library_hint(const struct library *library, char *message);
/* The folder of the suites that come with the program. The caller frees. */
char *library_own_folder(void);
void library_free(struct library *library);

/* The id of a scenario, from the names of its folder and its file. The caller frees. */
char *library_make_id(const char *folder, const char *stem, size_t length);

#endif

/* The file of --expect: failures that are known, each with a reason. */
#ifndef REPORT_WAIVERS_FILE_H
#define REPORT_WAIVERS_FILE_H

#include "report/waiver.h"

struct waivers {
    struct waiver *list;
    size_t count;
    json_object *index;      /* from an id to its places in the list */
    struct strings warnings; /* of what looks like a limit, and is none; each names its line */
};

/* Start from {0}. These return NULL, or a message with the file and line that the caller frees. */
char *waivers_parse(struct waivers *waivers, const char *file, const char *text);
char *waivers_read(struct waivers *waivers, const char *path);
void waivers_free(struct waivers *waivers);

#endif

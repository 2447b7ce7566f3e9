/* The lab's own words about a unit, such as its slot: the "labels" of an item of "devices". Each
 * list of them has a name and its text by turns. */
#ifndef REPORT_LABELS_H
#define REPORT_LABELS_H

#include "report/json.h"
#include "util/strings.h"

/* Checks a NAME=TEXT of --label, and adds it to `given`. NULL, or a message to free. */
char *labels_add_given(struct strings *given, const char *word);
/* Each replaces the label of its name, in any case. One whose text is "" only removes that. */
void labels_put(json_object *unit, const struct strings *pairs);
/* Each string is safe to print. The caller frees. */
struct strings labels_get(json_object *unit);
bool labels_have(const struct strings *pairs, const char *name, const char *text);

#endif

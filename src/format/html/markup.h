/* The one way by which anything gets into the page. */
#ifndef FORMAT_HTML_MARKUP_H
#define FORMAT_HTML_MARKUP_H

#include "report/report.h"
#include "util/buffer.h"

/* Appends markup. It knows %d, %zu, %x (with eight digits), %f (with three decimals), %% and %s.
 * What %s brings is escaped, so it stays text in an element or in a quoted attribute. */
void markup(struct buffer *page, const char *format, ...) PRINTF_LIKE(2);
/* "1 rule", "2 rules" */
void markup_count(struct buffer *page, size_t count, const char *noun);
/* A word on a coloured ground. `tone` is a verdict's word, or "waived". */
void markup_badge(struct buffer *page, const char *tone, const char *word);
/* A term and its description, unless that is empty. */
void markup_fact(struct buffer *page, const char *term, const char *description);
/* Hex, with a space after each byte. */
void markup_bytes(struct buffer *page, const char *hex);
/* The numbers in an object, as "tas=1 tst=0". */
void markup_values(struct buffer *page, json_object *values);
/* The strings of the array at `key`. */
void markup_list(struct buffer *page, json_object *object, const char *key, const char *separator);
/* The version and the command line in a utility_invoked. */
void markup_utility(struct buffer *page, json_object *utility);
/* The id of a result, and its variant. */
void markup_result(struct buffer *page, const struct result_view *result);

#endif

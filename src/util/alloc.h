/* Allocation that cannot fail: out of memory ends the program. Callers free() what is returned. */
#ifndef UTIL_ALLOC_H
#define UTIL_ALLOC_H

#include <stdarg.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* Returns `memory`, unless it is NULL. */
void *alloc_check(void *memory);
void *xcalloc(size_t count, size_t size);
void *xrealloc(void *memory, size_t size);
void *xmemdup(const void *bytes, size_t size);
char *xstrdup(const char *text);
char *xasprintf(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));
char *xvasprintf(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

/* Returns an array of `count` elements with room for one more, which is zeroed. */
void *array_grow(void *array, size_t count, size_t element_size);

#endif

/* A growing run of bytes, for stream queues and for text. Start from {0}; end with buffer_free()
 * or buffer_take(). */
#ifndef UTIL_BUFFER_H
#define UTIL_BUFFER_H

#include "util/alloc.h"

#include <stdbool.h>
#include <stdint.h>

struct buffer {
    uint8_t *bytes;
    size_t length;
    size_t capacity;
};

void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
/* Makes it `length` bytes longer, and returns these for the caller to fill. */
uint8_t *buffer_extend(struct buffer *buffer, size_t length);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Appends `separator` unless the buffer is empty. */
void buffer_separate(struct buffer *buffer, const char *separator);
/* Drops the first `length` bytes. */
void buffer_consume(struct buffer *buffer, size_t length);
/* The contents as a string, valid until the next change. */
const char *buffer_text(const struct buffer *buffer);
/* The contents as a string that the caller frees. The buffer is left empty. */
char *buffer_take(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

/* Each moves what a socket, or a pipe with O_NONBLOCK, has ready. False means that the stream has
 * ended: errno says why, and is 0 after an orderly close. */
bool buffer_receive(struct buffer *buffer, int fd);
bool buffer_send(struct buffer *buffer, int fd);

#endif

#include "util/buffer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    SPARE_CAPACITY = 32,
    RECEIVE_CHUNK = 64 * 1024
};

uint8_t *buffer_extend(struct buffer *buffer, size_t length)
{
    /* One spare byte keeps the contents terminated. */
    if (!buffer->bytes || buffer->length + length >= buffer->capacity) {
        buffer->capacity = 2 * (buffer->length + length) + SPARE_CAPACITY;
        buffer->bytes = xrealloc(buffer->bytes, buffer->capacity);
    }
    buffer->length += length;
    buffer->bytes[buffer->length] = '\0';
    return buffer->bytes + buffer->length - length;
}

void buffer_append(struct buffer *buffer, const void *bytes, size_t length)
{
    uint8_t *end = buffer_extend(buffer, length);

    if (length)
        memcpy(end, bytes, length);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = xvasprintf(format, arguments);
    va_end(arguments);
    buffer_append(buffer, text, strlen(text));
    free(text);
}

void buffer_separate(struct buffer *buffer, const char *separator)
{
    if (buffer->length)
        buffer_append(buffer, separator, strlen(separator));
}

void buffer_consume(struct buffer *buffer, size_t length)
{
    if (!length)
        return;
    buffer->length -= length;
    memmove(buffer->bytes, buffer->bytes + length, buffer->length + 1);
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->bytes ? (const char *)buffer->bytes : "";
}

char *buffer_take(struct buffer *buffer)
{
    char *text = buffer->bytes ? xrealloc(buffer->bytes, buffer->length + 1) : xstrdup("");

    *buffer = (struct buffer){0};
    return text;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}

static bool only_not_ready(void)
{
    return errno == EAGAIN || errno == EINTR;
}

bool buffer_receive(struct buffer *buffer, int fd)
{
    uint8_t chunk[RECEIVE_CHUNK];
    ssize_t received = recv(fd, chunk, sizeof chunk, MSG_DONTWAIT);

    if (received < 0 && errno == ENOTSOCK)
        received = read(fd, chunk, sizeof chunk);

    if (received < 0)
        return only_not_ready();
    buffer_append(buffer, chunk, (size_t)received);
    errno = 0;
    return received > 0;
}

bool buffer_send(struct buffer *buffer, int fd)
{
    if (!buffer->length)
        return true;
    ssize_t sent = send(fd, buffer->bytes, buffer->length, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0 && errno == ENOTSOCK)
        sent = write(fd, buffer->bytes, buffer->length);
    if (sent < 0)
        return only_not_ready();
    buffer_consume(buffer, (size_t)sent);
    return true;
}

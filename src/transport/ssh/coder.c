#include "transport/ssh/coder.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    /* A number goes in groups of seven bits, the lowest first. */
    GROUP_BITS = 7,
    GROUP_MASK = 0x7f,
    MORE_FOLLOWS = 0x80,
    NUMBER_BITS = 64,
    LIST_LIMIT = 65536,
};

static uint64_t give_up(struct coder *coder)
{
    coder->is_damaged = true;
    coder->left = 0;
    return 0;
}

static uint64_t read_number(struct coder *coder, uint64_t most)
{
    uint64_t number = 0;

    for (int shift = 0; coder->left && shift < NUMBER_BITS; shift += GROUP_BITS) {
        uint8_t byte = *coder->next++;

        coder->left--;
        number |= (uint64_t)(byte & GROUP_MASK) << shift;
        if (!(byte & MORE_FOLLOWS))
            return number <= most ? number : give_up(coder);
    }
    return give_up(coder);
}

uint64_t code_number(struct coder *coder, uint64_t number, uint64_t most)
{
    uint64_t rest = number;

    if (!coder->out)
        return read_number(coder, most);
    for (; rest > GROUP_MASK; rest >>= GROUP_BITS)
        *buffer_extend(coder->out, 1) = (uint8_t)(rest | MORE_FOLLOWS);
    *buffer_extend(coder->out, 1) = (uint8_t)rest;
    return number;
}

size_t code_length(struct coder *coder, size_t length)
{
    return code_number(coder, length, MIN(coder->left, LIST_LIMIT));
}

void code_bytes(struct coder *coder, struct buffer *bytes)
{
    size_t length = code_number(coder, bytes->length, coder->left);

    if (coder->out) {
        buffer_append(coder->out, bytes->bytes, length);
    } else if (length > coder->left) {
        give_up(coder);
    } else if (length) {
        buffer_append(bytes, coder->next, length);
        coder->next += length;
        coder->left -= length;
    }
}

void code_array(struct coder *coder, void *bytes, size_t *length, size_t size)
{
    struct buffer read = {0};

    code_bytes(coder, coder->out ? &(struct buffer){.bytes = bytes, .length = *length} : &read);
    if (!coder->out)
        *length = read.length <= size ? read.length : give_up(coder);
    if (read.length && *length)
        memcpy(bytes, read.bytes, *length);
    buffer_free(&read);
}

void code_text(struct coder *coder, char **text)
{
    struct buffer read = {0};

    if (!code_number(coder, *text != NULL, 1) || (coder->out && !*text))
        return;
    if (coder->out) {
        code_bytes(coder, &(struct buffer){.bytes = (uint8_t *)*text, .length = strlen(*text)});
        return;
    }
    code_bytes(coder, &read);
    for (size_t i = 0; i < read.length; i++)
        if (iscntrl(read.bytes[i]))
            read.bytes[i] = '?';
    *text = buffer_take(&read);
}

void code_word(struct coder *coder, char **text)
{
    code_text(coder, text);
    if (!coder->out && !*text) {
        give_up(coder);
        *text = xstrdup("");
    }
}

void code_texts(struct coder *coder, struct strings *texts)
{
    size_t count = code_length(coder, texts->count);

    for (size_t i = 0; i < count && !coder->is_damaged; i++) {
        if (!coder->out)
            strings_add(texts, NULL);
        code_word(coder, &texts->items[i]);
    }
}

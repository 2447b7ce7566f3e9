/* Numbers, texts and bytes as they pass between two hosts, whatever their word size and byte order.
 * One function both writes a value and reads it, so the two cannot disagree. */
#ifndef TRANSPORT_SSH_CODER_H
#define TRANSPORT_SSH_CODER_H

#include "util/buffer.h"
#include "util/strings.h"

struct coder {
    struct buffer *out; /* NULL when it reads */
    const uint8_t *next;
    size_t left;
    bool is_damaged; /* what it reads is cut short, or out of range. It then gives zeros. */
};

/* For an integer, an enum or a flag, of which a reader takes 0 to `most`. */
#define CODE_NUMBER(coder, field, most)                                                            \
    ((field) = (__typeof__(field))code_number(coder, (uint64_t)(field), most))
#define CODE_FLAG(coder, field) CODE_NUMBER(coder, field, 1)
/* For an int64_t, which may be -1. */
#define CODE_COUNT(coder, field) CODE_NUMBER(coder, field, UINT64_MAX)

uint64_t code_number(struct coder *coder, uint64_t number, uint64_t most);
/* What is read is added to the buffer. */
void code_bytes(struct coder *coder, struct buffer *bytes);
/* For an array of `size`, of which `*length` are in use. */
void code_array(struct coder *coder, void *bytes, size_t *length, size_t size);
/* The text may be NULL. One that is read has no control characters, and the caller frees it. */
void code_text(struct coder *coder, char **text);
/* The same for one that must be there; it is read as "" if it is not. */
void code_word(struct coder *coder, char **text);
void code_texts(struct coder *coder, struct strings *texts);
/* The length of a list, each of whose items takes a byte at least. */
size_t code_length(struct coder *coder, size_t length);

#endif

#include "scsi/stamp.h"

#include <string.h>
#include <sys/param.h>

enum {
    DIGITS = 16,
    DIGIT_BITS = 4,
    DIGIT_MASK = 0x0f,
    AT_RUN = 26,
    AT_NUMBER = 47,
    MARK = 0x80,
};

static const char prefix[] = "tmfcheck scratch data ";
static const char pattern[] = "tmfcheck scratch data run ---------------- no. ----------------\n";
static const char digits[] = "0123456789abcdef";

_Static_assert(sizeof pattern == STAMP_LINE_SIZE + 1, "the pattern is one line");

static void put_number(uint8_t *text, uint64_t number)
{
    for (int i = DIGITS; i-- > 0; number >>= DIGIT_BITS)
        text[i] = (uint8_t)digits[number & DIGIT_MASK];
}

static uint64_t get_number(const uint8_t *text)
{
    uint64_t number = 0;

    for (int i = 0; i < DIGITS; i++)
        number = number << DIGIT_BITS |
                 ((uint64_t)(text[i] <= '9' ? text[i] - '0' : text[i] - 'a' + 10) & DIGIT_MASK);
    return number;
}

static void make_line(uint8_t *line, uint64_t run, uint64_t number)
{
    memcpy(line, pattern, STAMP_LINE_SIZE);
    put_number(line + AT_RUN, run);
    put_number(line + AT_NUMBER, number);
}

/* Repeats the first `done` bytes up to `length`. */
static void repeat(uint8_t *bytes, size_t done, size_t length)
{
    for (; done < length; done *= 2)
        memcpy(bytes + done, bytes, MIN(done, length - done));
}

void stamp_fill(uint8_t *blocks, size_t block_size, size_t count, uint64_t run, uint64_t number)
{
    uint8_t line[STAMP_LINE_SIZE];

    if (!count)
        return;
    make_line(line, run, number);
    memcpy(blocks, line, MIN(block_size, sizeof line));
    repeat(blocks, sizeof line, block_size);
    repeat(blocks, block_size, block_size * count);
}

uint64_t stamp_read(const uint8_t *block, size_t block_size)
{
    uint8_t line[STAMP_LINE_SIZE];

    if (block_size < sizeof line)
        return 0;

    uint64_t number = get_number(block + AT_NUMBER);
    make_line(line, get_number(block + AT_RUN), number);
    return memcmp(block, line, sizeof line) == 0 &&
                   memcmp(block, block + sizeof line, block_size - sizeof line) == 0
               ? number
               : 0;
}

bool stamp_is_in(const uint8_t *block, size_t block_size)
{
    return memmem(block, block_size, prefix, MIN(block_size, strlen(prefix)));
}

void stamp_fill_marks(uint8_t *blocks, size_t block_size, size_t count, uint64_t number)
{
    memset(blocks, 0, block_size * count);
    for (size_t i = 0; i < count && block_size > STAMP_LINE_SIZE; i++)
        blocks[i * block_size + STAMP_LINE_SIZE + number % (block_size - STAMP_LINE_SIZE)] = MARK;
}

bool stamp_is_blank(const uint8_t *block, size_t block_size)
{
    for (size_t i = 0; i < block_size; i++)
        if (block[i] && (block[i] != MARK || i < STAMP_LINE_SIZE))
            return false;
    return true;
}
